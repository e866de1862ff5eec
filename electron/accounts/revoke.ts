// Ends the tokens of one sign-in at its provider.
import { toFailure } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { Client, Tokens } from '../oauth/client.ts';
import { isOAuthError, isPermanent } from '../oauth/errors.ts';
import { refreshTokenGrant } from '../oauth/grants.ts';
import { revokeNonStandard, revokeToken, type Revocation } from '../oauth/revocation.ts';
import { isOwnClient } from './api-tokens.ts';
import { mayBeLive } from './live-tokens.ts';
import { clientFor, expiresWithin, type SignIn } from './records.ts';
import { rediscover } from './rediscovery.ts';

export interface Revoked {
  grant: Revocation;
  /** Names the tokens that may work for a while all the same. */
  left: string[];
}

/** Stores tokens that had to be obtained for a revocation, in case that then fails. */
type Keep = (tokens: Tokens) => Promise<void>;

/** Tells what became of the grant, and of its access token. */
async function revokeTokens(
  client: Client,
  tokens: Tokens,
  keep: Keep,
): Promise<Record<'grant' | 'access', Revocation>> {
  const { revocation } = client.settings;
  const { refresh } = tokens;
  if (!revocation) {
    const grant = refresh ? await revokeToken(client, refresh, 'refresh_token') : undefined;
    // Not every server ends the access token with the refresh token, and some revoke only the latter.
    const access = await revokeToken(client, tokens.access, 'access_token');
    return { grant: grant ?? access, access };
  }
  const send = (each: Tokens) =>
    revokeNonStandard(client, each, client.server.endpoints.revocation!, revocation);
  let outcome = refresh && expiresWithin(tokens, client.clock.now()) ? 'invalid' : await send(tokens);
  // Only a live access token can end the refresh token here.
  if (refresh && outcome === 'invalid') {
    try {
      const { tokens: fresh } = await refreshTokenGrant(client, refresh, {});
      await keep({ ...fresh, refresh: fresh.refresh ?? refresh });
      outcome = (await send(fresh)) === 'revoked' ? 'revoked' : 'refused';
    } catch (error) {
      if (!isPermanent(error)) throw error;
      if (!isOAuthError(error, 'invalid_grant')) outcome = 'refused';
    }
  }
  return { grant: outcome, access: outcome };
}

/** Follows a revocation endpoint that has moved since the sign-in. */
async function revokeWhereItIs(client: Client, tokens: Tokens, keep: Keep): ReturnType<typeof revokeTokens> {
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
export async function revokeSignIn(
  signIn: SignIn,
  ports: Pick<Client, 'send' | 'clock'>,
  keep: Keep,
): Promise<Revoked> {
  const { connection, tokens, apiTokens = {}, earlierTokens = [] } = signIn;
  const { settings, server } = connection;
  if (!server.endpoints.revocation || traitsOf(settings).isIdTokenOnly) return { grant: 'refused', left: [] };
  const client = clientFor(connection, ports);
  const isLive = (token: Partial<Tokens>) => mayBeLive(token, ports.clock.now());
  const own = await revokeWhereItIs(client, tokens, keep);

  // A token from another server or client is not this endpoint's to revoke, and must not be sent to it.
  const foreign =
    settings.apiTokens?.filter((api) => !isOwnClient(connection, api)).map(({ url }) => url) ?? [];
  const others = Object.entries(apiTokens).map(([url, held]) => ({
    tokens: held.tokens,
    name: `the token for ${url}`,
    send: !foreign.includes(url),
  }));
  // A replaced token does not say which server issued it.
  for (const { kind, value, expiresAt } of earlierTokens.filter(
    (each) => each.kind !== 'other' && isLive(each),
  )) {
    const replaced =
      kind === 'access' ? { access: value, refresh: undefined, expiresAt } : { refresh: value, expiresAt: 0 };
    others.push({
      tokens: { ...tokens, ...replaced },
      name: `an earlier ${kind} token`,
      send: foreign.length === 0,
    });
  }
  const left = await Promise.all(
    others.map(async (other) => {
      const ended = other.send && (await revokeTokens(client, other.tokens, keep)).grant !== 'refused';
      return ended || !(other.tokens.refresh || isLive(other.tokens)) ? [] : [other.name];
    }),
  );
  return {
    grant: own.grant,
    left: [...(own.access === 'refused' && isLive(tokens) ? ['the access token'] : []), ...left.flat()],
  };
}
