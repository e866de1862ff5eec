// A body crosses the bridge in one way: it comes with its response if all of it is there, and is otherwise read
// with `readStream`. What main sends to a busy page piles up in shared memory, so the reader sets the pace.
import { randomUUID } from 'node:crypto';
import { isEventStream, type Deferrable } from '../../../shared/deferred-body.ts';
import type { FileResponse, StreamChunk } from '../../../shared/views.ts';
import { limits } from '../limits.ts';
import type { Slot } from '../queue/scheduler.ts';
import { unlessAborted } from '../queue/places.ts';
import type { FinalResponse } from '../request/api-call.ts';
import { invalidInput } from '../rules/headers.ts';
import { Outlet } from './outlet.ts';
import { bridgeLimit, headOf, pump, type SizeLimit } from './response.ts';

export interface DeliveryOptions {
  /** These are the options of `request`. With no `stream`, the caller wants the whole body, up to `limit`. */
  stream?: boolean | 'auto';
  callId?: string;
  limit?: SizeLimit;
  /** Defers even a small body, and gives `done` in a read of its own, so the call keeps its place until then. */
  paced?: boolean;
  /** Gives further fields of the response, from the first bytes of a whole body. */
  describe?: (start: Uint8Array) => Partial<FileResponse>;
}

/** With `stream: 'auto'`, the head waits this many milliseconds for the end of the body, to save a message. */
const grace = 5;
/** This many cancelled bodies are remembered, so that a read that comes late is told why it fails. */
const rememberedCancels = 1000;

interface Deferred {
  outlet: Outlet;
  stream: DeliveryOptions['stream'];
  paced: boolean;
  slot: Slot;
  onEnd: () => void;
}

const inSeconds = (seconds: number): number => performance.now() + seconds * 1000;

/** Hands one caller its responses, no faster than it takes them. */
export class Delivery {
  readonly #deferred = new Map<string, Deferred>();
  readonly #cancelled = new Map<string, unknown>();
  /** These count the bytes sent unasked, and how many of them the caller is known to have taken. */
  #sent = 0;
  #confirmed = 0;

  /** Resolves to the response with its body, or else responds without, and resolves once that has been read. */
  async deliver(
    final: FinalResponse,
    slot: Slot,
    respond: (response: Deferrable<FileResponse>) => void,
    { stream, callId, limit = bridgeLimit, paced = stream === true, describe }: DeliveryOptions = {},
  ): Promise<FileResponse> {
    const id = (stream || paced) && callId ? callId : randomUUID();
    const outlet = new Outlet();
    void pump(final, outlet, stream ? undefined : limit);
    try {
      if (!stream) await unlessAborted(outlet.filled(limits.read), slot.signal);
      else if (stream === 'auto' && !isEventStream(final.headers)) await outlet.filled(limits.read, grace);
      if (!stream && outlet.ended?.failure) throw outlet.ended.failure;

      const response = { ...headOf(final), ...describe?.(outlet.peek(64)) };
      for (const name in response.headers) this.#sent += name.length + response.headers[name]!.length;
      const complete = !paced && outlet.ended && !outlet.ended.failure;
      if (complete && this.#sent + outlet.size - this.#confirmed <= limits.unconfirmed) {
        this.#sent += outlet.size;
        response.body = outlet.take().bytes;
        return response;
      }

      if (stream) await slot.keepOpen().catch((error: unknown) => Promise.reject(final.shown(error)));
      const sentBefore = this.#sent;
      const { promise: read, resolve: onEnd } = Promise.withResolvers<void>();
      slot.signal.throwIfAborted();
      this.#cancelled.delete(id);
      this.#deferred.set(id, { outlet, stream, paced, slot, onEnd });
      // Unless the page is busy, the preload and `createFetch` make a first read at once.
      const readAtOnce = !stream || (stream === 'auto' && !isEventStream(final.headers));
      slot.abandonedAt = inSeconds(readAtOnce ? limits.unread.busy : limits.unread.stopped);
      respond(stream === true ? response : { ...response, deferred: { callId: id } });
      await unlessAborted(read, slot.signal);
      // Messages arrive in order, so a caller that has read this body has taken all that was sent before it.
      this.#confirmed = Math.max(this.#confirmed, sentBefore);
      return response;
    } catch (error) {
      outlet.end(error);
      final.response.discard();
      if (this.#deferred.has(id)) this.#cancelled.set(id, error);
      if (this.#cancelled.size > rememberedCancels)
        this.#cancelled.delete(this.#cancelled.keys().next().value!);
      throw error;
    } finally {
      this.#deferred.delete(id);
    }
  }

  async *chunks(callId: string): AsyncIterable<Uint8Array> {
    for (let last: StreamChunk | undefined; !last?.done;) yield (last = await this.read(callId)).bytes;
  }

  async read(callId: string): Promise<StreamChunk> {
    const body = this.#deferred.get(callId);
    if (!body) {
      if (this.#cancelled.has(callId)) throw this.#cancelled.get(callId);
      throw invalidInput('No stream with that callId is open. Send a request with stream: true first.');
    }
    const { outlet, stream, paced, slot, onEnd } = body;
    slot.abandonedAt = Infinity;
    await outlet.filled(stream ? 1 : limits.read);
    slot.abandonedAt = inSeconds(stream ? limits.unread.stopped : limits.unread.busy);
    if (outlet.size === 0) onEnd();
    const { bytes, done } = outlet.take();
    if (paced && bytes.length > 0) return { bytes, done: false };
    if (done) onEnd();
    return { bytes, done };
  }
}
