import { asFolder, longestBase } from '../../../shared/base-url.ts';
import { FoyerError, setUp } from '../../../shared/errors.ts';
import { isLoopbackHost, parseUrl } from '../../providers/address.ts';

/** A URL that may carry the account's token. Only an `AllowList` makes one. */
export type AllowedUrl = URL & { readonly allowed: unique symbol };

export const notAllowed = (message: string): FoyerError => new FoyerError('not_allowed', message);

/** No real path is encoded more often than this. */
const decodings = 4;

/**
 * Splits a path as the most forgiving server would: decoded again and again, in any case,
 * with `\` for `/`, and without `;` parameters or padding. Gives undefined if the path is ambiguous.
 */
function looseSegments(pathname: string): string[] | undefined {
  let path = pathname;
  for (let round = 0; /%[\da-f]{2}|%u[\da-f]{4}/i.test(path); round++) {
    // Overlong UTF-8 and %uXXXX are old ways to write a dot.
    if (round === decodings || /%c[01]|%e0%[89]|%f0%8|%u00[25]|%uff0/i.test(path)) return undefined;
    path = path
      .replace(/(%[\da-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString())
      .replace(/%u([\da-f]{4})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)))
      .normalize('NFKC');
  }
  const segments: string[] = [];
  for (const written of path.toLowerCase().split(/[/\\]/)) {
    const segment = written.replace(/[;?#\0].*/s, '').replace(/[\0- ]/g, '');
    if (segment === '..') return undefined;
    if (segment !== '' && segment !== '.') segments.push(segment);
  }
  return segments;
}

/** Gives one key for every spelling of a resource. Its last slash makes prefixes match whole segments. */
function looseKey(url: URL): string | undefined {
  const segments = looseSegments(url.pathname);
  const host = isLoopbackHost(url.hostname) ? 'localhost' : url.hostname.replace(/\.$/, '');
  return segments && `${host}:${url.port}/${segments.map((segment) => `${segment}/`).join('')}`;
}

const isWeb = (url: URL): boolean => url.protocol === 'https:' || url.protocol === 'http:';
const parseAll = (addresses: readonly string[]): URL[] =>
  addresses.flatMap((address) => parseUrl(address) ?? []).filter(isWeb);

interface Base {
  /** Its path ends with a slash. */
  url: URL;
  key: string | undefined;
  /** This names the token that calls under the base get. It is empty for the sign-in's own. */
  token: string;
}

export type Verdict =
  | { kind: 'inside'; url: AllowedUrl }
  | { kind: 'outside'; url: URL }
  /** `reason` ends a sentence that starts with the address. */
  | { kind: 'refused'; reason: string };

/** The allow-list decides where one account's token may go. */
export class AllowList {
  readonly #bases: Base[];
  readonly #endpoints: string[];
  /** A relative URL resolves against this. */
  readonly first: string | undefined;

  constructor(
    apis: readonly string[],
    protocolEndpoints: readonly string[],
    ownTokenApis: readonly string[] = [],
  ) {
    const withOwnToken = new Set(parseAll(ownTokenApis).map(({ href }) => href));
    this.#bases = parseAll(apis).map((url) => ({
      url: new URL(asFolder(url.origin + url.pathname)),
      key: looseKey(url),
      token: withOwnToken.has(url.href) ? url.href : '',
    }));
    this.#endpoints = parseAll(protocolEndpoints).flatMap((url) => looseKey(url) ?? []);
    this.first = this.#bases[0]?.url.href;
  }

  judge(address: string, base: string | URL | undefined): Verdict {
    const url = parseUrl(address, base);
    if (!url) return { kind: 'refused', reason: 'is no URL' };
    if (!isWeb(url)) return { kind: 'refused', reason: 'does not start with https://' };
    if (url.username || url.password) return { kind: 'refused', reason: 'has a user name in it' };
    const key = looseKey(url);
    if (key === undefined) return { kind: 'refused', reason: 'has a hidden ".." or a doubtful escape' };
    if (this.#isEndpoint(key)) {
      return { kind: 'refused', reason: "is one of the provider's own sign-in endpoints" };
    }
    if (url.href.includes('#')) url.hash = '';
    const exact = this.#baseOf(url);
    if (!exact) return { kind: 'outside', url };
    // A server may route `/v1/%6Frders` or `/v1//Orders` to the API at `/v1/orders`, which has another token.
    const deeper = (each: Base): boolean =>
      each.key !== undefined && each.key.length > (exact.key?.length ?? 0) && key.startsWith(each.key);
    if (
      this.#bases.some((each) => each.url.origin === url.origin && each.token !== exact.token && deeper(each))
    ) {
      return { kind: 'refused', reason: 'could belong to either of two APIs that have different tokens' };
    }
    return { kind: 'inside', url: url as AllowedUrl };
  }

  /** Resolves an address that the window named, and throws unless it is inside the list. */
  admit(address: string): AllowedUrl {
    const verdict = this.judge(address, this.first);
    if (verdict.kind === 'inside') return verdict.url;
    const allowed = this.#bases.map(({ url }) => url.href).join(', ');
    const reason = verdict.kind === 'refused' ? verdict.reason : "is outside this account's APIs";
    throw notAllowed(
      allowed
        ? `That address ${reason}. Use one under ${allowed}.${setUp(`Only if that server should get the account's token, add it to "apis" and sign in again.`)}`
        : `This account has no APIs.${setUp('Add them to "apis", and sign in again.')}`,
    );
  }

  /** Two URLs get the same token if this gives the same name for both. */
  tokenFor(url: AllowedUrl): string {
    return this.#baseOf(url)?.token ?? '';
  }

  #baseOf(url: URL): Base | undefined {
    return longestBase(this.#bases, url, (base) => base.url);
  }

  /** Frameworks also route `/token/more` and `/token.json` to `/token`, unless an API is listed down there. */
  #isEndpoint(key: string): boolean {
    return this.#endpoints.some((endpoint) => {
      if (key === endpoint) return true;
      const stem = endpoint.slice(0, -1);
      if (!key.startsWith(stem) || !'/.'.includes(key.charAt(stem.length))) return false;
      return !this.#bases.some(
        (base) => base.key && base.key.length > endpoint.length && key.startsWith(base.key),
      );
    });
  }
}
