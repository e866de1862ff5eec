// A window could read an echoed token in slices too short to be recognised. So a range is asked for with an
// echo's length to spare on each side, and cut to size after the redaction.
import { invalidInput } from './headers.ts';

/** `last` is Infinity for a range that runs to the end. */
export type ByteRange = { first: number; last: number } | { suffix: number };

/** Parses a `Range` of bytes, and gives undefined for another unit, such as an API's `items`. */
export function parseRange(header: string | undefined): ByteRange | undefined {
  if (header === undefined || !/bytes/i.test(header)) return undefined;
  const [, first, last] = /^bytes=(\d{0,15})-(\d{0,15})$/i.exec(header) ?? [];
  if (first && (!last || Number(first) <= Number(last))) {
    return { first: Number(first), last: last ? Number(last) : Infinity };
  }
  if (first === '' && last) return { suffix: Number(last) };
  throw invalidInput('Range must name one run of bytes, such as bytes=0-99. Send a call for each run.');
}

export function widen(range: ByteRange, margin: number): string {
  if ('suffix' in range) return `bytes=-${range.suffix + margin}`;
  return `bytes=${Math.max(0, range.first - margin)}-${range.last === Infinity ? '' : range.last + margin}`;
}

export const isByteSlice = (status: number, headers: Record<string, string>): boolean =>
  status === 206 &&
  /^bytes|^multipart\/byteranges/i.test(headers['content-range'] ?? headers['content-type'] ?? '');

export interface Cut {
  status: number;
  /** These headers replace the response's own. */
  headers: Record<string, string>;
  /** `start` and `end` are offsets into the body that came. */
  start: number;
  end: number;
}

/** Turns a 206 for the widened range into the response to the range that was asked for. */
export function cutToRange(range: ByteRange, margin: number, contentRange = ''): Cut | undefined {
  const [, from, to, total] = /^bytes (\d+)-(\d+)\/(\d+|\*)$/i.exec(contentRange) ?? [];
  if (!total) return undefined;
  const came = { first: Number(from), last: Number(to) };
  const asked = 'suffix' in range ? { first: came.last + 1 - range.suffix, last: Infinity } : range;
  // A server may send less than it was asked for, so the margins are taken from what came.
  const first = Math.max(asked.first, came.first > 0 ? came.first + margin : 0);
  const last = Math.min(asked.last, came.last + 1 < Number(total) ? came.last - margin : came.last);
  if (first > last) {
    // A caller takes a 416 for the end of the file, so a slice that the margins use up is an error.
    if ('suffix' in range ? range.suffix > 0 : range.first < Number(total)) return undefined;
    const headers = { 'content-range': `bytes */${total}`, 'content-length': '0' };
    return { status: 416, headers, start: 0, end: 0 };
  }
  return {
    status: 206,
    headers: { 'content-range': `bytes ${first}-${last}/${total}`, 'content-length': `${last + 1 - first}` },
    start: first - came.first,
    end: last + 1 - came.first,
  };
}
