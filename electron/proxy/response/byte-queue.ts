/** Chunks go in as they arrive, and come out in pieces of any size. */
export class ByteQueue {
  length = 0;
  readonly #chunks: Uint8Array[] = [];

  push(chunk: Uint8Array): void {
    if (chunk.length > 0) this.#chunks.push(chunk);
    this.length += chunk.length;
  }

  clear(): void {
    this.#chunks.length = this.length = 0;
  }

  /** Gives the first 64 bytes, and leaves them in the queue. */
  peek(): Uint8Array {
    return Buffer.concat(this.#chunks, Math.min(64, this.length));
  }

  /** The bridge copies a view's whole buffer, so each piece gets one of its own, never a part of Node's pool. */
  take(most = Infinity): Uint8Array {
    const piece = new Uint8Array(Math.min(most, this.length));
    let emptied = 0;
    for (let filled = 0; filled < piece.length;) {
      const chunk = this.#chunks[emptied]!;
      const count = Math.min(chunk.length, piece.length - filled);
      piece.set(count === chunk.length ? chunk : chunk.subarray(0, count), filled);
      filled += count;
      if (count === chunk.length) emptied++;
      else this.#chunks[emptied] = chunk.subarray(count);
    }
    this.#chunks.splice(0, emptied);
    this.length -= piece.length;
    return piece;
  }
}
