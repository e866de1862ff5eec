import { SecretIndex, type Span } from './secret-index.ts';

/** This stands in a text for a secret. In a body or a header it is stars, so that lengths and offsets hold. */
export const hidden = '[hidden]';
const star = 0x2a;
const shortestToken = 8;
const shortestSecret = 6;
/** At least this many of the latest secrets are remembered, besides all that the vault holds. */
const remembered = 1000;
/** The vault's records hold their secrets under these names, at any depth. */
const secretFields = new Set(['access', 'refresh', 'idToken', 'value', 'verifier']);
/** These parts of a record are the provider's words or the person's, whose field names mean nothing. */
const foreignFields = new Set(['settings', 'server', 'person', 'tokenClaims', 'fields', 'input']);

/** Up to three words, as in `not_used` or `lastSignIn`. A random token all but never reads like that. */
const words = /^(([A-Z]?[a-z]{2,12}(?![a-z])[ _-]?){1,3}|([A-Z]{2,12}([ _-]|$)){1,3})$/;

/**
 * Ordinary text must not vanish from every account's data because one provider has made it a secret. It counts
 * only in a provider's messages, and where `sent`, the secrets of the request that is answered, has such a one.
 */
const isOrdinary = (secret: string): boolean =>
  secret.length < shortestToken || words.test(secret) || /^([^-])(-?\1)*$/.test(secret);

export type Secrets = readonly string[];

export interface ChunkFilter {
  /** Gives the bytes that can be passed on so far. */
  push(chunk: Uint8Array): Uint8Array;
  end(): Uint8Array;
}

const bufferOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** Knows the tokens, codes, verifiers and client secrets, and takes them out of whatever leaves main. */
export class Redactor {
  /** The secrets are in the order in which they were last met. */
  #known = new Set<string>();
  #index = new SecretIndex(shortestToken);
  #ordinary = new SecretIndex(shortestSecret);
  #records: ReadonlyMap<string, unknown> = new Map();
  #sweepAt = 2 * remembered;

  /** An echo is taken to be no longer than this many bytes. */
  get reach(): number {
    return Math.max(this.#index.reach, this.#ordinary.reach);
  }

  /** Starts afresh with the records of a vault that has just opened. Their secrets are never forgotten. */
  follow(records: ReadonlyMap<string, unknown>): void {
    this.#records = records;
    this.#rebuild([]);
  }

  learn(secrets: Iterable<string | undefined>): void {
    for (const secret of secrets) {
      if (secret === undefined) continue;
      if (!this.#known.delete(secret)) (isOrdinary(secret) ? this.#ordinary : this.#index).add(secret);
      this.#known.add(secret);
    }
    if (this.#known.size > this.#sweepAt) this.#rebuild([...this.#known].slice(-remembered));
  }

  /** A private key is never sent, so nobody can echo it. */
  learnClientSecret(secret = ''): void {
    if (!/^\s*(\{|-----)/.test(secret)) this.learn([secret]);
  }

  learnFromRecord(record: unknown): void {
    for (const [name, value] of Object.entries(record as Record<string, unknown>)) {
      if (typeof value === 'object' && value !== null && !foreignFields.has(name))
        this.learnFromRecord(value);
      if (typeof value !== 'string') continue;
      if (secretFields.has(name)) this.learn([value]);
      else if (name === 'secret') this.learnClientSecret(value);
      else if (name === 'callback') this.learn(new URLSearchParams(value).getAll('code'));
    }
  }

  foundIn(text: string, sent?: Secrets): boolean {
    return find(Buffer.from(text), this.#indexes(sent)).length > 0;
  }

  /** Field names and codes are words, so no secret can change the shape of the state or of a failure. */
  text(text: string, sent?: Secrets): string {
    return !sent && words.test(text) ? text : replaced(text, this.#indexes(sent), () => hidden);
  }

  stars(text: string, sent?: Secrets): string {
    return replaced(text, this.#indexes(sent), (length) => '*'.repeat(length));
  }

  /** Redacts a provider's own words, in which even an ordinary secret counts. Call it before they are cut short. */
  quotation(text: string): string {
    return replaced(text, [this.#index, this.#ordinary], () => hidden);
  }

  /**
   * Redacts plain data at any depth, and bytes in place. What holds no secret comes back as the same object.
   * `done` remembers the results for objects that never change.
   */
  value<Value>(value: Value, done?: WeakMap<object, unknown>): Value {
    if (typeof value === 'string') return this.text(value) as Value;
    if (typeof value !== 'object' || value === null) return value;
    if (value instanceof Uint8Array) {
      for (const span of this.#index.find(bufferOf(value))) value.fill(star, ...span);
      return value;
    }
    if (done?.has(value)) return done.get(value) as Value;
    const entries = Object.entries(value);
    const clean = entries.map(([name, item]): [string, unknown] => [this.text(name), this.value(item, done)]);
    let result: unknown = value;
    if (clean.some(([name, item], at) => name !== entries[at]![0] || !Object.is(item, entries[at]![1])))
      result = Array.isArray(value) ? clean.map(([, item]) => item) : Object.fromEntries(clean);
    done?.set(value, result);
    return result as Value;
  }

  /** Redacts a body's chunks in place. `sent` are the secrets of its request, however long it takes. */
  stream(sent: Secrets = []): ChunkFilter {
    /** These bytes could begin an echo, so they wait as they came. The first `covered` of them end one. */
    let held = Buffer.alloc(0);
    let covered = 0;
    const pass = (bytes: Buffer, ended: boolean): Uint8Array => {
      this.learn(sent);
      const indexes = this.#indexes(sent);
      const spans: Span[] = [[0, covered], ...find(bytes, indexes)];
      const settled = ended ? bytes.length : Math.min(...indexes.map((index) => index.settledLength(bytes)));
      held = Buffer.from(bytes.subarray(settled));
      covered = 0;
      for (const [start, end] of spans) {
        if (start <= settled) covered = Math.max(covered, end - settled);
        bytes.fill(star, start, end);
      }
      return bytes.subarray(0, settled);
    };
    return {
      push: (chunk) => pass(held.length === 0 ? bufferOf(chunk) : Buffer.concat([held, chunk]), false),
      end: () => pass(held, true),
    };
  }

  #indexes(sent?: Secrets): SecretIndex[] {
    return this.#ordinary.reach > 0 && sent?.some(isOrdinary) ? [this.#index, this.#ordinary] : [this.#index];
  }

  #rebuild(latest: string[]): void {
    this.#index = new SecretIndex(shortestToken);
    this.#ordinary = new SecretIndex(shortestSecret);
    this.#known = new Set();
    this.#sweepAt = Infinity;
    for (const record of this.#records.values()) this.learnFromRecord(record);
    this.learn(latest);
    this.#sweepAt = 2 * Math.max(this.#known.size, remembered);
  }
}

const find = (bytes: Buffer, indexes: SecretIndex[]): Span[] => indexes.flatMap((index) => index.find(bytes));

function replaced(text: string, indexes: SecretIndex[], mark: (length: number) => string): string {
  if (text.length < shortestSecret) return text;
  const bytes = Buffer.from(text);
  const spans = find(bytes, indexes).sort(([a, endA], [b, endB]) => a - b || endB - endA);
  if (spans.length === 0) return text;
  let [result, done] = ['', 0];
  for (const [start, end] of spans) {
    if (end <= done) continue;
    result += bytes.toString('utf8', done, start) + mark(end - Math.max(start, done));
    done = end;
  }
  return result + bytes.toString('utf8', done);
}

/** The process has one redactor, so that code which cuts a text short needs nothing handed to it. */
export const redactor = new Redactor();
