import { toFailure } from '../../shared/errors.ts';
import type { Client, Tokens } from '../oauth/client.ts';
import { revokeTokens as revokeAt } from '../oauth/revocation.ts';
import { isOwnClient } from './api-tokens.ts';
import { clientFor, type SignIn } from './records.ts';
import { rediscover } from './rediscovery.ts';

/** Revokes tokens, and follows a revocation endpoint that has moved since the sign-in. */
async function revokeTokens(client: Client, tokens: Tokens): Promise<boolean> {
  const first = revokeAt(client, tokens);
  const settled = await first.catch((error: unknown) => toFailure(error).code === 'timeout');
  const moved = settled ? undefined : await rediscover(client, 'revocation');
  if (!moved || !('server' in moved)) return first;
  client.server = moved.server;
  return revokeAt(client, tokens);
}

export async function revokeSignIn(
  { connection, tokens, apiTokens }: SignIn,
  ports: Pick<Client, 'send' | 'clock'>,
): Promise<boolean> {
  if (!connection.server.endpoints.revocation) return false;
  const client = clientFor(connection, ports);
  const revoked = await revokeTokens(client, tokens);
  // A token from another server or client is not this endpoint's to revoke, and must not be sent to it.
  for (const api of connection.settings.apiTokens ?? []) {
    const held = apiTokens?.[api.url]?.tokens;
    if (held && isOwnClient(connection, api)) await revokeTokens(client, held);
  }
  return revoked;
}
