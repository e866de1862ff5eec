// Ends the tokens of one sign-in at its provider.
import { toFailure } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { Client, Tokens } from '../oauth/client.ts';
import { isPermanent } from '../oauth/errors.ts';
import { refreshTokenGrant } from '../oauth/grants.ts';
import { revokeNonStandard, revokeToken, type Revocation } from '../oauth/revocation.ts';
import { isOwnClient } from './api-tokens.ts';
import { mayBeLive } from './live-tokens.ts';
import { expiresWithin, type SignIn } from './records.ts';
import { rediscover } from './rediscovery.ts';

export interface Revoked {
  grant: Revocation;
  /** Names the tokens that may work for a while all the same. */
  left: string[];
}

/** Stores tokens that had to be obtained for a revocation, in case that then fails. */
type Keep = (tokens: Tokens) => Promise<void>;

/** What became of a grant, and of its access token. */
type Outcome = Record<'grant' | 'access', Revocation>;

async function revokeTokens(client: Client, tokens: Tokens, keep: Keep): Promise<Outcome> {
  const { revocation } = client.settings;
  const { refresh } = tokens;
  if (!revocation) {
    const grant = refresh ? await revokeToken(client, refresh, 'refresh_token') : undefined;
    // Not every server ends the access token with the refresh token, and some revoke only the latter.
    const access = await revokeToken(client, tokens.access, 'access_token');
    return { grant: grant ?? access, access };
  }
  const url = client.server.endpoints.revocation!;
  const hasExpired = refresh && expiresWithin(tokens, client.clock.now());
  let outcome = hasExpired ? 'invalid' : await revokeNonStandard(client, tokens, url, revocation);
  // Only a live access token can end the refresh token here.
  if (refresh && outcome === 'invalid') {
    try {
      const { tokens: fresh } = await refreshTokenGrant(client, refresh, {});
      await keep({ ...fresh, refresh: fresh.refresh ?? refresh });
      outcome =
        (await revokeNonStandard(client, fresh, url, revocation)) === 'revoked' ? 'revoked' : 'refused';
    } catch (error) {
      if (!isPermanent(error)) throw error;
      outcome = error.reason === 'invalid_grant' ? 'invalid' : 'refused';
    }
  }
  return { grant: outcome, access: outcome };
}

/** Follows a revocation endpoint that has moved since the sign-in. */
async function revokeWhereItIs(client: Client, tokens: Tokens, keep: Keep): Promise<Outcome> {
  const first = revokeTokens(client, tokens, keep);
  const settled = await first.then(
    ({ grant }) => grant === 'revoked',
    (error: unknown) => toFailure(error).code === 'timeout',
  );
  const moved = settled ? undefined : await rediscover(client, 'revocation');
  if (!moved || !('server' in moved)) return first;
  client.server = moved.server;
  return revokeTokens(client, tokens, keep);
}

/** Fails if the provider could not be asked. */
export async function revokeSignIn(client: Client, signIn: SignIn, keep: Keep): Promise<Revoked> {
  const { tokens, apiTokens = {}, earlierTokens = [] } = signIn;
  const { settings, server, clock } = client;
  if (!server.endpoints.revocation || traitsOf(settings).isIdTokenOnly) return { grant: 'refused', left: [] };
  // A token from another server or client is not this endpoint's to revoke, and must not be sent to it.
  const foreign = new Set(settings.apiTokens?.flatMap((api) => (isOwnClient(client, api) ? [] : api.url)));
  const { grant, access } = await revokeWhereItIs(client, tokens, keep);
  const left = access === 'refused' && mayBeLive(tokens, clock.now()) ? ['the access token'] : [];

  async function revokeOther(name: string, other: Tokens, isForeign: boolean): Promise<string[]> {
    if (!other.refresh && !mayBeLive(other, clock.now())) return [];
    return isForeign || (await revokeTokens(client, other, keep)).grant === 'refused' ? [name] : [];
  }
  const ofApis = Object.entries(apiTokens).map(([url, held]) =>
    revokeOther(`the token for ${url}`, held.tokens, foreign.has(url)),
  );
  // A replaced token does not say which server issued it.
  const replaced = earlierTokens.map(async ({ kind, value, expiresAt }) => {
    if (kind === 'other') return [];
    const other = kind === 'access' ? { access: value, refresh: undefined, expiresAt } : { refresh: value };
    return revokeOther(`an earlier ${kind} token`, { ...tokens, ...other }, foreign.size > 0);
  });
  return { grant, left: left.concat(...(await Promise.all([...ofApis, ...replaced]))) };
}
