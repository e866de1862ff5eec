import { beginsEscape, mayHaveEscapes, unescape } from './escapes.ts';

/** The start and the end of an echo, as offsets into the bytes that were searched. */
export type Span = [start: number, end: number];

const widestStep = 24;
const filterBits = 17;
/** With this bit set, a letter is in lower case. Host names and header names lose their case. */
const lower = 0x20;
const randomKey = (): number => crypto.getRandomValues(new Int32Array(1))[0]! | 1;
const viewOf = (bytes: Buffer): DataView => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Lists how a secret reads in the bytes themselves, and how it reads once they are unescaped. */
function formsOf(secret: string): Buffer[] {
  const forms: Buffer[] = [Buffer.from(secret)];
  if (secret.includes('+')) forms.push(Buffer.from(secret.replaceAll('+', ' ')));
  if (/[ %&\\]/.test(secret)) forms.push(unescape(forms[0]!).bytes);
  // After a percent sign that is only text, the secret's first two characters pass for an escape.
  if (/^[\da-f]{2}/i.test(secret)) forms.push(unescape(Buffer.from(`%${secret}`)).bytes);
  return forms;
}

/**
 * Finds secrets in a time that does not depend on how many there are. It hashes a sample of the bytes at each
 * step, and the steps are so short that one sample falls within the indexed part of any secret that is there.
 *
 * Only a whole secret matches: if a part did, a page could find a token letter by letter by having its guesses
 * echoed.
 */
export class SecretIndex {
  readonly #sample: number;
  readonly #samples = new Map<number, { form: Buffer; offset: number }[]>();
  /** This spares most samples and starts the slower look-up. */
  readonly #filter = new Uint8Array(2 ** filterBits);
  /** Holds the first one to four bytes of each secret, as numbers. */
  readonly #starts = new Set<number>();
  /** Marks the bytes that an echo can have. Nearly every printable one counts, to say little of the secrets. */
  readonly #inEcho = new Uint8Array(256).fill(1, 0x21, 0x7f).fill(0, 0x22, 0x23);
  #shortest = Infinity;
  #longest = 0;
  /** The keys are random, so that nobody can prepare text that collides. */
  #keyA = 0;
  #keyB = 0;

  /** A sample has four to eight bytes, and no shorter secret is found. */
  constructor(sample: number) {
    this.#sample = sample;
  }

  /** An echo is taken to be no longer than this, with all its escapes. */
  get reach(): number {
    return this.#longest && 8 * this.#longest + 1024;
  }

  add(secret: string): void {
    // They are drawn only now, because loading Node's cryptography would hold up the app's start.
    this.#keyA ||= randomKey();
    this.#keyB ||= randomKey();
    const unusual = /[^#-~]|\+/.test(secret);
    for (const form of formsOf(secret).filter(({ length }) => length >= this.#sample)) {
      const view = viewOf(form);
      // The end is indexed, as a token's start is often known. Where others share it, an earlier part is.
      let last = form.length - this.#sample;
      while (last >= 2 * widestStep && this.#samples.has(this.#hash(view, last))) last -= widestStep;
      for (let offset = last; offset >= 0 && offset > last - widestStep; offset--) {
        const hash = this.#hash(view, offset);
        this.#filter[hash >>> (30 - filterBits)] = 1;
        this.#samples.set(hash, [...(this.#samples.get(hash) ?? []), { form, offset }]);
      }
      for (let size = 1; size <= 4; size++) {
        const start = form.readUIntLE(0, size) | 0;
        this.#starts.add(start);
        this.#filter[Math.imul(start, this.#keyA) >>> (32 - filterBits)] = 1;
      }
      if (unusual) for (const byte of form) if (byte >= 0x20) this.#inEcho[byte] = 1;
      this.#shortest = Math.min(this.#shortest, form.length);
      this.#longest = Math.max(this.#longest, form.length);
    }
  }

  /** The spans are in no order, and may overlap. */
  find(bytes: Buffer): Span[] {
    if (bytes.length < this.#shortest) return [];
    const plain = this.#search(bytes);
    const runs = mayHaveEscapes(bytes) ? this.#runsWithEscapes(bytes) : [];
    if (runs.length === 0) return plain;
    const { bytes: unescaped, offsets } = unescape(bytes, runs);
    return plain.concat(this.#search(unescaped).map(([start, end]) => [offsets[start]!, offsets[end]!]));
  }

  /**
   * Tells how many of these bytes can be passed on, whatever follows them. The rest could be the start of an
   * echo. Only a secret's first four bytes are compared: if all were, a page could have its guesses echoed on
   * a stream, and find a token letter by letter from what is held back.
   */
  settledLength(bytes: Buffer): number {
    const inEcho = this.#inEcho;
    const earliest = Math.max(0, bytes.length - this.reach);
    let start = bytes.length;
    let room = this.#longest;
    for (; room > 0 && start > earliest && inEcho[bytes[start - 1]!] === 1; room--)
      if (beginsEscape(bytes[--start]!)) room += 32;
    const tail = bytes.subarray(start);
    if (!mayHaveEscapes(tail) && !tail.includes(' ')) return start + this.#firstStart(tail);

    const { bytes: unescaped, offsets, unfinished } = unescape(tail);
    const length = offsets.subarray(0, unescaped.length + 1).findLastIndex((offset) => offset <= unfinished);
    return start + offsets[this.#firstStart(unescaped.subarray(0, length))]!;
  }

  /** Gives the first place from which the bytes read like the start of a secret, or else their length. */
  #firstStart(bytes: Buffer): number {
    let first = bytes.length;
    for (let at = first - 1, start = 0; at >= 0 && at >= bytes.length - this.#longest; at--) {
      start = (start << 8) | bytes[at]!;
      if (this.#filter[Math.imul(start, this.#keyA) >>> (32 - filterBits)] === 1 && this.#starts.has(start))
        first = at;
    }
    return first;
  }

  #hash(view: DataView, at: number): number {
    const first = view.getInt32(at, true) | (lower * 0x01010101);
    const second = view.getInt32(at + this.#sample - 4, true) | (lower * 0x01010101);
    return (Math.imul(first, this.#keyA) + Math.imul(second, this.#keyB)) >>> 2;
  }

  #search(bytes: Buffer): Span[] {
    const spans: Span[] = [];
    const view = viewOf(bytes);
    const filter = this.#filter;
    const step = Math.min(widestStep, this.#shortest - this.#sample + 1);
    for (let at = 0, last = bytes.length - this.#sample; at <= last; at += step) {
      const hash = this.#hash(view, at);
      if (filter[hash >>> (30 - filterBits)] === 0) continue;
      for (const { form, offset } of this.#samples.get(hash) ?? []) {
        const start = at - offset;
        if (start < 0 || start + form.length > bytes.length) continue;
        if (form.every((byte, index) => (byte | lower) === (bytes[start + index]! | lower)))
          spans.push([start, start + form.length]);
      }
    }
    return spans;
  }

  /** Gives the bounds of the runs that could be an escaped echo, each with the byte that ends it. */
  #runsWithEscapes(bytes: Buffer): number[] {
    const bounds: number[] = [];
    const inEcho = this.#inEcho;
    const shortest = this.#shortest;
    for (let at = shortest - 1; at < bytes.length; at += shortest) {
      if (inEcho[bytes[at]!] === 0) continue;
      let escapes = false;
      let start = at;
      while (start > 0 && inEcho[bytes[start - 1]!] === 1) escapes = beginsEscape(bytes[--start]!) || escapes;
      while (at < bytes.length && inEcho[bytes[at]!] === 1) escapes = beginsEscape(bytes[at++]!) || escapes;
      if (escapes && at - start >= shortest) bounds.push(start, Math.min(at + 1, bytes.length));
    }
    return bounds;
  }
}
