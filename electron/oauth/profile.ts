import { toFailure, type FoyerError } from '../../shared/errors.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { TraceLabel } from '../ports.ts';
import type { ProtocolResponse } from '../providers/request.ts';
import type { Claims } from './claims.ts';
import { type Client, type ClientConfiguration, type TokenResponse, type Tokens } from './client.ts';
import { callWithToken } from './endpoint.ts';
import { failureIn, findErrorResponse, toOAuthError } from './error-response.ts';
import { invalidResponse, OAuthError } from './errors.ts';
import { failedCheck, partyMismatch } from './id-token.ts';
import { asFlag, asText, isObject, jwtPayload, parseExactly } from './json.ts';
import { verifySignature } from './signature.ts';

export function profileEndpoint({ server, settings }: ClientConfiguration): string | undefined {
  const { isService, isIdTokenOnly } = traitsOf(settings);
  if (isService) return undefined;
  // An ID token is no access token, so userinfo would refuse it.
  return server.endpoints.profile ?? (isIdTokenOnly ? undefined : server.endpoints.userinfo);
}

function withoutTokens(fields: Claims): Claims {
  const keep = (name: string, value: unknown) => (/token|secret|^code$/i.test(name) ? undefined : value);
  return JSON.parse(JSON.stringify(fields, keep)) as Claims;
}

/** Reads the claims that came with the tokens, for providers that have no other place for them. */
export function claimsInTokenResponse(
  { settings }: ClientConfiguration,
  { fields, tokens }: TokenResponse,
): Claims {
  if (settings.profile?.from === 'token_response') return withoutTokens(fields);
  return (settings.profile?.from === 'access_token' ? jwtPayload(tokens.access) : undefined) ?? {};
}

/** Fetches a list that only adds to the profile, so a failure gives an empty list. */
async function optionalList(client: Client, tokens: Tokens, address?: string): Promise<Claims[]> {
  if (!address) return [];
  const trace = { providerId: client.settings.id, step: 'profile' };
  const { json } = await callWithToken(client, tokens, address, { trace }).catch(() => ({
    json: undefined,
  }));
  const list = isObject(json) ? json.data : json;
  return Array.isArray(list) ? list.filter(isObject) : [];
}

export async function fetchPermissions(client: Client, tokens: Tokens): Promise<string | undefined> {
  const list = await optionalList(client, tokens, client.server.endpoints.permissions);
  const granted = list.filter(({ status }) => status === 'granted');
  return list.length > 0 ? granted.map(({ permission }) => asText(permission)).join(' ') : undefined;
}

function refusal(client: Client, response: ProtocolResponse): FoyerError {
  const { status } = response;
  const request = { client, step: client.server.endpoints.profile ? 'profile' : 'userinfo' } as const;
  const error = failureIn(request, response) ?? toOAuthError({ ...request, status }, {});
  const expired = status === 401 || client.settings.refreshOnStatus?.includes(status);
  return expired ? new OAuthError(error.code, error.message, 'invalid_token') : error;
}

/** Verifies a userinfo response that is a JWT (OpenID Connect Core §5.3.2). */
async function signedClaims(client: Client, jwt: string): Promise<Claims> {
  const { settings, server } = client;
  const { claims } = await verifySignature(client, jwt, { what: 'the signed profile' });
  const { iss = server.issuer, aud = settings.clientId, exp, iat: _iat, ...profile } = claims;
  const mismatch = partyMismatch(
    { settings, server: { ...server, issuer: server.issuer ?? asText(iss) } },
    { ...claims, iss, aud, azp: claims.azp ?? settings.clientId },
  );
  if (mismatch) throw failedCheck(settings.name, 'the signed profile', mismatch);
  if (typeof exp === 'number' && (exp + 60) * 1000 < client.clock.now())
    throw invalidResponse(
      settings.name,
      'the signed profile has expired ("exp")',
      "Check this computer's clock.",
    );
  return profile;
}

async function claimsIn(client: Client, response: ProtocolResponse): Promise<unknown> {
  const text = response.text.trim();
  const json = parseExactly(text);
  // A list has no field names, so only `profile.id` can say which of its items is the person.
  if (json !== undefined) return Array.isArray(json) ? Object.fromEntries(json.entries()) : json;
  const isJwt =
    /^application\/jwt/i.test(response.headers['content-type'] ?? '') ||
    /^e[\w-]+(\.[\w-]*){2,4}$/.test(text);
  return isJwt ? signedClaims(client, text) : undefined;
}

/** Fails with `invalid_response` only if the response is about somebody else, or its signature fails. */
export async function fetchClaims(client: Client, tokens: Tokens, subject?: string): Promise<Claims> {
  const { settings, server } = client;
  const address = profileEndpoint(client);
  if (!address) return {};
  const trace: TraceLabel = { providerId: settings.id, step: 'profile' };
  const response = await callWithToken(client, tokens, address, { method: settings.profile?.method, trace });
  try {
    const json = response.status < 300 && (await claimsIn(client, response));
    if (!isObject(json) || (json.error && findErrorResponse(json))) throw refusal(client, response);
    // Userinfo's `sub` must be the ID token's (OpenID Connect Core §5.3.2).
    const mustMatch = subject !== undefined && (address === server.endpoints.userinfo || 'sub' in json);
    if (mustMatch && asText(json.sub) !== subject)
      throw invalidResponse(settings.name, `the profile's "sub" is not the ID token's`);
    if (asText(json.email)) return json;
    const emails = await optionalList(client, tokens, server.endpoints.emails);
    const primary = emails.find((each) => asFlag(each.primary));
    return primary ? { ...json, email: primary.email, email_verified: primary.verified } : json;
  } catch (error) {
    trace.failed = toFailure(error).message;
    throw error;
  }
}
