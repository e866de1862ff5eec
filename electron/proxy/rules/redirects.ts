import { isLoopbackHost, isPrivateHost } from '../../providers/address.ts';
import { redactor, type Secrets } from '../../redaction/redactor.ts';
import { notAllowed, type AllowedUrl, type AllowList } from './allow-list.ts';

/** One request of a call. Once a call has left the list it stays `outside`, even if it is sent back in. */
export type Hop = { method: string } & ({ inside: true; url: AllowedUrl } | { inside: false; url: URL });

export interface RedirectRules {
  list: AllowList;
  local: boolean;
  tokenInUrl: boolean;
}

export const isRedirect = (status: number): boolean =>
  status === 301 || status === 302 || status === 303 || status === 307 || status === 308;

/** Says why a request with no credentials may not go from one host to an address, as the end of a sentence. */
export function outsideFault(fromHost: string, to: URL, local: boolean): string | undefined {
  if (isLoopbackHost(to.hostname)) {
    return local && isLoopbackHost(fromHost) ? undefined : 'is on this computer';
  }
  if (to.protocol !== 'https:') return 'is plain http';
  if (isPrivateHost(to.hostname) && !isPrivateHost(fromHost)) return 'is on a private network';
  return undefined;
}

/** Gives the request that follows a redirect, or throws if it may not be followed. */
export function nextHop(
  from: Hop,
  redirect: { status: number; location: string; sent?: Secrets },
  rules: RedirectRules,
): Hop {
  const reads = from.method === 'GET' || from.method === 'HEAD';
  // The method changes as in Fetch §4.4, "HTTP-redirect fetch".
  const becomesGet = redirect.status === 303 ? !reads : redirect.status < 303 && from.method === 'POST';
  const method = becomesGet ? 'GET' : from.method;
  const refusal = (what: string, step = 'Tell whoever runs the API.'): Error =>
    notAllowed(`The API answered ${redirect.status}, a redirect to ${what}, which was not followed. ${step}`);

  const verdict = rules.list.judge(redirect.location, from.url);
  if (verdict.kind === 'refused') throw refusal(`an address that ${verdict.reason}`);
  const { url } = verdict;
  const carriesToken = redactor.foundIn(`${redirect.location}\n${url.href}`, redirect.sent);
  if (verdict.kind === 'inside' && from.inside) {
    if (carriesToken && rules.list.tokenFor(verdict.url) !== rules.list.tokenFor(from.url)) {
      throw refusal("another of the account's APIs with the token in its address");
    }
    return { inside: true, url: verdict.url, method };
  }

  if (carriesToken) throw refusal("an address outside the account's APIs with the token in it");
  const place = url.origin.slice(0, 300);
  const fault = outsideFault(from.url.hostname, url, rules.local);
  if (fault) throw refusal(`${place}, an address that ${fault}`);
  if (!reads || (from.inside && rules.tokenInUrl)) {
    const call = reads ? 'A call whose token travels in the URL' : `A ${from.method}`;
    throw refusal(
      place,
      `${call} stays inside the account's APIs; add that address to "apis" if you trust it.`,
    );
  }
  return { inside: false, url, method };
}
