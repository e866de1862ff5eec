import type { StreamChunk } from '../../../shared/views.ts';
import { limits } from '../limits.ts';
import { invalidInput } from '../rules/headers.ts';
import { ByteQueue } from './byte-queue.ts';

/** One body on its way from the network to a caller. The writer waits while a full read is queued. */
export class Outlet {
  readonly queue = new ByteQueue();
  #end: { failure?: unknown } | undefined;
  #reader: { least: number; wake: () => void } | undefined;
  #onRoom: (() => void) | undefined;

  /** This is set once no more will be written. */
  get ended(): { failure?: unknown } | undefined {
    return this.#end;
  }

  write(bytes: Uint8Array): Promise<void> | undefined {
    this.queue.push(bytes);
    if (this.#reader && this.queue.length >= this.#reader.least) this.#reader.wake();
    return this.queue.length < limits.read ? undefined : new Promise((resolve) => (this.#onRoom = resolve));
  }

  end(failure?: unknown): void {
    this.#end ??= { failure };
    this.#reader?.wake();
  }

  /** Drops what is queued, so that the next read fails. */
  destroy(failure: unknown): void {
    this.queue.clear();
    this.#end = { failure };
    this.#reader?.wake();
    this.#onRoom?.();
  }

  /** Waits until that many bytes are queued, the body has ended, or the milliseconds have passed. */
  async filled(least: number, milliseconds?: number): Promise<void> {
    if (this.#reader) throw invalidInput('A read of that stream is waiting already. Let it finish first.');
    if (this.queue.length >= least || this.#end) return;
    let timer: NodeJS.Timeout | undefined;
    await new Promise<void>((wake) => {
      this.#reader = { least, wake };
      if (milliseconds !== undefined) timer = setTimeout(wake, milliseconds);
    });
    clearTimeout(timer);
    this.#reader = undefined;
  }

  /** What came before a failure is given first. */
  take(): StreamChunk {
    if (this.queue.length === 0 && this.#end?.failure) throw this.#end.failure;
    const bytes = this.queue.take(limits.read);
    if (this.queue.length < limits.read) this.#onRoom?.();
    return { bytes, done: this.queue.length === 0 && this.#end !== undefined && !this.#end.failure };
  }
}
