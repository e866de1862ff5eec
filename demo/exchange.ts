import type { IncomingHttpHeaders, IncomingMessage, OutgoingHttpHeaders, RequestListener } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';

export interface DemoRequest {
  /** `product` is one of a product's own APIs, whose requests foyer/test sends here. */
  server: 'provider' | 'api' | 'downloads' | 'product';
  method: string;
  url: URL;
  headers: IncomingHttpHeaders;
  /** The form that was posted to the provider or to the download host. It is empty for any other request. */
  form: URLSearchParams;
  /** Reads the body, for a hook that responds by itself. */
  text(): Promise<string>;
}

export interface DemoResponse {
  status: number;
  headers?: OutgoingHttpHeaders;
  /** Text, bytes and streams go out as they are, and anything else as JSON. */
  body?: unknown;
}

/**
 * Stands between a request and its response. `proceed` lets the server do its real work, so a hook can act
 * before or after that. `'drop'` closes the connection with no response.
 */
export type Hook = (
  request: DemoRequest,
  proceed: () => Promise<DemoResponse>,
) => DemoResponse | 'drop' | Promise<DemoResponse | 'drop'>;

/** A route throws this from any depth to respond at once. */
export class OAuthError extends Error {
  readonly response: DemoResponse;

  constructor(status: number, error: string, description: string, headers: OutgoingHttpHeaders = {}) {
    super(description);
    this.response = { status, headers, body: { error, error_description: description } };
  }
}

export function errorResponse(error: unknown): DemoResponse {
  if (error instanceof OAuthError) return error.response;
  return { status: 500, body: { error: 'server_error', error_description: String(error) } };
}

export function chain(hooks: () => Hook[]): Hook {
  return (request, proceed) => {
    const dropped = new Error('dropped');
    const run = async ([hook, ...rest]: Hook[]): Promise<DemoResponse> => {
      const response = await (hook ? hook(request, () => run(rest)) : proceed());
      if (response === 'drop') throw dropped;
      return response;
    };
    return run(hooks()).catch((error: unknown) => (error === dropped ? 'drop' : errorResponse(error)));
  };
}

export async function readBody(body: IncomingMessage, limit: number): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of body.iterator({ destroyOnReturn: false }) as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size > limit) throw new OAuthError(413, 'too_large', `This route takes at most ${limit} bytes.`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export type Route = (request: DemoRequest, body: IncomingMessage) => DemoResponse | Promise<DemoResponse>;

/** This header has the address for which a request was meant. */
export const productUrlHeader = 'x-product-url';

function unanswered({ method, url }: DemoRequest): never {
  throw new OAuthError(501, 'not_intercepted', `Respond to ${method} ${url.href} with demo.intercept.`);
}

export function serve(
  server: DemoRequest['server'],
  origin: string,
  hook: Hook,
  route: Route,
): RequestListener {
  const respond = async (...[incoming, response]: Parameters<RequestListener>): Promise<void> => {
    // The download host takes no body, so a test can have a hook play another token endpoint there.
    const hasForm = server === 'downloads' && incoming.headers['content-type']?.includes('urlencoded');
    const meantFor = server === 'api' ? incoming.headers[productUrlHeader]?.toString() : undefined;
    const form = hasForm ? (await readBody(incoming, 64 * 1024)).toString() : undefined;
    const request: DemoRequest = {
      server: meantFor ? 'product' : server,
      method: incoming.method ?? 'GET',
      url: new URL(meantFor ?? origin + (incoming.url ?? '/')),
      headers: incoming.headers,
      form: new URLSearchParams(form),
      text: async () => form ?? text(incoming),
    };
    const result = await hook(request, () =>
      Promise.resolve()
        .then(() => (meantFor ? unanswered(request) : route(request, incoming)))
        .catch(errorResponse),
    );
    if (result === 'drop') return void response.destroy();
    // A client that is still sending reads the response only once its body has been taken.
    incoming.resume();

    const { status, headers = {}, body } = result;
    response.statusCode = status;
    response.setHeader('cache-control', 'no-store');
    const asIs = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    if (!asIs) response.setHeader('content-type', 'application/json');
    for (const [name, value] of Object.entries(headers)) {
      if (value !== undefined) response.setHeader(name, value);
    }
    if (!(body instanceof Readable)) response.end(asIs ? body : JSON.stringify(body));
    else if (request.method === 'HEAD') response.end();
    else await pipeline(body, response);
  };
  return (incoming, response) => void respond(incoming, response).catch(() => response.destroy());
}
