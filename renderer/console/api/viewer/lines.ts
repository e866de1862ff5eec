// Indexes a text by its lines without copying it, so that any line of a large response can be drawn at once.
import type { Task } from './slices.ts';

/** What a line is: it opens or closes a JSON container, goes on from a line that was too long, or is plain. */
export const role = { plain: 0, opens: 1, closes: 2, continues: 3 };

export interface Lines {
  syntax: 'text' | 'json' | 'hex';
  /** Lines are slices of this text. It is empty for a hex dump, whose lines are made on demand. */
  source: string;
  /** This holds each line's offset in `source`. */
  starts: Uint32Array;
  depths: Uint16Array;
  roles: Uint8Array;
  text(line: number): string;
}

/** A longer line is broken, because the browser lays a line out whole. */
export const longestLine = 2000;
const deepest = 0xffff;
const stepLength = 0x10000;

const doubled = ({ buffer }: { buffer: ArrayBuffer }): ArrayBuffer => buffer.transfer(buffer.byteLength * 2);

class Index {
  count = 0;
  #starts = new Uint32Array(256);
  #depths = new Uint16Array(256);
  roles = new Uint8Array(256);

  add(start: number, depth: number, lineRole: number): void {
    if (this.count === this.roles.length) {
      this.#starts = new Uint32Array(doubled(this.#starts));
      this.#depths = new Uint16Array(doubled(this.#depths));
      this.roles = new Uint8Array(doubled(this.roles));
    }
    this.#starts[this.count] = start;
    this.#depths[this.count] = depth;
    this.roles[this.count++] = lineRole;
  }

  finish(): Pick<Lines, 'starts' | 'depths' | 'roles'> {
    return {
      starts: this.#starts.subarray(0, this.count),
      depths: this.#depths.subarray(0, this.count),
      roles: this.roles.subarray(0, this.count),
    };
  }
}

const isLowSurrogate = (code: number): boolean => (code & 0xfc00) === 0xdc00;

export function* textLines(source: string): Task<Lines> {
  const index = new Index();
  index.add(0, 0, role.plain);
  for (let at = 1, start = 0; at < source.length; at++) {
    const before = source.charCodeAt(at - 1);
    const code = source.charCodeAt(at);
    if (before === 0x0a || (before === 0x0d && code !== 0x0a)) index.add((start = at), 0, role.plain);
    else if (at - start >= longestLine && code > 0x0d && !isLowSurrogate(code))
      index.add((start = at), 0, role.continues);
    if (at % stepLength === 0) yield;
  }
  const { starts, ...rest } = index.finish();
  const text = (line: number): string => source.slice(starts[line], starts[line + 1]).replace(/\r?\n?$/, '');
  return { syntax: 'text', source, starts, ...rest, text };
}

const [quote, backslash, comma] = [0x22, 0x5c, 0x2c];
// Square and curly brackets differ in one bit.
const isOpener = (code: number): boolean => (code | 0x20) === 0x7b;
const isCloser = (code: number): boolean => (code | 0x20) === 0x7d;

/**
 * Lays JSON out as `JSON.stringify` would, but from its text, so that numbers keep every digit and keys
 * keep their order. Returns undefined if its brackets or quotes do not balance, or if more follows.
 */
export function* jsonLines(source: string): Task<Lines | undefined> {
  const index = new Index();
  let [depth, start, previous] = [0, 0, comma];
  let [inString, escaped] = [false, false];
  for (let at = 0; at < source.length; at++) {
    if (at % stepLength === stepLength - 1) yield;
    const code = source.charCodeAt(at);
    if (!inString && code <= 0x20) continue;
    if (depth === 0 && !inString && isCloser(previous)) return undefined;
    const opened = !inString && isOpener(previous);
    const closes = !inString && isCloser(code);
    if (closes && --depth < 0) return undefined;
    if (opened && !closes) index.roles[index.count - 1] = role.opens;
    if (closes ? !opened : opened || (!inString && previous === comma)) {
      index.add((start = at), depth, closes ? role.closes : role.plain);
    } else if (at - start >= longestLine && !isLowSurrogate(code)) {
      index.add((start = at), depth, role.continues);
    }

    if (escaped) escaped = false;
    else if (code === quote) inString = !inString;
    else if (inString) escaped = code === backslash;
    else if (isOpener(code) && ++depth > deepest) return undefined;
    previous = code;
  }
  if (depth !== 0 || inString || index.count === 0) return undefined;
  const { starts, roles, depths } = index.finish();
  function text(line: number): string {
    const slice = source.slice(starts[line], starts[line + 1]);
    if (roles[line] === role.continues) return roles[line + 1] === role.continues ? slice : slice.trimEnd();
    return slice.replace(
      /("(?:[^"\\]|\\.)*(?:"|\\?$))|(:)|[\0- ]+/gs,
      (_, string?: string, colon?: string) => (colon ? ': ' : (string ?? '')),
    );
  }
  return { syntax: 'json', source, starts, roles, depths, text };
}

const bytesPerLine = 16;

export function hexLines(bytes: Uint8Array): Lines {
  const count = Math.ceil(bytes.length / bytesPerLine);
  function text(line: number): string {
    const row = Array.from(bytes.subarray(line * bytesPerLine, (line + 1) * bytesPerLine));
    const digits = row.map((byte) => byte.toString(16).padStart(2, '0')).join(' ');
    const letters = String.fromCharCode(...row).replace(/[^ -~]/g, '.');
    return `${(line * bytesPerLine).toString(16).padStart(8, '0')}  ${digits.padEnd(bytesPerLine * 3)} ${letters}`;
  }
  const [starts, depths, roles] = [new Uint32Array(count), new Uint16Array(count), new Uint8Array(count)];
  return { syntax: 'hex', source: '', starts, depths, roles, text };
}

/** Finds the last index of a sorted list whose item is at most `value`. */
export function floorIndex(sorted: ArrayLike<number>, value: number): number {
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((sorted[middle] ?? 0) <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}
