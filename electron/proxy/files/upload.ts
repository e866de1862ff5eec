import { constants, open, type FileHandle } from 'node:fs/promises';
import { basename } from 'node:path';
import type { Input } from '../../../shared/contract.ts';
import { FoyerError } from '../../../shared/errors.ts';
import { notAFile } from '../../atomic-write.ts';
import type { ApiCall, Outgoing, FinalResponse } from '../request/api-call.ts';
import { fileFailure } from './file-picker.ts';
import { KiB, limits } from '../limits.ts';
import { MultipartFrame, type Payload } from '../request/payload.ts';

const chunkSize = 512 * KiB;
/** A piece is a multiple of 256 KiB, as Google Drive demands, and of 320 KiB, as OneDrive does. */
export const pieceSize = 2560 * KiB;
/** An upload fails after this many pieces in a row of which the server keeps nothing new. */
const stalls = 3;
const binary = 'application/octet-stream';

/** A file that the person chose. It is opened once, so that a retry sends the same file. */
export class ChosenFile {
  readonly name: string;
  readonly size: number;
  readonly #handle: FileHandle;

  private constructor(name: string, size: number, handle: FileHandle) {
    this.name = name;
    this.size = size;
    this.#handle = handle;
  }

  static async open(path: string): Promise<ChosenFile> {
    let handle: FileHandle | undefined;
    try {
      // Opening a named pipe would otherwise wait for a writer.
      handle = await open(path, constants.O_RDONLY | constants.O_NONBLOCK);
      const status = await handle.stat();
      if (!status.isFile()) throw notAFile();
      return new ChosenFile(basename(path), status.size, handle);
    } catch (error) {
      await handle?.close();
      throw fileFailure(error, 'read', basename(path));
    }
  }

  /** Fills the buffer, or as much of it as the file has left. */
  async read(buffer: Uint8Array, position: number): Promise<Uint8Array> {
    const length = Math.min(buffer.length, this.size - position);
    for (let filled = 0; filled < length;) {
      const { bytesRead } = await this.#handle
        .read(buffer, filled, length - filled, position + filled)
        .catch((error: unknown) => Promise.reject(fileFailure(error, 'read', this.name)));
      if (bytesRead === 0) {
        throw new FoyerError('system_error', `"${this.name}" got shorter while it was sent. Send it again.`);
      }
      filled += bytesRead;
    }
    return buffer.subarray(0, length);
  }

  close(): Promise<void> {
    return this.#handle.close();
  }
}

type Sender = (
  call: ApiCall,
  outgoing: Outgoing,
  file: ChosenFile,
  onBytes: (bytes: number) => void,
) => Promise<{ final: FinalResponse; complete: boolean; chunked?: boolean }>;

const succeeded = (status: number): boolean => status >= 200 && status < 300;

/**
 * Sends the file in one request, with a `Content-Length` unless it is too large or `alwaysChunked` is set. The
 * parts are checked now, before the person is asked for a file.
 */
export function inOneRequest(multipart: Input<'upload'>['multipart'], alwaysChunked: boolean): Sender {
  const frame = multipart && new MultipartFrame(multipart.type);
  const parts = frame?.whole(multipart?.parts ?? []) ?? [];

  return async (call, outgoing, file, onBytes) => {
    const part = {
      name: multipart?.field ?? (multipart?.type === 'form-data' ? 'file' : undefined),
      filename: file.name,
      contentType: outgoing.headers['content-type'] ?? binary,
    };
    const before = Buffer.concat(frame ? [...parts, frame.head(part)] : []);
    const after = Buffer.concat(frame ? [Buffer.from('\r\n'), frame.close()] : []);
    async function* stream(): AsyncIterable<Uint8Array> {
      // `Send` is done with a chunk when it asks for the next, so one buffer serves.
      const buffer = Buffer.allocUnsafeSlow(chunkSize);
      yield before;
      for (let position = 0; position < file.size;) {
        const chunk = await file.read(buffer, position);
        yield chunk;
        position += chunk.length;
        onBytes(position);
      }
      yield after;
    }
    const type = frame?.type(multipart?.parts?.[0] ?? part) ?? binary;
    const payload: Payload = { open: stream, type, multipart: frame !== undefined };

    const tooLarge = file.size > limits.sizedUpload;
    if (!alwaysChunked && !tooLarge) {
      const whole = Buffer.allocUnsafeSlow(before.length + file.size + after.length);
      whole.set(before);
      await file.read(whole.subarray(before.length), 0);
      whole.set(after, before.length + file.size);
      payload.open = () => whole;
      payload.onSent = (bytes) => onBytes(Math.min(Math.max(bytes - before.length, 0), file.size));
    }
    const final = await call.send({ ...outgoing, payload });
    const complete = succeeded(final.status);
    if (complete) onBytes(file.size);
    return { final, complete, chunked: tooLarge && !alwaysChunked };
  };
}

/** Google's 308 says in `Range` how much it kept. Others accept each piece with a 2xx. */
export const inRanges: Sender = async (call, outgoing, file, onBytes) => {
  const buffer = Buffer.allocUnsafeSlow(Math.min(pieceSize, file.size));
  let furthest = 0;
  let stalled = 0;
  for (let position = 0; ;) {
    const piece = await file.read(buffer, position);
    const end = position + piece.length;
    const range = `bytes ${piece.length === 0 ? '*' : `${position}-${end - 1}`}/${file.size}`;
    const final = await call.send({
      hop: outgoing.hop,
      headers: { ...outgoing.headers, 'content-range': range },
      payload: { open: () => piece, type: binary },
    });
    if (final.status !== 308 && (!succeeded(final.status) || end === file.size)) {
      if (succeeded(final.status)) onBytes(end);
      return { final, complete: succeeded(final.status) };
    }
    final.response.discard();

    const [, lastKept = -1] = /^(?:bytes=)?0-(\d+)$/.exec(final.headers.range ?? '') ?? [];
    position = final.status === 308 ? Number(lastKept) + 1 : end;
    stalled = position > furthest ? 0 : stalled + 1;
    furthest = Math.max(furthest, position);
    if (position > end || stalled === stalls) {
      const message = 'The API does not take the pieces of the upload in order. Start a new upload.';
      throw new FoyerError('invalid_response', message);
    }
    onBytes(position);
  }
};
