export const linkLimit = 16 * 1024;

export type ParsedLink =
  { kind: 'callback'; target: string; parameters: URLSearchParams } | { kind: 'too-large' | 'malformed' };

/** Where a URI leads. Systems and browsers add a last slash and change the case of a host. */
export function targetOf(uri: string | URL): string {
  const { protocol, host, pathname } = new URL(uri);
  return `${protocol}//${host.toLowerCase()}${pathname.replace(/\/$/, '')}`;
}

/** The answer is in the query or in the fragment, never spread over both. */
export function parseLink(link: string): ParsedLink {
  if (Buffer.byteLength(link) > linkLimit) return { kind: 'too-large' };
  if (!URL.canParse(link)) return { kind: 'malformed' };
  const url = new URL(link);
  if (url.username || url.password) return { kind: 'malformed' };
  const parameters = url.searchParams.has('state')
    ? url.searchParams
    : new URLSearchParams(url.hash.slice(1));
  return { kind: 'callback', target: targetOf(url), parameters };
}
