import { FoyerError } from '../../shared/errors.ts';
import type { HttpRequest, Send } from '../ports.ts';

type Response = { status?: number; headers?: Record<string, string>; body?: unknown } | FoyerError;
export type Document = Response | ((request: HttpRequest) => Response);

/** A network that answers from a table and touches no socket, for what no real server here will say. */
export function serving(documents: Record<string, Document>) {
  const requests: HttpRequest[] = [];
  const send: Send = async (request) => {
    requests.push(request);
    const listed = documents[request.url] ?? documents[request.url.replace(/\?.*/, '')] ?? { status: 404 };
    const found = typeof listed === 'function' ? listed(request) : listed;
    if (found instanceof FoyerError) throw found;
    const { status = 200, headers = {}, body = '' } = found;
    async function* chunks() {
      yield Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
    }
    return { status, headers, body: chunks(), discard() {} };
  };
  return { send, requests };
}

export const metadataOf = (issuer: string, more = {}) => ({
  body: {
    issuer,
    authorization_endpoint: new URL('/authorize', issuer).href,
    token_endpoint: new URL('/token', issuer).href,
    code_challenge_methods_supported: ['S256'],
    ...more,
  },
});
