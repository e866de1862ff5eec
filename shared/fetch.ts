import { missingConsent } from './base-url.ts';
import type { Foyer, Input } from './contract.ts';
import { isEventStream, joinBytes } from './deferred-body.ts';
import type { ErrorCode, Failure } from './errors.ts';
import type { ApiResponse, StepUp } from './views.ts';

/** What `fetch` needs of Foyer. A page passes its bridge, and the main process its own calls. */
export interface FetchBridge extends Pick<Foyer, 'request' | 'readStream' | 'cancelRequest' | 'getState'> {
  /** Puts an API's challenge to the person, and resolves to whether they have signed in as it asks. */
  requestStepUp?(accountId: string, stepUp: StepUp, signal: AbortSignal): Promise<boolean>;
  /** Gives the address to call for the one that `fetch` was given. */
  addressOf?(accountId: string, given: string): string;
}

export interface FetchOptions {
  /** With `false`, a POST or PATCH gets a connection of its own, and is never sent twice. */
  repeatable?: boolean;
}

/** A call that got no response. It is a `TypeError`, as a network error of the standard `fetch` is. */
export class FetchError extends TypeError {
  readonly code: ErrorCode;
  readonly field: string | undefined;

  constructor({ code, message, field }: Failure) {
    super(message);
    this.code = code;
    this.field = field;
  }
}

/** The bridge refuses a larger body. Checking here as well keeps an endless one from filling the page. */
const largestBody = 32 * 1024 * 1024;
/** Reading this far ahead lets a small response finish and free its place, even if nobody reads it. */
const readAhead = { bytes: 256 * 1024, reads: 16 };
const statusesWithoutBody = new Set([204, 205, 304]);

/** A page may hold two copies of this module, so a `callId` has a random part too. */
let callCount = 0;

/** Ends the call of a large response that was dropped before its end. */
const abandoned = new FinalizationRegistry<() => void>((cancel) => cancel());

/** It is made out here, because a closure beside the stream would keep that from being collected. */
const cancelOf = (bridge: FetchBridge, callId: string) => (): void => void bridge.cancelRequest({ callId });

/** The network sets these itself, with the same outcome. */
const transportHeaders = ['accept-encoding', 'connection', 'content-length'];
/** Nothing is cached here, but these modes also speak to the caches on the way (Fetch §4.6). */
const cacheControl: Partial<Record<RequestCache, string>> = {
  'no-cache': 'max-age=0',
  'no-store': 'no-cache',
  reload: 'no-cache',
};

const ignored = (option: string): void => console.warn(`createFetch ignores ${option}.`);

function checkOptions({ integrity, keepalive, mode, referrer }: Request): void {
  if (keepalive) ignored('keepalive: a call ends with its page');
  if (referrer && referrer !== 'about:client') ignored('referrer: no Referer is sent');
  if (!integrity && mode === 'cors') return;
  const refusal = integrity
    ? 'integrity: a body is changed where it echoes a token'
    : `mode "${mode}": the main process makes the call, from no origin`;
  const message = `createFetch cannot honour ${refusal}. Leave it out.`;
  throw new FetchError({ code: 'invalid_input', message });
}

/** A page's `Request` drops the headers that a browser reserves. Of those, only `User-Agent` is the app's to send. */
function requestHeaders(request: Request, given: HeadersInit | undefined): Record<string, string> {
  const control = cacheControl[request.cache];
  const headers = Object.fromEntries(request.headers);
  for (const [name, value] of given ? new Headers(given) : []) {
    if (name === 'user-agent') headers[name] = value;
    else if (!(name in headers) && !transportHeaders.includes(name)) ignored(`the header ${name}`);
  }
  for (const name of transportHeaders) delete headers[name];
  return control ? { 'cache-control': control, ...headers } : headers;
}

async function bytesOf({ body, signal }: Request): Promise<Uint8Array<ArrayBuffer> | undefined> {
  if (!body) return undefined;
  const chunks: Uint8Array<ArrayBuffer>[] = [];
  let size = 0;
  function write(chunk: Uint8Array<ArrayBuffer>): void {
    chunks.push(chunk);
    size += chunk.length;
    if (size <= largestBody) return;
    const message = 'The body is larger than 32 MiB. Send a file of that size as an upload.';
    throw new FetchError({ code: 'too_large', message });
  }
  await body.pipeTo(new WritableStream({ write }), { signal });
  return joinBytes(chunks, size);
}

/** Electron reads a header as UTF-8, while `Headers` holds its bytes, each as one character. */
function responseHeaders({ headers }: ApiResponse): [string, string][] {
  const asBytes = (value: string): string =>
    Array.from(new TextEncoder().encode(value), (byte) => String.fromCharCode(byte)).join('');
  return Object.entries(headers).map(([name, value]) => [
    name,
    /[^\0-\x7f]/.test(value) ? asBytes(value) : value,
  ]);
}

interface Body {
  stream: ReadableStream<Uint8Array>;
  /** This is aborted at the end of the body. Its reason is the error, or null if there was none. */
  ended: AbortSignal;
}

function bodyOf(bridge: FetchBridge, callId: string, head: ApiResponse, signal: AbortSignal): Body {
  const cancel = cancelOf(bridge, callId);
  const ended = new AbortController();

  async function pull(controller: ReadableByteStreamController): Promise<void> {
    const result = await bridge.readStream({ callId });
    if (ended.signal.aborted) return;
    if (!result.ok) {
      ended.abort(new FetchError(result.error));
      return controller.error(ended.signal.reason);
    }
    const { bytes, done } = result.value;
    if (bytes.length > 0) controller.enqueue(bytes as Uint8Array<ArrayBuffer>);
    if (!done) return;
    ended.abort(null);
    controller.close();
    controller.byobRequest?.respond(0);
  }

  const source: UnderlyingByteSource = {
    type: 'bytes',
    pull,
    async start(controller) {
      const abort = (): void => {
        ended.abort(signal.reason);
        cancel();
        controller.error(signal.reason);
      };
      signal.addEventListener('abort', abort, { signal: ended.signal });
      // After these reads, main is asked only when the caller reads, and so can tell when nobody does.
      for (let reads = isEventStream(head.headers) ? 0 : readAhead.reads; reads > 0; reads--) {
        if (ended.signal.aborted || -(controller.desiredSize ?? 0) >= readAhead.bytes) return;
        await pull(controller);
      }
    },
    cancel() {
      ended.abort(null);
      cancel();
    },
  };
  const stream = new ReadableStream(source);
  abandoned.register(stream, cancel);
  return { stream, ended: ended.signal };
}

function responseOf(
  head: ApiResponse,
  method: string | undefined,
  body: Body | undefined,
  signal: AbortSignal,
): Response {
  const hasBody = method !== 'HEAD' && !statusesWithoutBody.has(head.status);
  // Servers send statuses up to 999, which `fetch` reports but the constructor refuses.
  const response = new Response(hasBody ? (body?.stream ?? (head.body as Uint8Array<ArrayBuffer>)) : null, {
    status: Math.min(head.status, 599),
    headers: responseHeaders(head),
  });
  const describe = (target: Response): Response => {
    // Chromium's own readers replace the error of a body with "Failed to fetch", which has no code.
    for (const name of ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'] as const) {
      // Chromium 130 has no `bytes`.
      if (!(name in Response.prototype)) continue;
      const read: () => Promise<unknown> = Response.prototype[name].bind(target);
      const value = (): Promise<unknown> =>
        signal.aborted
          ? Promise.reject(signal.reason as Error)
          : read().catch((error: unknown) => {
              throw body?.ended.reason ?? error;
            });
      Object.defineProperty(target, name, { value, writable: true, configurable: true });
    }
    return Object.defineProperties(target, {
      url: { value: head.url },
      redirected: { value: head.redirected },
      status: { value: head.status },
      clone: { value: () => describe(Response.prototype.clone.call(target)), writable: true },
    });
  };
  return describe(response);
}

/** Gives what to ask the person for, if the call failed because the token of its API needs their consent. */
async function consentFor(
  bridge: FetchBridge,
  { accountId, url }: Input<'request'>,
  { code }: Failure,
): Promise<StepUp | undefined> {
  if (code !== 'sign_in_required' && code !== 'access_denied' && code !== 'provider_error') return undefined;
  // The page's copy of the state may not have the problem yet.
  const account = (await bridge.getState()).accounts.find(({ id }) => id === accountId);
  return account?.status === 'active' ? missingConsent(account, url) : undefined;
}

async function send(
  bridge: FetchBridge,
  call: Input<'request'>,
  signal: AbortSignal,
  mayStepUp: boolean,
): Promise<Response> {
  signal.throwIfAborted();
  const callId = `fetch-${Math.random()}-${++callCount}`;
  const cancel = cancelOf(bridge, callId);
  signal.addEventListener('abort', cancel);
  try {
    const result = await bridge.request({ ...call, callId, stream: 'auto', replaceToken: true });
    const stepUp = result.ok ? result.value.stepUp : await consentFor(bridge, call, result.error);
    // The refusal is read ahead while the person decides, since it is the response if they decline.
    const body =
      result.ok && result.value.deferred ? bodyOf(bridge, callId, result.value, signal) : undefined;

    if (stepUp && mayStepUp && (await bridge.requestStepUp?.(call.accountId, stepUp, signal))) {
      body?.stream.cancel().catch(() => undefined);
      return await send(bridge, call, signal, false);
    }
    signal.throwIfAborted();
    if (!result.ok) throw new FetchError(result.error);
    return responseOf(result.value, call.method, body, signal);
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}

/**
 * Gives a standard `fetch` that calls an account's APIs through the main process, which adds the token.
 * A relative URL resolves against the account's first API.
 */
export function createBridgeFetch(
  bridge: FetchBridge,
  accountId: string,
  { repeatable = true }: FetchOptions = {},
): typeof fetch {
  return async (input, init) => {
    const given = input instanceof Request ? input.url : String(input);
    const url = bridge.addressOf?.(accountId, given) ?? given;
    // The request settles all but the address. The main process judges that.
    const request = new Request(input instanceof Request ? input : 'https://unused.invalid/', init);
    checkOptions(request);
    // The request's own signal would stop following the caller's once the request is garbage.
    const signal = init?.signal ?? (input instanceof Request ? input : request).signal;
    const call = {
      accountId,
      url,
      method: request.method,
      headers: requestHeaders(request, init?.headers),
      body: typeof init?.body === 'string' ? init.body : await bytesOf(request),
      redirect: request.redirect,
      repeatable,
    };
    return send(bridge, call, signal, true);
  };
}
