// Main hands over a long body only as fast as it is read. For a call that wants the whole body, the preload reads
// on the page's behalf, so a page that is busy slows the server down and nothing piles up.
import type { Result } from './errors.ts';
import type { ApiResponse, Piece, StreamChunk } from './views.ts';

/** With `deferred`, `body` is empty, and its bytes wait for `readStream` under that `callId`. */
export type Deferrable<Response> = Response & { deferred?: { callId: string } };

export interface BodyReader {
  readStream(input: { callId: string }): Promise<Result<StreamChunk>>;
  onPiece?(piece: Piece): unknown;
}

/** A page gets a longer body in reads of at most this many bytes. */
export const readSize = 512 * 1024;

/** Such a body is not expected to end. */
export const isEventStream = (headers: Record<string, string>): boolean =>
  /^text\/event-stream/i.test(headers['content-type'] ?? '');

/** Copies the first `size` bytes of the chunks into one array. */
export function joinBytes(chunks: Uint8Array[], size: number): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    whole.set(chunk.subarray(0, size - offset), offset);
    offset += chunk.length;
  }
  return whole;
}

/** Completes a response whose body was deferred. With `inPieces`, one over `readSize` goes to `onPiece`. */
export async function withBody(
  result: Result<Deferrable<ApiResponse>>,
  input: { callId?: string; inPieces?: boolean; stream?: unknown },
  reader: BodyReader,
): Promise<Result<ApiResponse>> {
  if (!result.ok || !result.value.deferred || input.stream) return result;
  const { callId, inPieces } = input;
  const { deferred, ...response } = result.value;
  const chunks: Uint8Array[] = [];
  let total = 0;
  for (let done = false; !done;) {
    const read = await reader.readStream(deferred);
    if (!read.ok) return read;
    if (read.value.bytes.length > 0) chunks.push(read.value.bytes);
    total += read.value.bytes.length;
    done = read.value.done;
  }
  if (!inPieces || !callId || total <= readSize)
    return { ok: true, value: { ...response, body: joinBytes(chunks, total) } };
  let offset = 0;
  for (const bytes of chunks) {
    await reader.onPiece?.({ callId, offset, total, bytes });
    offset += bytes.length;
  }
  return { ok: true, value: { ...response, inPieces: true } };
}
