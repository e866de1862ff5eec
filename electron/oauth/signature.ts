import * as jose from 'jose';
import { setUp } from '../../shared/errors.ts';
import { getDocument } from '../providers/discovery.ts';
import { botCheck, protocolRequest } from '../providers/request.ts';
import { traced } from '../trace.ts';
import type { Client } from './client.ts';
import { invalidResponse } from './errors.ts';
import { isRedirect, isServerFault, unavailable } from './http-status.ts';
import { isObject, jwtPayload, type Fields } from './json.ts';
import { withRetries } from './retry.ts';
import { requireEndpoint } from './steps.ts';

export type SigningKeys = (jose.JWK & { issuer?: string })[];

// `none` and HMAC are left out, because the secret of a desktop client proves nothing.
export const asymmetricAlgorithms = ['RS', 'PS', 'ES']
  .flatMap((family) => [`${family}256`, `${family}384`, `${family}512`])
  .concat('EdDSA', 'Ed25519');

export async function fetchKeys(client: Client): Promise<SigningKeys> {
  const { id, name } = client.settings;
  const send = traced(client.send, id, 'keys');
  const url = requireEndpoint(client, 'jwks');
  const headers = { accept: 'application/jwk-set+json, application/json' };
  const first = await protocolRequest(send, { url, method: 'GET', headers, signal: client.signal });
  // The keys are public, so a redirect within the origin, as for a missing last slash, does no harm.
  const response = isRedirect(first.status) ? await getDocument(send, url, client.signal) : first;
  const { status, json } = response;
  if (isServerFault(status)) throw unavailable(client, status);
  if (status === 200 && isObject(json) && Array.isArray(json.keys)) return json.keys.filter(isObject);
  const advice =
    botCheck(name, response) ?? setUp('Set "endpoints.jwks" to an address that gives them with no login.');
  throw invalidResponse(name, `its signing keys could not be read (status ${status})`, advice);
}

async function isSigned(jwt: string, keys: SigningKeys, alg: string): Promise<boolean> {
  const { kid } = jose.decodeProtectedHeader(jwt);
  // The keys are tried one by one, since a `kid` may be missing from the token or from the keys.
  for (const key of keys) {
    try {
      await jose.compactVerify(jwt, jose.createLocalJWKSet({ keys: [{ kid, ...key }] }), {
        algorithms: [alg],
      });
      return true;
    } catch {
      continue;
    }
  }
  return false;
}

function algorithmOf(jwt: string): unknown {
  try {
    return jose.decodeProtectedHeader(jwt).alg;
  } catch {
    return undefined;
  }
}

const isShortRsaKey = ({ n }: jose.JWK): boolean =>
  typeof n === 'string' && Buffer.from(n, 'base64url').length < 256;

interface SignatureOptions {
  /** The messages call the JWT by this name. */
  what: 'the ID token' | 'the signed profile';
  /** The algorithms that the provider says it uses. */
  announced?: string[];
  /** The signing keys that were fetched while the person was in the browser. */
  keys?: Promise<SigningKeys | undefined>;
}

/** Checks that one of the provider's published keys signed a JWT. The caller checks its claims. */
export async function verifySignature(
  client: Client,
  jwt: string,
  { what, announced, keys }: SignatureOptions,
): Promise<{ alg: string; claims: Fields }> {
  const { name, multiTenant } = client.settings;
  if (jwt.split('.').length === 5)
    throw invalidResponse(name, `${what} is encrypted`, setUp('Turn its encryption off at the provider.'));
  const [alg, claims] = [algorithmOf(jwt), jwtPayload(jwt)];
  if (typeof alg !== 'string' || !claims) throw invalidResponse(name, `${what} is not a signed JWT`);
  if (!asymmetricAlgorithms.includes(alg) || announced?.includes(alg) === false) {
    const advice = setUp('Switch the client at the provider to RS256, or another public-key algorithm.');
    throw invalidResponse(name, `the algorithm ("alg") of ${what} is not allowed`, advice, alg);
  }

  // Where tenants share a key set, a key that names its issuer signs for that one alone.
  const servesIssuer = ({ issuer }: SigningKeys[number]) =>
    !multiTenant ||
    typeof issuer !== 'string' ||
    issuer.split('{tenantid}').join(String(claims.tid)) === claims.iss;
  const signedBy = (set: SigningKeys = []) => isSigned(jwt, set.filter(servesIssuer), alg);
  if (await signedBy(await keys)) return { alg, claims };
  // The keys may have been rotated since they were fetched.
  const current = await withRetries(client, () => fetchKeys(client));
  if (await signedBy(current)) return { alg, claims };
  const advice = current.some(isShortRsaKey)
    ? 'The provider has an RSA key of fewer than 2048 bits, which is too weak to trust. Have it replaced.'
    : setUp('Check that "endpoints.jwks" and "issuer" belong to the server that signs for this client.');
  throw invalidResponse(name, `the signature of ${what} matches none of the provider's keys`, advice);
}
