import { FoyerError } from '../../shared/errors.ts';
import { Deadline } from '../deadline.ts';
import type { HttpRequest, Send } from '../ports.ts';

export interface ProtocolResponse {
  status: number;
  headers: Record<string, string>;
  text: string;
  /** The body is parsed whatever the content type says. This is undefined if it is not JSON. */
  json: unknown;
}

const maxBytes = 1024 * 1024;
const deadlineSeconds = 30;

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Sends one protocol request and reads its response. The deadline covers a body that trickles in too. */
export async function protocolRequest(send: Send, request: HttpRequest): Promise<ProtocolResponse> {
  const { host } = new URL(request.url);
  const stop = new AbortController();
  const deadline = new Deadline(deadlineSeconds * 1000, () => {
    const message = `${host} did not answer within ${deadlineSeconds} seconds. Check your connection and try again.`;
    stop.abort(new FoyerError('timeout', message));
  });
  const cancel = (): void => stop.abort(request.signal?.reason);
  if (request.signal?.aborted) cancel();
  request.signal?.addEventListener('abort', cancel);
  try {
    const { status, headers, body } = await send({ ...request, signal: stop.signal });
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of body) {
      size += chunk.length;
      if (size > maxBytes) {
        throw new FoyerError(
          'too_large',
          `${host} sent more than 1 MiB where a short answer was due. Check the provider's addresses.`,
        );
      }
      chunks.push(chunk);
    }
    const text = new TextDecoder().decode(Buffer.concat(chunks));
    return { status, headers, text, json: parse(text) };
  } finally {
    deadline.cancel();
    request.signal?.removeEventListener('abort', cancel);
  }
}

/** Gives the message for a challenge page that Cloudflare has put in place of the server's response. */
export function botCheck(name: string, { status, headers }: ProtocolResponse): string | undefined {
  if (headers['cf-mitigated'] !== 'challenge') return undefined;
  return `A bot check in front of ${name} stopped the request (status ${status}), and only a browser can pass it. Try another network, or ask the provider’s administrator to exempt its OAuth endpoints.`;
}
