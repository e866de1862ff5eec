import { joinBytes } from '../../../shared/deferred-body.ts';
import type { StreamChunk } from '../../../shared/views.ts';
import { limits } from '../limits.ts';
import { invalidInput } from '../rules/headers.ts';

/** One body on its way from the network to a caller. The writer waits while a full read is queued. */
export class Outlet {
  /** This counts the bytes that are queued. */
  size = 0;
  /** This is set once no more will be written. */
  ended: { failure?: unknown } | undefined;
  #chunks: Uint8Array[] = [];
  #reader: { least: number; wake: () => void } | undefined;
  #onRoom: (() => void) | undefined;

  write(bytes: Uint8Array): Promise<void> | undefined {
    if (bytes.length === 0) return undefined;
    this.#chunks.push(bytes);
    this.size += bytes.length;
    if (this.#reader && this.#has(this.#reader.least)) this.#reader.wake();
    return this.#has(limits.read) ? new Promise((resolve) => (this.#onRoom = resolve)) : undefined;
  }

  #has(bytes: number): boolean {
    return this.size >= bytes || this.#chunks.length >= limits.chunks;
  }

  end(failure?: unknown): void {
    this.ended ??= { failure };
    this.#reader?.wake();
  }

  /** Waits until that many bytes or a full read are queued, the body has ended, or the milliseconds have passed. */
  async filled(least: number, milliseconds?: number): Promise<void> {
    if (this.#reader) throw invalidInput('A read of that stream is waiting already. Let it finish first.');
    if (this.#has(least) || this.ended) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((wake) => {
      this.#reader = { least, wake };
      if (milliseconds !== undefined) timer = setTimeout(wake, milliseconds);
    });
    clearTimeout(timer);
    this.#reader = undefined;
  }

  /** Gives the first bytes, and leaves them queued. */
  peek(count: number): Uint8Array {
    return Buffer.concat(this.#chunks, Math.min(count, this.size));
  }

  /** What came before a failure is given first. */
  take(): StreamChunk {
    if (this.size === 0 && this.ended?.failure) throw this.ended.failure;
    // The bridge copies a view's whole buffer, so each read gets one of its own.
    const bytes = joinBytes(this.#chunks, Math.min(this.size, limits.read));
    this.size -= bytes.length;
    // Only the last chunk can reach past a full read.
    this.#chunks = this.size > 0 ? [this.#chunks.at(-1)!.subarray(-this.size)] : [];
    if (this.size < limits.read) this.#onRoom?.();
    return { bytes, done: this.size === 0 && this.ended !== undefined && !this.ended.failure };
  }
}
