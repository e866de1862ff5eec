import { createParser } from 'eventsource-parser';
import type { ApiResponse } from '../../../../shared/views.ts';
import { textLines } from '../viewer/lines.ts';
import type { Task } from '../viewer/slices.ts';
import { mediaType, type Content } from './content.ts';
import { headerEncoding, unescape } from './decode.ts';

/** The log keeps the latest events up to this many characters, so that an endless stream takes no more memory. */
export const logLength = 500_000;

/** Tells whether a response is a stream of events by its type. One that has a length is a file. */
export function isEventStream(response: ApiResponse): boolean {
  const type = mediaType(response);
  const lineByLine = /[/-](ndjson|jsonl|jsonlines|json-seq|stream\+json)$/.test(type);
  return type === 'text/event-stream' || (lineByLine && !response.headers['content-length']);
}

/** Collects a stream's events, each with the time of its arrival. Unless it is SSE, each line is an event. */
export class EventLog {
  readonly #decoder: TextDecoder;
  readonly #parser?: ReturnType<typeof createParser>;
  #entries: string[] = [];
  #count = 0;
  #seconds = 0;
  /** This is the text since the last whole event. */
  #pending = '';

  constructor(response: ApiResponse) {
    const isSse = mediaType(response) === 'text/event-stream';
    // Server-sent events are UTF-8 whatever the header says.
    this.#decoder = new TextDecoder(isSse ? 'utf-8' : headerEncoding(response.headers['content-type'] ?? ''));
    if (!isSse) return;
    this.#parser = createParser({
      onEvent: ({ event, id, data }) => this.#add([event, id && `#${id}`, data].filter(Boolean).join('  ')),
      onComment: () => (this.#pending = ''),
    });
  }

  #entry(text: string): string {
    const stamp = `${this.#seconds.toFixed(2)} s  `.padStart(10);
    const shown = text.length > logLength / 2 ? `${text.slice(0, logLength / 2)}…` : text;
    return stamp + shown.replaceAll('\n', `\n${' '.repeat(stamp.length)}`);
  }

  #add(text: string): void {
    this.#entries.push(this.#entry(text));
    this.#count++;
    this.#pending = '';
  }

  /** `seconds` counts from when the request was sent. */
  feed(bytes: Uint8Array, seconds: number): void {
    const text = this.#decoder.decode(bytes, { stream: true });
    this.#seconds = seconds;
    const pending = this.#pending + text;
    if (this.#parser) {
      this.#pending = pending;
      this.#parser.feed(text);
    } else {
      const lines = pending.replaceAll('\x1e', '').split(/\r?\n/);
      const rest = lines.pop() ?? '';
      for (const line of lines) if (line.trim()) this.#add(line);
      this.#pending = rest;
    }
    // An event that never ends is cut off here, or it would grow without bound.
    if (this.#pending.length > logLength * 8) {
      this.#add(this.#pending);
      this.#parser?.reset();
    }
    let length = 0;
    const overflow = this.#entries.findLastIndex((entry) => (length += entry.length + 1) > logLength);
    this.#entries = this.#entries.slice(Math.min(overflow + 1, this.#entries.length - 1));
  }

  *content(): Task<Content> {
    // A line without its end is shown too, because some APIs stream plain text word by word.
    const open = !this.#parser && this.#pending.trim() ? [this.#entry(this.#pending)] : [];
    const dropped = this.#count - this.#entries.length;
    const count = this.#count + open.length;
    const text = yield* unescape([...this.#entries, ...open].join('\n'), 'json');
    return { kind: 'events', lines: yield* textLines(text), count, dropped };
  }
}
