import type { FoyerError } from '../../shared/errors.ts';
import type { Client } from '../oauth/client.ts';
import { OAuthError } from '../oauth/errors.ts';
import type { ResponseHead } from '../oauth/retry.ts';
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

const probes = new WeakMap<Client, { at: number; moved?: boolean }>();

/** An outage must fail fast, so the metadata is read in the background, and a move counts for the next refresh. */
function movedBehindOutage(client: Client): boolean {
  const [last, at] = [probes.get(client), client.clock.now()];
  if (last && (last.moved || Math.abs(at - last.at) < 60_000)) return Boolean(last.moved);
  probes.set(client, { at });
  void rediscover(client, 'token').then((found) => found && probes.set(client, { at, moved: true }));
  return false;
}

/** Tells whether a token endpoint that failed has a new address, or gives the error if that is at another origin. */
export async function followTokenEndpoint(
  session: { client: Client; moveTo(server: Server): Promise<void> },
  error: FoyerError,
  { status }: Partial<ResponseHead> = {},
): Promise<boolean | FoyerError> {
  const { client } = session;
  if (error instanceof OAuthError && (status === 400 || status === 401)) return false;
  if ((!status || status >= 500) && !movedBehindOutage(client)) return false;
  const moved = await rediscover(client, 'token');
  if (moved && 'origin' in moved) {
    const message = `${client.settings.name} now issues its tokens at ${moved.origin}, where this session's tokens have never been sent. Sign in again to use that address.`;
    return new OAuthError('sign_in_required', message, 'wrong_endpoint');
  }
  probes.delete(client);
  if (moved) await session.moveTo(moved.server);
  return moved !== undefined;
}
