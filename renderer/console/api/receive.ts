// Sends a request as a stream, because only the response's headers tell whether it ever ends.
import type { Input } from '../../../shared/contract.ts';
import type { Failure, Result } from '../../../shared/errors.ts';
import type { ApiResponse } from '../../../shared/views.ts';
import { contentOf, isText, type Content } from './response/content.ts';
import { EventLog, isEventStream } from './response/events.ts';
import { inSlices } from './viewer/slices.ts';

export interface Received {
  /** Of a stream, the body holds the first 32 MiB, and only once it has ended. */
  response: ApiResponse;
  content: Content;
  size: number;
  milliseconds: number;
  /** This is why the body is incomplete. */
  interrupted?: Failure;
}

interface Observer {
  onProgress(bytes: number): void;
  /** This is called with the events so far, while a stream is open. */
  onEvents(received: Received): void;
}

const largestBody = 32 * 1024 * 1024;
/** Text with no length that is still arriving after this long is shown line by line, as a log would be. */
const patienceMilliseconds = 1000;
const largestTrickle = 1_000_000;
const frameMilliseconds = 50;

const tooLarge: Failure = {
  code: 'too_large',
  message: 'The response is larger than the 32 MiB that the window shows. Download it to a file instead.',
};

/** Grows by doubling, so that many small pieces cost no more than a few large ones. */
class BodyBuffer {
  #bytes = new Uint8Array(0);
  #length = 0;

  append(piece: Uint8Array): void {
    const kept = piece.subarray(0, largestBody - this.#length);
    if (this.#length + kept.length > this.#bytes.length) {
      const grown = new Uint8Array(Math.min(largestBody, (this.#length + kept.length) * 2));
      grown.set(this.bytes);
      this.#bytes = grown;
    }
    this.#bytes.set(kept, this.#length);
    this.#length += kept.length;
  }

  get bytes(): Uint8Array {
    return this.#bytes.subarray(0, this.#length);
  }
}

export async function receive(
  input: Input<'request'> & { callId: string },
  observer: Observer,
): Promise<Result<Received>> {
  const { callId } = input;
  const started = performance.now();
  const elapsed = (): number => performance.now() - started;
  const head = await window.foyer.request({ ...input, stream: true });
  if (!head.ok) return head;

  const response = head.value;
  const body = new BodyBuffer();
  const soFar = (): ApiResponse => ({ ...response, body: body.bytes });
  const isStream = isEventStream(response);
  let log = isStream ? new EventLog(response) : undefined;
  let [size, shownAt, ended] = [0, -Infinity, false];
  let timer: ReturnType<typeof setTimeout> | undefined;

  async function show(): Promise<void> {
    shownAt = elapsed();
    const content = log && (await inSlices(log.content()));
    if (ended) return;
    if (content) observer.onEvents({ response, content, size, milliseconds: shownAt });
    else observer.onProgress(size);
  }
  /** Shows the first change at once, and those that follow it closely together. */
  function changed(): void {
    clearTimeout(timer);
    const wait = shownAt + frameMilliseconds - elapsed();
    if (wait > 0) timer = setTimeout(() => void show(), wait);
    else void show();
  }
  const patience = setTimeout(() => {
    if (log || size > largestTrickle || response.headers['content-length'] || !isText(soFar())) return;
    log = new EventLog(response);
    log.feed(body.bytes, elapsed() / 1000);
    changed();
  }, patienceMilliseconds);

  if (log) changed();
  let interrupted: Failure | undefined;
  for (;;) {
    const read = await window.foyer.readStream({ callId });
    if (!read.ok) interrupted = read.error;
    if (!read.ok || read.value.done) break;
    size += read.value.bytes.length;
    if (size > largestBody && !log) {
      void window.foyer.cancelRequest({ callId });
      interrupted = tooLarge;
      break;
    }
    body.append(read.value.bytes);
    log?.feed(read.value.bytes, elapsed() / 1000);
    changed();
  }
  ended = true;
  clearTimeout(timer);
  clearTimeout(patience);

  const milliseconds = elapsed();
  if (interrupted && !log) return { ok: false, error: interrupted };
  if (!interrupted && !isStream && size > largestBody) return { ok: false, error: tooLarge };
  // A slow response that did end is shown like any other.
  const content = await inSlices(log && (isStream || interrupted) ? log.content() : contentOf(soFar()));
  return { ok: true, value: { response: soFar(), content, size, milliseconds, interrupted } };
}
