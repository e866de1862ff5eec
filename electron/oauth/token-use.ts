import type { HttpResponse } from '../ports.ts';
import { readChallenges } from '../providers/challenge.ts';
import type { Client, Tokens } from './client.ts';

export const bearerPlacement = { header: 'authorization', prefix: 'Bearer ' };

export function apiHeaders({ settings }: Client): Record<string, string> {
  const headers = Object.entries(settings.apiHeaders ?? {});
  return Object.fromEntries(headers.map(([name, value]) => [name.toLowerCase(), value]));
}

// The DPoP module loads on first use, because a call with a bearer token needs no JWT code.
let dpop: Promise<typeof import('./dpop.ts')> | undefined;

/** Puts the access token where this provider's APIs take it. */
export async function presentToken(
  client: Client,
  tokens: Tokens,
  method: string,
  url: URL,
): Promise<{ url: string; headers: Record<string, string> }> {
  if (tokens.type === 'dpop' && client.dpopKey) {
    const { dpopProof } = await (dpop ??= import('./dpop.ts'));
    const nonce = client.nonces.get(`resource ${url.origin}`);
    const request = { method, url, now: client.clock.now(), nonce, accessToken: tokens.access };
    const proof = await dpopProof(client.dpopKey, request);
    return { url: url.href, headers: { authorization: `DPoP ${tokens.access}`, dpop: proof } };
  }
  const placement = client.settings.tokenPlacement ?? bearerPlacement;
  if ('header' in placement) {
    return { url: url.href, headers: { [placement.header.toLowerCase()]: placement.prefix + tokens.access } };
  }
  const withToken = new URL(url);
  // The query is edited as text, because searchParams would re-encode it and break a signed URL.
  const others = url.search
    .slice(1)
    .split('&')
    .filter((pair) => pair && !new URLSearchParams(pair).has(placement.query));
  withToken.search = [...others, new URLSearchParams({ [placement.query]: tokens.access }).toString()].join(
    '&',
  );
  return { url: withToken.href, headers: {} };
}

/** Keeps a resource's DPoP nonce, and tells whether the request failed for want of it (RFC 9449 §9). */
export function noteNonce(
  client: Client,
  url: URL,
  { status, headers }: Pick<HttpResponse, 'status' | 'headers'>,
): boolean {
  const nonce = headers['dpop-nonce'];
  if (!nonce || !client.dpopKey) return false;
  client.nonces.set(`resource ${url.origin}`, nonce);
  return (
    status === 401 &&
    readChallenges(headers['www-authenticate']).some((each) => each.get('error') === 'use_dpop_nonce')
  );
}
