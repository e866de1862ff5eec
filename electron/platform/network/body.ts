import type { FoyerError } from '../../../shared/errors.ts';

/** This many bytes may wait for a slow reader before the network is paused. */
const readAhead = 256 * 1024;

/** Each chunk takes about this much memory beyond its bytes, which is most of what a tiny event takes. */
const overhead = 1024;

export interface Source {
  pause(): void;
  resume(): void;
  discard(): void;
}

/** A response's body. Node's own stream iterator costs more than the rest of a small call's JavaScript. */
export class IncomingBody implements AsyncIterableIterator<Uint8Array> {
  readonly #source: Source;
  readonly #chunks: Uint8Array[] = [];
  #bytes = 0;
  #paused = false;
  #outcome: 'complete' | FoyerError | undefined;
  #wake: (() => void) | undefined;

  constructor(source: Source) {
    this.#source = source;
  }

  push(chunk: Uint8Array): void {
    if (this.#outcome) return;
    this.#chunks.push(chunk);
    this.#bytes += chunk.length + overhead;
    if (this.#bytes > readAhead && !this.#wake && !this.#paused) {
      this.#paused = true;
      this.#source.pause();
    }
    this.#wakeReader();
  }

  end(failure?: FoyerError): void {
    this.#outcome ??= failure ?? 'complete';
    // What came before a broken connection is still read: on a stream, those are whole events.
    if (failure?.code === 'cancelled') this.#chunks.length = 0;
    this.#wakeReader();
  }

  #wakeReader(): void {
    this.#wake?.();
    this.#wake = undefined;
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    while (this.#chunks.length === 0) {
      if (this.#outcome === 'complete') return { done: true, value: undefined };
      if (this.#outcome) throw this.#outcome;
      await new Promise<void>((resolve) => (this.#wake = resolve));
    }
    const value = this.#chunks.shift()!;
    this.#bytes -= value.length + overhead;
    if (this.#paused && this.#bytes <= readAhead && !this.#outcome) {
      this.#paused = false;
      this.#source.resume();
    }
    return { done: false, value };
  }

  return(): Promise<IteratorResult<Uint8Array>> {
    this.#source.discard();
    return Promise.resolve({ done: true, value: undefined });
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
