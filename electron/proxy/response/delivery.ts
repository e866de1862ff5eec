// What main sends to a busy page piles up in shared memory. So the window pulls every body that is long or
// endless, and its pace is the only buffer rule.
import { randomUUID } from 'node:crypto';
import type { Deferrable } from '../../../shared/deferred-body.ts';
import type { ApiResponse, StreamChunk } from '../../../shared/views.ts';
import type { FinalResponse } from '../request/api-call.ts';
import { BodyFilter } from '../body-filter.ts';
import { ByteQueue } from './byte-queue.ts';
import { invalidInput } from '../rules/headers.ts';
import { limits } from '../limits.ts';
import { headOf } from './response.ts';
import { cancelled, unlessAborted } from '../queue/semaphore.ts';

/** Settles the window's call while its work in main goes on. */
export type Respond<Response> = (response: Deferrable<Response>) => void;

/** This many cancelled streams are remembered, so that a read that comes late is told why it fails. */
const rememberedCancels = 1000;

/** One body that waits for the window's reads. */
class Outlet {
  readonly queue: ByteQueue;
  readonly #emptied = Promise.withResolvers<void>();
  /** With this, the last bytes come together with `done`, which saves a read. */
  readonly #whole: boolean;
  #end: { failure?: unknown } | undefined;
  #onData: (() => void) | undefined;
  #onRoom: (() => void) | undefined;

  constructor(whole?: ByteQueue) {
    this.queue = whole ?? new ByteQueue();
    this.#whole = whole !== undefined;
    if (whole) this.#end = {};
  }

  /** Resolves when the window has read the end of the body, or its failure. */
  get emptied(): Promise<void> {
    return this.#emptied.promise;
  }

  /** Returns a promise if the writer must wait for a read. */
  write(bytes: Uint8Array): Promise<void> | undefined {
    this.queue.push(bytes);
    if (bytes.length > 0) this.#onData?.();
    return this.queue.length < limits.read ? undefined : new Promise((resolve) => (this.#onRoom = resolve));
  }

  end(failure?: unknown): void {
    this.#end ??= { failure };
    this.#onData?.();
    this.#onRoom?.();
  }

  async read(): Promise<StreamChunk> {
    if (this.#onData) throw invalidInput('A read of that stream is waiting already. Let it finish first.');
    if (this.queue.length === 0 && !this.#end) {
      await new Promise<void>((resolve) => (this.#onData = resolve));
      this.#onData = undefined;
    }
    const bytes = this.queue.take(limits.read);
    if (this.queue.length < limits.read) this.#onRoom?.();
    const done = this.#whole ? this.queue.length === 0 : bytes.length === 0;
    if (done) this.#emptied.resolve();
    if (done && this.#end?.failure) throw this.#end.failure;
    return { bytes, done };
  }
}

async function pump(final: FinalResponse, outlet: Outlet): Promise<void> {
  const filter = new BodyFilter(final);
  for await (const chunk of final.response.body) await outlet.write(filter.push(chunk));
  void outlet.write(filter.end());
}

/** Hands responses to the window, no faster than it takes them. */
export class Delivery {
  readonly #outlets = new Map<string, Outlet>();
  readonly #cancelled = new Set<string>();
  /** These count the bytes sent unasked, and how many of them the window is known to have taken. */
  #sent = 0;
  #confirmed = 0;

  /** Gives a short body with its response. Any other is deferred, and this resolves once it has been read. */
  async whole<Response extends ApiResponse>(
    head: Response,
    body: ByteQueue,
    signal: AbortSignal,
    respond: Respond<Response>,
  ): Promise<Response> {
    for (const name in head.headers) this.#sent += name.length + head.headers[name]!.length;
    if (body.length <= limits.read && this.#sent + body.length - this.#confirmed <= limits.unconfirmed) {
      this.#sent += body.length;
      head.body = body.take();
      return head;
    }
    const sentBefore = this.#sent;
    const deferred = { callId: randomUUID(), total: body.length };
    await this.#serve(deferred.callId, new Outlet(body), signal, () => respond({ ...head, deferred }));
    // Messages arrive in order, so a window that has read this body has taken all that was sent before it.
    this.#confirmed = Math.max(this.#confirmed, sentBefore);
    return head;
  }

  /** Responds at once, and resolves when the window has read the stream's end. */
  async stream(
    callId: string,
    final: FinalResponse,
    signal: AbortSignal,
    respond: Respond<ApiResponse>,
  ): Promise<ApiResponse> {
    const outlet = new Outlet();
    const head = headOf(final);
    void pump(final, outlet).then(
      () => outlet.end(),
      (error: unknown) => outlet.end(final.shown(error)),
    );
    await this.#serve(callId, outlet, signal, () => respond(head));
    return head;
  }

  async read(callId: string): Promise<StreamChunk> {
    const outlet = this.#outlets.get(callId);
    if (outlet) return outlet.read();
    if (this.#cancelled.has(callId)) throw cancelled();
    throw invalidInput('No stream with that callId is open. Send a request with stream: true first.');
  }

  async #serve(callId: string, outlet: Outlet, signal: AbortSignal, announce: () => void): Promise<void> {
    this.#cancelled.delete(callId);
    this.#outlets.set(callId, outlet);
    try {
      if (signal.aborted) throw cancelled();
      announce();
      await unlessAborted(outlet.emptied, signal);
    } catch (error) {
      outlet.queue.clear();
      outlet.end(error);
      this.#cancelled.add(callId);
      if (this.#cancelled.size > rememberedCancels)
        this.#cancelled.delete(this.#cancelled.keys().next().value!);
      throw error;
    } finally {
      this.#outlets.delete(callId);
    }
  }
}
