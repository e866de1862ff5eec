import type { Client } from '../oauth/client.ts';
import { discover } from '../providers/discovery.ts';
import { traced } from '../trace.ts';
import type { Endpoints, Server } from '../providers/settings.ts';

/**
 * Reads the provider's metadata again, and returns the server if the named endpoint has moved. Tokens and
 * secrets follow an endpoint only within the origin that they were going to, so a move to another origin
 * gives that origin, and takes a new sign-in.
 */
export async function rediscover(
  { settings, server, send }: Client,
  name: keyof Endpoints,
): Promise<{ server: Server } | { origin: string } | undefined> {
  if (!settings.discovery || settings.endpoints[name] !== undefined) return undefined;
  const found = await discover(settings, traced(send, settings.id, 'discovery')).catch(() => undefined);
  const address = found?.endpoints[name];
  if (!found || !address || address === server.endpoints[name] || found.issuer !== server.issuer)
    return undefined;
  const endpoints = { ...server.endpoints };
  for (const key of Object.keys(endpoints) as (keyof Endpoints)[]) {
    const [before, after] = [endpoints[key], found.endpoints[key]];
    if (before && after && new URL(before).origin === new URL(after).origin) endpoints[key] = after;
  }
  return endpoints[name] === address
    ? { server: { ...server, endpoints } }
    : { origin: new URL(address).origin };
}
