import type { Readable, Writable } from 'node:stream';
import type { AuthInfo, ClientRequest, IncomingMessage } from 'electron';
import { FoyerError, UnclearFailure } from '../../../shared/errors.ts';
import { Deadline } from '../../deadline.ts';
import type { HttpRequest, HttpResponse, Log } from '../../ports.ts';
import { IncomingBody } from './body.ts';
import { explainFault, faultOf, type NetworkFault } from './faults.ts';
import type { FindLogin, Login } from './proxy-login.ts';
import { removeAddedHeader } from './sniffing.ts';

const idleSeconds = 60;
/** A body above this size may take long to send, so its progress is watched. */
const longBody = 64 * 1024;
const ignore = (): void => {};

export interface TransactionDependencies {
  log: Log;
  findLogin: FindLogin;
  onEnd(transaction: Transaction): void;
}

export function cancellation(reason?: unknown): FoyerError {
  return reason instanceof FoyerError ? reason : new FoyerError('cancelled', 'The call was cancelled.');
}

function joined(headers: Record<string, string | string[]>): Record<string, string> {
  const result: Record<string, string> = {};
  for (const name in headers) {
    const value = headers[name]!;
    result[name.toLowerCase()] = typeof value === 'string' ? value : value.join(', ');
  }
  removeAddedHeader(result);
  return result;
}

/** Electron reports HTTP/2 as 1.1. It shows in having no reason phrase and no header about the connection. */
const isMultiplexed = (url: string, { statusMessage, headers }: IncomingMessage): boolean =>
  statusMessage === '' &&
  url.startsWith('https:') &&
  !(headers.connection ?? headers['keep-alive'] ?? headers['transfer-encoding']);

/** One request on Chromium's network stack, from its first byte to the end of its response. */
export class Transaction {
  readonly request: HttpRequest;
  readonly response: Promise<HttpResponse>;
  responded = false;
  /** The body's reader has fallen behind. */
  paused = false;
  fault: NetworkFault | undefined;

  readonly #client: ClientRequest;
  readonly #deps: TransactionDependencies;
  readonly #startedAt = performance.now();
  #resolve: (response: HttpResponse) => void = ignore;
  #reject: (failure: FoyerError) => void = ignore;
  #body: IncomingBody | undefined;
  #multiplexed: boolean | undefined;
  #ended = false;
  #idleTimer: Deadline | undefined;
  #uploadWatch: NodeJS.Timeout | undefined;
  #stopWriting: () => void = ignore;
  #login: Login | undefined;

  constructor(client: ClientRequest, request: HttpRequest, deps: TransactionDependencies) {
    const { body, signal } = request;
    this.request = request;
    this.#client = client;
    this.#deps = deps;
    this.response = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });

    client.on('response', (message) => this.#receive(message));
    client.on('redirect', (status, _method, _url, headers) => {
      this.#respond(status, headers, { pause: ignore, resume: ignore }).end();
      this.#end();
      client.abort();
    });
    client.on('login', (challenge, respond) => void this.#logIn(challenge, respond));
    client.on('error', this.#onError);
    signal?.addEventListener('abort', this.#onAbort);
    this.#startIdleTimer();

    if (body === undefined) client.end();
    else if (body instanceof Uint8Array) this.#sendBytes(body);
    else this.#sendStream(body).catch((error: unknown) => this.#fail(cancellation(error)));
  }

  /** Restarts the idle timeout. */
  resetIdleTimer(): void {
    this.#idleTimer?.restart();
  }

  #startIdleTimer(): void {
    if (this.#ended || (this.responded && this.request.longLived)) return;
    this.#idleTimer ??= new Deadline(idleSeconds * 1000, this.#onIdle);
  }

  /** Time spent waiting for the person, or for the body's reader, is not the server's silence. */
  #stopIdleTimer(): void {
    this.#idleTimer?.cancel();
    this.#idleTimer = undefined;
  }

  #sendBytes(body: Uint8Array): void {
    if (body.length > longBody) {
      let sent = 0;
      this.#uploadWatch = setInterval(() => {
        const { current } = this.#client.getUploadProgress();
        if (current <= sent) return;
        this.resetIdleTimer();
        sent = current;
        this.request.onSent?.(sent);
      }, 100);
    }
    this.#client.end(Buffer.from(body.buffer, body.byteOffset, body.length));
  }

  async #sendStream(body: AsyncIterable<Uint8Array>): Promise<void> {
    const client = this.#client;
    for await (const chunk of body) {
      if (this.#ended) return;
      if (chunk.length === 0) continue;
      // The encoding is set only now, because Electron throws when a chunked request ends without a chunk.
      const first = !client.chunkedEncoding;
      if (first) client.chunkedEncoding = true;
      const written = await new Promise<boolean>((resolve) => {
        this.#stopWriting = () => resolve(false);
        const bytes = Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
        client.write(bytes, undefined, (error?: unknown) => resolve(!error));
        // When a server stops reading, Electron's inner stream fails as well, and nothing else listens to it.
        if (first) (client as { _body?: Writable })._body?.on('error', ignore);
      });
      if (!written) return;
      this.resetIdleTimer();
    }
    if (!this.#ended) client.end();
  }

  #receive(message: IncomingMessage): void {
    // Electron's types leave out that the message is a stream.
    const stream = message as unknown as Readable;
    this.#multiplexed = isMultiplexed(this.request.url, message);
    const body = this.#respond(message.statusCode, message.headers, {
      pause: () => {
        this.paused = true;
        stream.pause();
        this.#stopIdleTimer();
      },
      resume: () => {
        this.paused = false;
        stream.resume();
        this.#startIdleTimer();
      },
    });
    if (this.request.longLived) this.#stopIdleTimer();
    else this.resetIdleTimer();
    stream.on('error', this.#onError);
    stream.on('end', () => {
      body.end();
      this.#end();
    });
    stream.on('data', (chunk: Buffer) => {
      this.resetIdleTimer();
      body.push(chunk);
    });
  }

  #respond(
    status: number,
    headers: Record<string, string | string[]>,
    flow: { pause: () => void; resume: () => void },
  ): IncomingBody {
    const discard = (): void => this.#fail(cancellation());
    const body = new IncomingBody({ pause: flow.pause, resume: flow.resume, discard });
    this.#body = body;
    this.responded = true;
    this.#resolve({ status, headers: joined(headers), body, discard, multiplexed: this.#multiplexed });
    return body;
  }

  async #logIn(challenge: AuthInfo, respond: (user?: string, password?: string) => void): Promise<void> {
    // A server's own challenge is a response like any other.
    if (!challenge.isProxy) return respond();
    const proxy = `${challenge.host}:${challenge.port}`;
    this.#stopIdleTimer();
    const { unattended } = this.request;
    this.#login = await this.#deps.findLogin(proxy, {
      startedAt: this.#startedAt,
      refused: this.#login,
      unattended,
    });
    if (this.#ended) return;
    if (!this.#login) {
      const message = `The network's proxy, ${proxy}, needs a login. Try again and enter it when asked.`;
      return this.#fail(new FoyerError('offline', message));
    }
    this.#startIdleTimer();
    respond(this.#login.user, this.#login.password);
  }

  readonly #onError = (error: Error): void => {
    const fault = faultOf(error);
    // Any other error is a write to an upload that has stopped; the response or the real fault follows.
    if (fault) this.breakOff(fault);
  };

  breakOff(fault: NetworkFault): void {
    if (this.#ended) return;
    this.fault = fault;
    const { origin, host } = new URL(this.request.url);
    this.#deps.log({ event: 'network-fault', origin, fault });
    this.#fail(explainFault(fault, host));
  }

  readonly #onIdle = (): void => {
    const { origin, host } = new URL(this.request.url);
    this.#deps.log({ event: 'network-fault', origin, fault: 'ERR_TIMED_OUT' });
    const message = `${host} was silent for ${idleSeconds} seconds. Check your network, then try again.`;
    this.#fail(new UnclearFailure('timeout', message));
  };

  readonly #onAbort = (): void => this.#fail(cancellation(this.request.signal?.reason));

  #fail(failure: FoyerError): void {
    if (this.#ended) return;
    this.#end();
    this.#client.abort();
    if (this.#body) this.#body.end(failure);
    else this.#reject(failure);
  }

  #end(): void {
    if (this.#ended) return;
    this.#ended = true;
    this.#stopIdleTimer();
    clearInterval(this.#uploadWatch);
    this.#stopWriting();
    this.request.signal?.removeEventListener('abort', this.#onAbort);
    this.#deps.onEnd(this);
  }
}
