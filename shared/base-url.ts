import type { Account, StepUp } from './views.ts';

/** With its last slash, a base matches whole segments only, and a relative URL resolves beneath it. */
export const asFolder = (base: string): string => (base.endsWith('/') ? base : `${base}/`);

/** Tells whether a URL has the origin of a base, and lies at or under its path by whole segments. */
export function isUnder(url: URL, base: string | URL): boolean {
  const parsed = typeof base === 'string' ? URL.parse(base) : base;
  if (parsed?.protocol !== url.protocol || parsed.host !== url.host) return false;
  return `${url.pathname}/`.startsWith(asFolder(parsed.pathname));
}

/** Finds the entry whose base holds the URL and has the longest path. Of equal ones, the first wins. */
export function longestBase<Entry>(
  entries: readonly Entry[],
  url: URL,
  baseOf: (entry: Entry) => string | URL,
): Entry | undefined {
  const holding = entries.filter((entry) => isUnder(url, baseOf(entry)));
  const depth = (entry: Entry): number => asFolder(new URL(baseOf(entry)).pathname).length;
  return holding.sort((a, b) => depth(b) - depth(a))[0];
}

/** Finds what the person must agree to, if the address's API has its own token and the provider refused that. */
export function missingConsent({ apis, apiDetails }: Account, address: string): StepUp | undefined {
  const url = URL.parse(address, apis[0] && asFolder(apis[0]));
  return url ? longestBase(apiDetails, url, (api) => api.url)?.problem?.consent : undefined;
}
