// These functions decide which token goes with a URL, and which scopes each token is asked for.
import { longestBase } from '../../shared/base-url.ts';
import { challengeParameter } from '../providers/challenge.ts';
import type { ApiToken, ProviderSettings } from '../providers/settings.ts';
import { requestedScopes, type AccountRecord } from './records.ts';

type Scoped = Pick<AccountRecord, 'connection' | 'extraScopes' | 'challengedScopes'>;

const rememberedChallenges = 20;

/** Finds the longest base that holds the URL, and returns its settings if it has a token of its own. */
export function apiTokenFor({ apis, apiTokens }: ProviderSettings, url: URL): ApiToken | undefined {
  if (!apiTokens?.length) return undefined;
  const base = longestBase(apis, url, (api) => api);
  return apiTokens.find((each) => each.url === base);
}

export const subjectOf = ({ grant, subject }: ApiToken): 'access_token' | 'id_token' =>
  subject ?? (grant === 'jwt_bearer' ? 'id_token' : 'access_token');

/** Tells whether the provider's own server issues this API's tokens to the provider's own client. */
export function isOwnClient({ settings, server }: AccountRecord['connection'], api: ApiToken): boolean {
  const { endpoint = server.endpoints.token, clientId = settings.clientId } = api;
  return endpoint === server.endpoints.token && clientId === settings.clientId;
}

/** Adds to an API's own scopes those that it has demanded and that a sign-in has since asked for. */
export function apiScopes(record: Scoped, { url, scopes = [] }: ApiToken): string[] {
  const added = record.challengedScopes?.[url]?.filter((scope) => record.extraScopes.includes(scope)) ?? [];
  return scopes.length === 0 ? [] : [...new Set([...scopes, ...added])];
}

/** Lists the scopes of the sign-in's own token, without those that were asked for only on an API's behalf. */
export function ownScopes(record: Scoped): string[] {
  const { scopes, apiTokens = [] } = record.connection.settings;
  const others = apiTokens.flatMap((api) => apiScopes(record, api));
  return requestedScopes(record).filter((scope) => scopes.includes(scope) || !others.includes(scope));
}

/** Returns the record's `challengedScopes` with those of this response added, if it names any that are new. */
export function challengedScopes(
  { challengedScopes: known = {} }: Scoped,
  { url }: ApiToken,
  headers: Record<string, string>,
): AccountRecord['challengedScopes'] {
  const named = challengeParameter(headers['www-authenticate'], 'scope')?.slice(0, 2000);
  const earlier = known[url] ?? [];
  const added = named?.split(' ').filter((scope) => scope && !earlier.includes(scope)) ?? [];
  return added.length > 0
    ? { ...known, [url]: [...earlier, ...added].slice(-rememberedChallenges) }
    : undefined;
}
