import { randomUUID } from 'node:crypto';
import { access, constants, open, realpath, rename, rm, stat, type FileHandle } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Reply } from './api-call.ts';
import { fileFailure, notAFile } from './file-choice.ts';
import { cancelled } from './gate.ts';
import { KiB } from './limits.ts';

/** Writes beside the file and then takes its place, so that a failure leaves everything as it was. */
export async function replaceFile<T>(
  chosen: string,
  signal: AbortSignal,
  write: (file: FileHandle) => Promise<T>,
): Promise<T> {
  const path = await realpath(chosen).catch(() => chosen);
  const partial = join(dirname(path), `.${randomUUID()}.part`);
  try {
    const old = await stat(path).catch(() => undefined);
    if (old && !old.isFile()) throw notAFile();
    // A rename would replace even a file that the person has made read-only.
    if (old) await access(path, constants.W_OK);
    const file = await open(partial, 'wx', old ? old.mode & 0o666 : 0o666);
    let result: T;
    try {
      result = await write(file);
      // Otherwise a power cut could cost both the old content and the new.
      if (old) await file.datasync();
    } finally {
      await file.close();
    }
    if (signal.aborted) throw cancelled();
    await rename(partial, path);
    return result;
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw fileFailure(error, 'saved', basename(chosen));
  }
}

const batch = 512 * KiB;

/** Streams an answer to a file with its secrets blanked, and gives the number of bytes written. */
export async function writeBody(
  { response, blanker, cut }: Reply,
  file: FileHandle,
  onBytes: (bytes: number) => void,
): Promise<number> {
  const { start, end } = cut ?? { start: 0, end: Infinity };
  const within = (offset: number): number => Math.min(Math.max(offset, start), end) - start;
  const buffer = Buffer.allocUnsafeSlow(batch + blanker.longest);
  /** The place in the body of the buffer's first byte. */
  let position = 0;
  let filled = 0;

  /** The last `keep` bytes stay, as a secret may have begun in them. */
  async function flush(keep: number): Promise<void> {
    blanker.bytes(buffer.subarray(0, filled));
    const ready = filled - keep;
    const from = Math.max(start - position, 0);
    const to = Math.min(end - position, ready);
    if (from < to) await file.writeFile(buffer.subarray(from, to));
    buffer.copyWithin(0, ready, filled);
    position += ready;
    filled = keep;
  }

  for await (const chunk of response.body) {
    for (let taken = 0; taken < chunk.length;) {
      const piece = chunk.subarray(taken, taken + buffer.length - filled);
      buffer.set(piece, filled);
      filled += piece.length;
      taken += piece.length;
      if (filled === buffer.length) await flush(blanker.longest);
    }
    onBytes(within(position + filled));
  }
  await flush(0);
  return within(position);
}
