import type { FileHandle } from 'node:fs/promises';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import type { FinalResponse } from '../request/api-call.ts';
import { bodyFilter } from '../response/body-filter.ts';
import { KiB } from '../limits.ts';

/** `file.createWriteStream` either closes the file or keeps it from ever closing. */
function writerTo(file: FileHandle): Writable {
  async function write(chunks: Buffer[]): Promise<void> {
    const { bytesWritten } = await file.writev(chunks);
    const size = chunks.reduce((sum, { length }) => sum + length, 0);
    // A disk that fills up gives a short count, and its error only at the next write.
    if (bytesWritten < size) await file.writeFile(Buffer.concat(chunks).subarray(bytesWritten));
  }
  return new Writable({
    highWaterMark: 512 * KiB,
    writev: (entries, done) =>
      void write(entries.map(({ chunk }) => chunk as Buffer)).then(() => done(), done),
  });
}

/** Streams a response to a file with its secrets redacted, and gives the number of bytes written. */
export async function writeBody(
  final: FinalResponse,
  file: FileHandle,
  onBytes: (bytes: number) => void,
): Promise<number> {
  const filter = bodyFilter(final);
  const { start, end } = final.cut ?? { start: 0, end: Infinity };
  let received = 0;
  const wanted = (): number => Math.min(Math.max(received, start), end) - start;

  async function* filtered(): AsyncGenerator<Uint8Array> {
    for await (const chunk of final.response.body) {
      received += chunk.length;
      onBytes(wanted());
      yield filter.push(chunk);
    }
    yield filter.end();
  }

  await pipeline(filtered, writerTo(file));
  return wanted();
}
