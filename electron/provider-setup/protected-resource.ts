// Reads what an API says of how to sign in to it (RFC 9728, and the MCP authorization specification).
import { FoyerError } from '../../shared/errors.ts';
import { mentioned } from '../../shared/plain-text.ts';
import type { Send } from '../ports.ts';
import { addressFault, checkAddress, isLoopbackHost, isPrivateHost, parseUrl } from '../providers/address.ts';
import { challengeParameter } from '../providers/challenge.ts';
import { ancestorsOf, getDocument, isTrue, strings, withoutLastSlash } from '../providers/discovery.ts';
import { protocolRequest, isObject } from '../providers/request.ts';

export interface ProtectedResource {
  /** The resource identifier is spelt as the API spells it. An API with no metadata has none. */
  resource?: string;
  name?: string;
  /** This is empty if the API has no metadata. */
  issuers: string[];
  scopes: string[];
  requiresDpop: boolean;
}

/** Fails unless the address, which an API has named, may be contacted. */
export type MayContact = (url: URL) => Promise<unknown>;

interface Challenge {
  status: number;
  metadataUrl?: string;
  scopes?: string[];
}

const wellKnown = '/.well-known/oauth-protected-resource';

export function apiUrl(typed: string): URL {
  const text = typed.trim();
  const address = text.includes('://') ? text : `https://${text}`;
  const fault =
    addressFault(address, true) ??
    (/[?#]/.test(address) ? 'must have no ? or # part' : undefined) ??
    (address.length > 2048 ? 'must be at most 2,048 characters' : undefined);
  if (fault) throw new FoyerError('invalid_input', `The API's URL ${fault}. Paste its base URL.`, 'url');
  return new URL(address.replace(wellKnown, ''));
}

/** A stranger's metadata must not send the app into the person's own network (RFC 9728 §7.7). */
export function namedBy(api: URL, address: string, what: string): URL {
  const url = checkAddress(address, isLoopbackHost(api.hostname), `the ${what} that ${api.host} names`);
  if (!isPrivateHost(url.hostname) || isPrivateHost(api.hostname)) return url;
  throw new FoyerError(
    'invalid_response',
    `${api.host} names a ${what} in a private network (${url.hostname}). If that is right, add the provider by its issuer instead.`,
  );
}

/** Calls the API with no credentials and no body. Only the headers are read, since the body may never end. */
async function challengeOf(api: URL, method: 'GET' | 'POST', send: Send, follow = true): Promise<Challenge> {
  const headersOnly: Send = async (request) => {
    const response = await send(request);
    response.discard();
    return { ...response, body: (async function* () {})() };
  };
  const { status, headers } = await protocolRequest(headersOnly, {
    url: api.href,
    method,
    headers: { accept: 'application/json, text/event-stream' },
    body: method === 'POST' ? new Uint8Array() : undefined,
  });
  // Many frameworks redirect to the same path with or without its last slash before they ask for a token.
  const next = follow && status >= 300 && status < 400 ? parseUrl(headers.location ?? '', api) : undefined;
  if (next && withoutLastSlash(next.href) === withoutLastSlash(api.href))
    return challengeOf(next, method, send, false);
  const named = (name: string) => challengeParameter(headers['www-authenticate'], name);
  const metadataUrl = named('resource_metadata');
  return {
    status,
    metadataUrl: metadataUrl && parseUrl(metadataUrl, api)?.href,
    scopes: strings(named('scope')),
  };
}

/** Gives a resource's well-known addresses (RFC 9728 §3.1), with and without its last slash. */
function locationsOf(resource: string): string[] {
  const { origin, pathname } = new URL(resource);
  const path = withoutLastSlash(pathname);
  return [origin + wellKnown + (path && pathname), origin + wellKnown + path];
}

/**
 * Metadata must be about the API itself (RFC 9728 §3.3), or the API could ask for a token that is good at
 * another. A resource further up the API's path counts only where that resource publishes the metadata.
 */
function describes(resource: string, api: URL, location: string): boolean {
  const named = withoutLastSlash(parseUrl(resource)?.href ?? '');
  if (named === withoutLastSlash(api.href)) return true;
  return ancestorsOf(api).includes(named) && locationsOf(`${named}/`).includes(location);
}

export async function describeApi(api: URL, send: Send, mayContact: MayContact): Promise<ProtectedResource> {
  const tried = new Set<string>();
  let otherResource: string | undefined;
  let outage: number | undefined;

  async function firstAt(locations: (string | undefined)[]): Promise<ProtectedResource | undefined> {
    for (const location of locations) {
      if (location === undefined || tried.has(location)) continue;
      tried.add(location);
      if (new URL(location).origin !== api.origin)
        await mayContact(namedBy(api, location, 'metadata address'));
      const { status, json } = await getDocument(send, location);
      if (status >= 500) outage = status;
      if (status !== 200 || !isObject(json)) continue;
      // Some servers list several resources where RFC 9728 has one.
      const resources = strings(json.resource) ?? [];
      const resource = resources.find((each) => describes(each, api, location));
      otherResource ??= resources[0];
      if (resource === undefined) continue;
      const issuers = strings(json.authorization_servers) ?? [];
      if (issuers.length === 0) {
        throw new FoyerError(
          'invalid_response',
          `${api.host} names no sign-in server. Add it by its issuer instead.`,
        );
      }
      return {
        resource,
        name: typeof json.resource_name === 'string' ? json.resource_name : undefined,
        issuers,
        scopes: strings(json.scopes_supported) ?? [],
        requiresDpop: isTrue(json.dpop_bound_access_tokens_required),
      };
    }
    return undefined;
  }

  let challenge: Challenge = await challengeOf(api, 'GET', send);
  let found = await firstAt([challenge.metadataUrl, ...[api.href, ...ancestorsOf(api)].flatMap(locationsOf)]);
  // A POST is sent only if the safe requests have left the server or the scopes unknown.
  const { status, metadataUrl } = challenge;
  const mayLackScopes = status === 405 || (status >= 400 && status !== 401 && found?.scopes.length === 0);
  if (metadataUrl === undefined && (!found || mayLackScopes)) {
    const posted = await challengeOf(api, 'POST', send).catch(() => challenge);
    challenge = { ...posted, scopes: posted.scopes ?? challenge.scopes };
    found = (await firstAt([challenge.metadataUrl])) ?? found;
  }

  // The challenge names what this URL needs, and the metadata all that the API has.
  if (found) return { ...found, scopes: challenge.scopes ?? found.scopes };
  if (otherResource !== undefined) {
    throw new FoyerError(
      'invalid_response',
      `The metadata at ${api.host} describes ${mentioned(otherResource)}, not ${api.href}. If that is the API you mean, paste that URL. Otherwise its operator must correct the metadata; until then, add the provider by its issuer.`,
      'url',
    );
  }
  if (outage) throw new FoyerError('offline', `${api.host} answered ${outage}. Try again later.`);
  return { issuers: [], scopes: challenge.scopes ?? [], requiresDpop: false };
}
