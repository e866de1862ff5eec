import type { LiveToken, SignIn } from './records.ts';

/** An API may allow for clock skew, and take a token for this long after its expiry. */
const leewayMilliseconds = 300_000;
/** APIs are sent only access tokens, so those are the ones that a request history can echo much later. */
const kept = { access: 100, refresh: 20, other: 10 };

export const mayBeLive = ({ expiresAt = Infinity }: { expiresAt?: number }, now: number): boolean =>
  now < expiresAt + leewayMilliseconds;

function tokensOf({ tokens, apiTokens = {} }: SignIn): LiveToken[] {
  const listed = (kind: LiveToken['kind'], value?: string, expiresAt?: number): LiveToken[] =>
    value ? [{ kind, value, expiresAt }] : [];
  return [tokens, ...Object.values(apiTokens).map((each) => each.tokens)].flatMap((each) => [
    ...listed('access', each.access, each.expiresAt),
    ...listed(each === tokens ? 'other' : 'refresh', each.refresh),
    ...listed('other', each.idToken),
  ]);
}

/** Lists the tokens that a sign-in no longer holds after a change, and that may still be valid. */
export function replacedTokens(before: SignIn, after: SignIn, now: number): LiveToken[] {
  const held = new Set(tokensOf(after).map(({ value }) => value));
  const live = [...(before.earlierTokens ?? []), ...tokensOf(before)].filter(
    (token) => !held.has(token.value) && mayBeLive(token, now),
  );
  return Object.entries(kept).flatMap(([kind, count]) =>
    live.filter((each) => each.kind === kind).slice(-count),
  );
}

export function hasLiveTokens(signIn: SignIn, now: number): boolean {
  const all = [...(signIn.earlierTokens ?? []), ...tokensOf(signIn)];
  const refreshable = signIn.tokens.refresh !== undefined && !signIn.rejected;
  return refreshable || all.some((token) => token.kind !== 'other' && mayBeLive(token, now));
}
