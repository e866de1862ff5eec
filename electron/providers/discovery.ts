import { FoyerError, setUp } from '../../shared/errors.ts';
import type { Send } from '../ports.ts';
import { addressFault, checkAddress, isLocal, parseUrl } from './address.ts';
import { botCheck, protocolRequest, isObject, type ProtocolResponse } from './request.ts';
import { mentioned } from '../../shared/plain-text.ts';
import type { Endpoints, ProviderSettings, Server } from './settings.ts';

export type Metadata = Record<string, unknown> & { issuer: string };

type DiscoverySettings = Pick<
  ProviderSettings,
  'name' | 'issuer' | 'discovery' | 'discoveryUrl' | 'endpoints' | 'multiTenant'
>;

const metadataNames = {
  authorization: 'authorization_endpoint',
  token: 'token_endpoint',
  userinfo: 'userinfo_endpoint',
  jwks: 'jwks_uri',
  revocation: 'revocation_endpoint',
  introspection: 'introspection_endpoint',
  device: 'device_authorization_endpoint',
  endSession: 'end_session_endpoint',
  pushedAuthorization: 'pushed_authorization_request_endpoint',
  registration: 'registration_endpoint',
} satisfies Partial<Record<keyof Endpoints, string>>;

/** A sign-in in the browser needs none of these, so an unsafe one is left out and does not stop it. */
const optionalEndpoints: (keyof Endpoints)[] = ['introspection', 'registration', 'device', 'endSession'];

export const withoutLastSlash = (address: string): string => address.replace(/\/$/, '');

export function strings(value: unknown): string[] | undefined {
  if (typeof value === 'string') return value.split(/\s+/).filter(Boolean);
  return Array.isArray(value) ? value.filter((item) => typeof item === 'string') : undefined;
}

export const isTrue = (value: unknown): boolean => value === true || value === 'true';

/** OpenID Connect Discovery §4 appends to the issuer's path; RFC 8414 §3.1 and §5 go in front of it. */
function locations(issuer: URL): string[] {
  const path = withoutLastSlash(issuer.pathname);
  const all = [
    `${issuer.origin}${path}/.well-known/openid-configuration`,
    `${issuer.origin}/.well-known/oauth-authorization-server${path}`,
    `${issuer.origin}/.well-known/openid-configuration${path}`,
    `${issuer.origin}${path}/.well-known/oauth-authorization-server`,
  ];
  return [...new Set(all)];
}

/** Lists the few paths above an address, the nearest first and the root last. */
export function ancestorsOf({ origin, pathname }: URL): string[] {
  const segments = pathname.split('/').filter(Boolean).slice(0, -1).slice(0, 5);
  const paths = segments.map((_segment, index) => `${origin}/${segments.slice(0, index + 1).join('/')}`);
  return withoutLastSlash(pathname) === '' ? [] : [...paths.reverse(), origin];
}

/** Fetches a public document. Redirects are followed only within the origin, since no other may speak for it. */
export async function getDocument(
  send: Send,
  address: string,
  signal?: AbortSignal,
  accept = 'application/json',
): Promise<ProtocolResponse> {
  for (let url = new URL(address), hops = 0; ; hops++) {
    const response = await protocolRequest(send, {
      url: url.href,
      method: 'GET',
      headers: { accept },
      signal,
    });
    const moved = response.status >= 300 && response.status < 400 && response.headers.location;
    const next = moved ? parseUrl(moved, url) : undefined;
    if (next?.origin !== url.origin || next.protocol !== url.protocol || hops === 3) return response;
    url = new URL(url.origin + next.pathname + next.search);
  }
}

function isExpected(named: string, expected: URL, multiTenant: boolean): boolean {
  const url = parseUrl(named);
  if (url?.protocol !== expected.protocol) return false;
  if (multiTenant) return url.origin === expected.origin;
  return withoutLastSlash(url.href) === withoutLastSlash(expected.href);
}

/** The metadata at `location` names another issuer than was expected, so it is not used (RFC 8414 §3.3). */
export class IssuerMismatch extends FoyerError {
  readonly named: string;
  readonly location: string;

  constructor(source: DiscoverySettings, named: string, location: string) {
    const message = `${source.name}'s sign-in server calls itself ${mentioned(named)}, not ${source.issuer}.${setUp(mismatchAdvice(source, named, location))}`;
    super('invalid_response', message, 'issuer');
    this.named = named;
    this.location = location;
  }
}

/** Tells whether the named issuer is the expected one with `{tenantid}` in place of one path segment. */
export function isTenantTemplate(named: string, expected: string): boolean {
  const [start = '', end, more] = withoutLastSlash(named).split('/{tenantid}');
  const issuer = withoutLastSlash(expected);
  if (end === undefined || more !== undefined || !issuer.startsWith(start) || !issuer.endsWith(end))
    return false;
  return /^\/[^/]+$/.test(issuer.slice(start.length, issuer.length - end.length));
}

function mismatchAdvice({ issuer = '' }: DiscoverySettings, named: string, location: string): string {
  if (isTenantTemplate(named, issuer)) {
    return `It serves several tenants. Turn on "multiTenant", or give one tenant's own issuer.`;
  }
  if (named.startsWith('http:') && issuer.startsWith('https:')) {
    return 'That is plain http. Ask its operator to set its public https address.';
  }
  return `If that is the server you mean, set "issuer" to that name. If its metadata is only at ${location}, also put that address in "discoveryUrl".`;
}

const asMetadata = ({ status, json }: ProtocolResponse): Metadata | undefined =>
  status === 200 && isObject(json) && typeof json.issuer === 'string'
    ? { ...json, issuer: json.issuer }
    : undefined;

/** People paste an endpoint or a console's page for the issuer, and the issuer is then further up its path. */
async function issuerAbove(issuer: URL, send: Send, signal?: AbortSignal): Promise<string | undefined> {
  for (const ancestor of ancestorsOf(issuer)) {
    for (const location of locations(new URL(ancestor)).slice(0, 2)) {
      const metadata = asMetadata(await getDocument(send, location, signal));
      if (metadata) return metadata.issuer;
    }
  }
  return undefined;
}

function notFoundAdvice({ discoveryUrl }: DiscoverySettings, { status, headers }: ProtocolResponse): string {
  const key = discoveryUrl ? 'discoveryUrl' : 'issuer';
  const correct = setUp(`Correct "${key}", or give the endpoints and turn "discovery" off.`);
  const elsewhere = status >= 300 && status < 400 ? parseUrl(headers.location ?? '') : undefined;
  if (elsewhere)
    return ` It redirects to ${mentioned(elsewhere.origin + elsewhere.pathname)}. If that is a login page of this network, open it first.${correct}`;
  if (status === 401 || status === 403)
    return ` If a gateway or firewall guards it, ask its operator to let it through.${correct}`;
  return status === 200 ? ` If this network has a login page, open that first.${correct}` : correct;
}

/** Returns the issuer's metadata, the headers that it came with, and RFC 8414's addresses that were not tried. */
export async function readMetadata(
  source: DiscoverySettings,
  send: Send,
  signal?: AbortSignal,
): Promise<{ metadata: Metadata; headers: Record<string, string>; rest: string[] }> {
  const { name, discoveryUrl } = source;
  const issuer = checkAddress(source.issuer ?? '', isLocal(source), `the issuer of ${name}`);
  const addresses = discoveryUrl ? [discoveryUrl] : locations(issuer);
  const responses: ProtocolResponse[] = [];
  let mismatch: IssuerMismatch | undefined;
  for (const location of addresses) {
    const response = await getDocument(send, location, signal);
    const blocked = botCheck(name, response);
    if (blocked) throw new FoyerError('invalid_response', blocked);
    const metadata = asMetadata(response);
    responses.push(response);
    if (!metadata) continue;
    if (isExpected(metadata.issuer, issuer, source.multiTenant ?? false)) {
      const rest = addresses
        .slice(responses.length)
        .filter((each) => each.includes('oauth-authorization-server'));
      return { metadata, headers: response.headers, rest };
    }
    mismatch ??= new IssuerMismatch(source, metadata.issuer, location);
  }
  if (mismatch) throw mismatch;
  const outage = responses.find(({ status }) => status >= 500 || status === 429 || status === 408);
  if (outage) {
    throw new FoyerError('offline', `${name}'s sign-in server answered ${outage.status}. Try again later.`);
  }
  const [first] = responses as [ProtocolResponse];
  const above = discoveryUrl ? undefined : await issuerAbove(issuer, send, signal).catch(() => undefined);
  const said = isObject(first.json) ? (first.json.error_description ?? first.json.error) : undefined;
  const advice = above
    ? setUp(
        `The server there calls itself ${mentioned(above)}. If that is the one you mean, set "issuer" to it.`,
      )
    : notFoundAdvice(source, first);
  throw new FoyerError(
    'invalid_response',
    `${addresses[0]} answered ${first.status}${typeof said === 'string' ? ` (${mentioned(said)})` : ''} with no description of a sign-in server.${advice}`,
    'issuer',
  );
}

/** Some servers offer registration and PKCE only in RFC 8414's document. Where both speak, the first wins. */
export async function readBothDocuments(source: DiscoverySettings, send: Send): Promise<Metadata> {
  const { metadata, rest } = await readMetadata(source, send);
  if (metadata.registration_endpoint && metadata.code_challenge_methods_supported) return metadata;
  for (const location of rest) {
    const other = await getDocument(send, location).then(asMetadata, () => undefined);
    if (other && withoutLastSlash(other.issuer) === withoutLastSlash(metadata.issuer)) {
      return {
        ...other,
        ...Object.fromEntries(Object.entries(metadata).filter(([, each]) => each !== null)),
      };
    }
  }
  return metadata;
}

export function toServer(source: DiscoverySettings, metadata: Metadata): Server {
  const endpoints: Endpoints = { ...source.endpoints };
  for (const [key, field] of Object.entries(metadataNames) as [keyof Endpoints, string][]) {
    const named = metadata[field];
    if (endpoints[key] !== undefined || typeof named !== 'string' || named === '') continue;
    // A path alone can only mean the issuer's own origin.
    const address = /^\/\w/.test(named) ? new URL(named, source.issuer).href : named;
    if (optionalEndpoints.includes(key) && addressFault(address, isLocal(source))) continue;
    endpoints[key] = checkAddress(address, isLocal(source), `the ${field} that ${source.name} names`).href;
  }
  return {
    issuer: metadata.issuer,
    endpoints,
    sendsIss: isTrue(metadata.authorization_response_iss_parameter_supported),
    requiresPar: isTrue(metadata.require_pushed_authorization_requests),
    requiresDpop: isTrue(metadata.dpop_bound_access_tokens_required),
    idTokenAlgorithms: strings(metadata.id_token_signing_alg_values_supported),
    promptValues: strings(metadata.prompt_values_supported),
  };
}

export async function discover(source: DiscoverySettings, send: Send, signal?: AbortSignal): Promise<Server> {
  if (source.discovery) return toServer(source, (await readMetadata(source, send, signal)).metadata);
  const { issuer, endpoints } = source;
  return { issuer, endpoints, sendsIss: false, requiresPar: false, requiresDpop: false };
}
