import { clientFor } from '../accounts/records.ts';
import type { Client } from '../oauth/client.ts';
import { generateDpopKey } from '../oauth/dpop.ts';
import { requireValidation } from '../oauth/implicit.ts';
import { discover } from '../providers/discovery.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { traced } from '../trace.ts';
import type { SignInDependencies } from './dependencies.ts';

/** Fixes the endpoints, secret and key that a sign-in will use, and its account after it. */
export async function connect(
  { send, clock, secrets }: Pick<SignInDependencies, 'send' | 'clock' | 'secrets'>,
  settings: ProviderSettings,
  signal: AbortSignal,
): Promise<Client> {
  const server = await discover(settings, traced(send, settings.id, 'discovery'), signal);
  const secret = await secrets.find({ settings, server }, signal);
  const implicit = settings.grant.startsWith('implicit');
  const dpopKey = !implicit && (settings.dpop || server.requiresDpop) ? await generateDpopKey() : undefined;
  const client = { ...clientFor({ settings, server, secret, dpopKey }, { send, clock }), signal };
  if (implicit) requireValidation(client);
  return client;
}
