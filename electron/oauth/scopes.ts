import type { ApiToken, ProviderSettings } from '../providers/settings.ts';
import type { TokenResponse } from './client.ts';

export const joinScopes = (settings: ProviderSettings, scopes: string[]): string =>
  scopes.join(settings.scopeSeparator ?? ' ');

/** These tokens come from the sign-in's refresh token, so the person must have agreed to them at sign-in. */
export const refreshedApiTokens = ({ apiTokens = [] }: ProviderSettings): ApiToken[] =>
  apiTokens.filter(({ grant }) => grant === 'refresh_token');

export const apiScopes = (settings: ProviderSettings): string[] =>
  refreshedApiTokens(settings).flatMap(({ scopes = [] }) => scopes);

export function grantedScopes(requested: string[], { scope, tokens }: TokenResponse): string[] {
  if (scope === undefined) return requested;
  // Some providers separate scopes with commas whatever the request used, but a comma may also be part of a scope.
  const named = scope.split(requested.some((each) => each.includes(',')) ? /\s+/ : /[\s,]+/);
  // These two are often left out of `scope`; the token that each one asks for shows that it was granted.
  const shown = requested.filter(
    (each) => (each === 'offline_access' && tokens.refresh) || (each === 'openid' && tokens.idToken),
  );
  return [...new Set([...named, ...shown])].filter((each) => each !== '');
}

/** Gives what the `*` of a pattern stands for in a scope, if the pattern matches it. */
function wildcardIn(scope: string, pattern: string): string | undefined {
  const [start = '', end] = pattern.split('*');
  if (end === undefined) return scope === pattern ? '' : undefined;
  return scope.startsWith(start) && scope.endsWith(end)
    ? scope.slice(start.length, scope.length - end.length)
    : undefined;
}

function implied(scope: string, [pattern, meanings]: [string, string | string[]]): string[] {
  const wildcard = wildcardIn(scope, pattern);
  return wildcard === undefined ? [] : [meanings].flat().map((meaning) => meaning.split('*').join(wildcard));
}

/** Lists the scopes to show as not granted. Case is ignored, because some providers change it. */
export function missingScopes(settings: ProviderSettings, requested: string[], granted: string[]): string[] {
  const rules = Object.entries(settings.scopeImplies ?? {});
  const held = granted.flatMap((scope) => [scope, ...rules.flatMap((rule) => implied(scope, rule))]);
  const lowered = new Set(held.map((scope) => scope.toLowerCase()));
  const isUnreported = (scope: string) =>
    settings.unreportedScopes?.some((pattern) => wildcardIn(scope, pattern) !== undefined);
  return requested.filter((scope) => !lowered.has(scope.toLowerCase()) && !isUnreported(scope));
}
