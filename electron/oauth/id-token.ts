import { createHash } from 'node:crypto';
import { setUp } from '../../shared/errors.ts';
import { expectsIdToken, type AuthorizationOptions, type GrantRequest } from './authorization.ts';
import type { Client, ClientConfiguration, TokenResponse } from './client.ts';
import { invalidResponse } from './errors.ts';
import { asText, jwtPayload, type Fields } from './json.ts';
import { fetchKeys, verifySignature, type SigningKeys } from './signature.ts';

// ID tokens are checked here, not by oauth4webapi, so that one check serves the token endpoint, the
// fragment and issuers that differ by tenant.

export type IdClaims = Fields & { iss: string; sub: string; exp: number; iat: number };

/** A failed check: what it is, the advice, and the value that was found. */
type Mismatch = [check: string, advice?: string, found?: unknown];

/** A token response that has yet to be checked, with the request that it answers. */
export interface Granted {
  client: Client;
  request: GrantRequest;
  response: TokenResponse;
  /** The signing keys that were fetched while the person was at the provider. */
  keys?: Promise<SigningKeys | undefined>;
}

/** A token is judged as of `receivedAt`, which may have been before a restart. */
type IdTokenExpectations = GrantRequest & { receivedAt: number; accessToken?: string };

const expiryLeewaySeconds = 60;
const issueLeewaySeconds = 300;
const tenant = '{tenantid}';
const guid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function isTenantIssuer({ settings, server }: ClientConfiguration, iss: string): boolean {
  const [start = '', end] = (server.issuer ?? '').split(tenant);
  if (!settings.multiTenant || end === undefined) return false;
  return (
    iss.startsWith(start) && iss.endsWith(end) && guid.test(iss.slice(start.length, iss.length - end.length))
  );
}

function issuersFor({ settings, server }: ClientConfiguration, claims: Fields): string[] {
  const issuer = server.issuer ?? '';
  if (!settings.multiTenant || !issuer.includes(tenant)) return [issuer, ...(settings.issuerAliases ?? [])];
  return typeof claims.tid === 'string' && guid.test(claims.tid) ? [issuer.replace(tenant, claims.tid)] : [];
}

/** Fetches the signing keys ahead of need. A failure is ignored, since verification fetches them again. */
export async function prefetchKeys(
  client: Client,
  options: AuthorizationOptions,
): Promise<SigningKeys | undefined> {
  return expectsIdToken(client, options) ? fetchKeys(client).catch(() => undefined) : undefined;
}

export const failedCheck = (provider: string, what: string, [check, ...rest]: Mismatch) =>
  invalidResponse(provider, `${what} failed a check, as ${check}`, ...rest);

/** Checks whom a JWT is from and for (OpenID Connect Core §3.1.3.7, steps 2 to 5). */
export function partyMismatch(configuration: ClientConfiguration, claims: Fields): Mismatch | undefined {
  const { clientId } = configuration.settings;
  const audiences = [claims.aud].flat().map(asText);
  if (typeof claims.iss !== 'string' || !issuersFor(configuration, claims).includes(claims.iss)) {
    const advice = setUp('If both name one server, correct "issuer" or add that one to "issuerAliases".');
    return [`its issuer ("iss") is not ${configuration.server.issuer}`, advice, claims.iss];
  }
  if (!audiences.includes(clientId))
    return [
      'its audience ("aud") is not this client',
      setUp('Check the spelling of "clientId".'),
      claims.aud,
    ];
  const hasAzp = claims.azp != null && claims.azp !== '';
  if (hasAzp && asText(claims.azp) !== clientId)
    return ['it was issued to another client ("azp")', undefined, claims.azp];
  if (audiences.length > 1 && !hasAzp)
    return ['it has several audiences and no "azp"', setUp('Have the provider add that claim.')];
  return asText(claims.sub) ? undefined : ['it has no "sub"'];
}

function timeMismatch({ exp, iat, nbf }: Fields, { receivedAt }: IdTokenExpectations): Mismatch | undefined {
  if (typeof exp !== 'number' || typeof iat !== 'number' || (nbf !== undefined && typeof nbf !== 'number'))
    return ['it lacks a numeric "exp" or "iat"'];
  const late = receivedAt / 1000 - exp;
  const early = Math.max(iat, nbf ?? 0) - receivedAt / 1000;
  if (late <= expiryLeewaySeconds && early <= issueLeewaySeconds) return undefined;
  const problem =
    late > expiryLeewaySeconds
      ? `expired ("exp") ${Math.round(late / 60)} minutes ago`
      : `is dated ${Math.round(early / 60)} minutes ahead`;
  return [
    `by this computer's clock it ${problem}`,
    'Check the date, time and time zone, then sign in again.',
  ];
}

function requestMismatch(claims: Fields, alg: string, expected: IdTokenExpectations): Mismatch | undefined {
  if (expected.nonce !== undefined && claims.nonce !== expected.nonce) {
    const missing = setUp('If the provider cannot return it, remove openid from "scopes".');
    return ['its "nonce" is not the one of this sign-in', claims.nonce === undefined ? missing : undefined];
  }
  if (expected.maxAge !== undefined) {
    const advice = setUp('Have the provider honour max_age, or remove "maxAge".');
    if (typeof claims.auth_time !== 'number')
      return ['it has no "auth_time", which max_age requires', advice];
    // This is the login's age when the sign-in began, by the provider's clock. Five seconds cover rounding.
    const age = Number(claims.iat) - claims.auth_time - (expected.receivedAt - expected.startedAt) / 1000;
    if (age > expected.maxAge + 5) return ['its "auth_time" is older than max_age allows', advice];
  }
  if (expected.accessToken !== undefined) {
    const digest = createHash(alg.startsWith('Ed') ? 'sha512' : `sha${alg.slice(2)}`)
      .update(expected.accessToken)
      .digest();
    if (claims.at_hash !== digest.subarray(0, digest.length / 2).toString('base64url'))
      return ['its "at_hash" does not match the access token'];
  }
  return undefined;
}

/** Verifies the ID token, if one was asked for. `at_hash` must vouch for `accessToken`, if that is given. */
export async function verifyIdToken(
  { client, request, response, keys }: Granted,
  accessToken?: string,
): Promise<IdClaims | undefined> {
  if (!expectsIdToken(client, request)) return undefined;
  const { name } = client.settings;
  const { idToken, obtainedAt } = response.tokens;
  if (!idToken) {
    const advice = setUp(
      'Turn OpenID Connect on for the client at the provider, or remove openid from "scopes".',
    );
    throw invalidResponse(name, 'it has no ID token, though the openid scope was asked for', advice);
  }
  const expected = { ...request, receivedAt: obtainedAt, accessToken };
  const signature = { what: 'the ID token', announced: client.server.idTokenAlgorithms, keys } as const;
  const { alg, claims } = await verifySignature(client, idToken, signature);
  const mismatch =
    partyMismatch(client, claims) ?? timeMismatch(claims, expected) ?? requestMismatch(claims, alg, expected);
  if (mismatch) throw failedCheck(name, 'the ID token', mismatch);
  // Some providers write a numeric `sub` as a number.
  return { ...claims, sub: asText(claims.sub) } as IdClaims;
}

/**
 * Checks an ID token that came with a refresh (OpenID Connect Core §12.2). It can only end the session, never
 * add to the profile, so TLS vouches for it (§3.1.3.7, step 6). Waiting for keys or trusting this
 * computer's clock here could lose a refresh token that has just been rotated.
 */
export function hasSameSubject(
  configuration: ClientConfiguration,
  idToken: string,
  subject: string,
): boolean {
  const claims = jwtPayload(idToken) ?? {};
  return asText(claims.sub) === subject && partyMismatch(configuration, claims) === undefined;
}
