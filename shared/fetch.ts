import { missingConsent } from './base-url.ts';
import type { Foyer, Input } from './contract.ts';
import { joinBytes } from './deferred-body.ts';
import type { ErrorCode, Failure } from './errors.ts';
import type { ApiResponse, StepUp } from './views.ts';

/** What `fetch` needs of Foyer. A page passes its bridge, and the main process its own calls. */
export interface FetchBridge extends Pick<Foyer, 'request' | 'readStream' | 'cancelRequest' | 'getState'> {
  /** Puts an API's challenge to the person, and resolves to whether they have signed in as it asks. */
  requestStepUp?(accountId: string, stepUp: StepUp, signal: AbortSignal): Promise<boolean>;
  /** Gives the address to call for the one that `fetch` was given. */
  addressOf?(accountId: string, given: string): string;
}

/** A call that got no response. It is a `TypeError`, as a network error of the standard `fetch` is. */
export class FetchError extends TypeError {
  readonly code: ErrorCode;

  constructor({ code, message }: Failure) {
    super(message);
    this.code = code;
  }
}

/** The bridge refuses a larger body. Checking here as well keeps an endless one from filling the page. */
const largestBody = 32 * 1024 * 1024;
/** Reading this far ahead lets a small response finish and free its place, even if nobody reads it. */
const readAhead = 256 * 1024;
const statusesWithoutBody = new Set([204, 205, 304]);

/** A page may hold two copies of this module, so a `callId` has a random part too. */
let callCount = 0;

/** Ends the call of a large response that was dropped before its end. */
const abandoned = new FinalizationRegistry<() => void>((cancel) => cancel());

/** It is made out here, because a closure beside the stream would keep that from being collected. */
const cancelOf = (bridge: FetchBridge, callId: string) => (): void => void bridge.cancelRequest({ callId });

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

/** `Headers` holds only Latin-1, so a wider value becomes its UTF-8 bytes, as it does in a browser. */
function headersOf({ headers }: ApiResponse): [string, string][] {
  const asBytes = (value: string): string =>
    Array.from(new TextEncoder().encode(value), (byte) => String.fromCharCode(byte)).join('');
  return Object.entries(headers).map(([name, value]) => [
    name,
    /[^\0-\xff]/.test(value) ? asBytes(value) : value,
  ]);
}

interface Body {
  stream: ReadableStream<Uint8Array>;
  /** This is aborted at the end of the body. Its reason is the error, or null if there was none. */
  ended: AbortSignal;
}

function bodyOf(bridge: FetchBridge, callId: string, signal: AbortSignal): Body {
  const cancel = cancelOf(bridge, callId);
  const ended = new AbortController();
  const source: UnderlyingByteSource = {
    type: 'bytes',
    start(controller) {
      const abort = (): void => {
        ended.abort(signal.reason);
        cancel();
        controller.error(signal.reason);
      };
      signal.addEventListener('abort', abort, { signal: ended.signal });
    },
    async pull(controller) {
      // A pull that enqueues nothing is not called again, so this one reads until it has bytes.
      for (let delivered = false; !delivered;) {
        const result = await bridge.readStream({ callId });
        if (ended.signal.aborted) return;
        if (!result.ok) {
          ended.abort(new FetchError(result.error));
          return controller.error(ended.signal.reason);
        }
        const { bytes, done } = result.value;
        delivered = bytes.length > 0 || done;
        if (bytes.length > 0) controller.enqueue(bytes as Uint8Array<ArrayBuffer>);
        if (done) {
          ended.abort(null);
          controller.close();
          controller.byobRequest?.respond(0);
        }
      }
    },
    cancel() {
      ended.abort(null);
      cancel();
    },
  };
  const stream = new ReadableStream(source, { highWaterMark: readAhead });
  abandoned.register(stream, cancel);
  return { stream, ended: ended.signal };
}

function responseOf(head: ApiResponse, method: string | undefined, body: Body | undefined): Response {
  const hasBody = method !== 'HEAD' && !statusesWithoutBody.has(head.status);
  // Servers send statuses up to 999, which `fetch` reports but the constructor refuses.
  const response = new Response(hasBody ? (body?.stream ?? (head.body as Uint8Array<ArrayBuffer>)) : null, {
    status: Math.min(head.status, 599),
    headers: headersOf(head),
  });
  const describe = (target: Response): Response => {
    // Chromium's own readers replace the error of a body with "Failed to fetch", which has no code.
    for (const name of ['arrayBuffer', 'blob', 'bytes', 'formData', 'json', 'text'] as const) {
      // Chromium 130 has no `bytes`.
      if (!(name in Response.prototype)) continue;
      const read: () => Promise<unknown> = Response.prototype[name].bind(target);
      const value = (): Promise<unknown> =>
        read().catch((error: unknown) => {
          throw body?.ended.reason ?? error;
        });
      Object.defineProperty(target, name, { value, writable: true, configurable: true });
    }
    return Object.defineProperties(target, {
      url: { value: head.url },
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
    const result = await bridge.request({ ...call, callId, stream: 'auto', repeatable: true });
    const stepUp = result.ok ? result.value.stepUp : await consentFor(bridge, call, result.error);
    // The refusal is read ahead while the person decides, since it is the response if they decline.
    const body = result.ok && result.value.deferred ? bodyOf(bridge, callId, signal) : undefined;

    if (stepUp && mayStepUp && (await bridge.requestStepUp?.(call.accountId, stepUp, signal))) {
      body?.stream.cancel().catch(() => undefined);
      return await send(bridge, call, signal, false);
    }
    signal.throwIfAborted();
    if (!result.ok) throw new FetchError(result.error);
    return responseOf(result.value, call.method, body);
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}

/**
 * Gives a standard `fetch` that calls an account's APIs through the main process, which adds the token.
 * A relative URL resolves against the account's first API.
 */
export function createBridgeFetch(bridge: FetchBridge, accountId: string): typeof fetch {
  return async (input, init) => {
    const given = input instanceof Request ? input.url : String(input);
    const url = bridge.addressOf?.(accountId, given) ?? given;
    // The request only settles the method, headers, body and signal. The main process judges the address.
    const request = new Request(input instanceof Request ? input : 'https://unused.invalid/', init);
    const { method, headers } = request;
    // The request's own signal would stop following the caller's once the request is garbage.
    const signal = init?.signal ?? (input instanceof Request ? input : request).signal;
    const call = {
      accountId,
      url,
      method,
      headers: Object.fromEntries(headers),
      body: await bytesOf(request),
    };
    return send(bridge, call, signal, true);
  };
}
