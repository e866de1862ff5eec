import { redactor, type ChunkFilter } from '../../redaction/redactor.ts';
import type { FinalResponse } from '../request/api-call.ts';

/** Turns a response's chunks into the bytes that a page or a file may get: redacted, and cut to the range. */
export function bodyFilter({ sentSecrets, cut }: FinalResponse): ChunkFilter {
  const redacted = redactor.stream(sentSecrets);
  if (!cut) return redacted;
  let position = 0;
  function inRange(bytes: Uint8Array): Uint8Array {
    const [start, end] = [cut!.start - position, cut!.end - position];
    position += bytes.length;
    return bytes.subarray(Math.max(start, 0), Math.max(end, 0));
  }
  return { push: (chunk) => inRange(redacted.push(chunk)), end: () => inRange(redacted.end()) };
}
