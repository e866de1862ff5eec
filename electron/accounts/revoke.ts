import { toFailure } from '../../shared/errors.ts';
import type { Client, Tokens } from '../oauth/client.ts';
import { revokeTokens as revokeAt } from '../oauth/revocation.ts';
import { rediscover } from './rediscovery.ts';

/** Revokes tokens, and follows a revocation endpoint that has moved since the sign-in. */
export async function revokeTokens(client: Client, tokens: Tokens): Promise<boolean> {
  const first = revokeAt(client, tokens);
  const settled = await first.catch((error: unknown) => toFailure(error).code === 'timeout');
  const moved = settled ? undefined : await rediscover(client, 'revocation');
  if (!moved || !('server' in moved)) return first;
  client.server = moved.server;
  return revokeAt(client, tokens);
}
