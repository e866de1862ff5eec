import type { FinalResponse } from './request/api-call.ts';

const nothing = new Uint8Array();

/** Turns a response's chunks into the bytes that the window or a file may get: redacted, and cut to the range. */
export class BodyFilter {
  readonly #final: FinalResponse;
  /** These bytes could begin a token, so they wait for the next chunk. */
  #held: Uint8Array = nothing;
  #position = 0;

  constructor(final: FinalResponse) {
    this.#final = final;
  }

  /** The chunk is redacted in place. */
  push(chunk: Uint8Array): Uint8Array {
    // A long response may come to show a token that was issued after it began.
    const redactor = this.#final.redactor();
    const bytes = this.#held.length === 0 ? chunk : Buffer.concat([this.#held, chunk]);
    redactor.bytes(bytes);
    const settled = redactor.settledLength(bytes);
    if (settled === bytes.length) {
      this.#held = nothing;
      return this.#cut(bytes);
    }
    this.#held = bytes.subarray(settled);
    return this.#cut(bytes.subarray(0, settled));
  }

  end(): Uint8Array {
    return this.#cut(this.#held);
  }

  #cut(bytes: Uint8Array): Uint8Array {
    const { cut } = this.#final;
    if (!cut) return bytes;
    const position = this.#position;
    this.#position += bytes.length;
    return bytes.subarray(Math.max(cut.start - position, 0), Math.max(cut.end - position, 0));
  }
}
