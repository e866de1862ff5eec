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

/** Writes a piece into a buffer, which doubles when it is full, so that many small pieces cost little. */
function withPiece(buffer: Uint8Array, at: number, piece: Uint8Array): Uint8Array {
  if (at >= largestBody) return buffer;
  const end = Math.min(at + piece.length, largestBody);
  const target = end > buffer.length ? new Uint8Array(Math.min(end * 2, largestBody)) : buffer;
  if (target !== buffer) target.set(buffer);
  target.set(piece.subarray(0, end - at), at);
  return target;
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
  let buffer: Uint8Array = new Uint8Array(0);
  const soFar = (): ApiResponse => ({ ...response, body: buffer.subarray(0, size) });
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
    log.feed(soFar().body, elapsed() / 1000);
    changed();
  }, patienceMilliseconds);

  if (log) changed();
  let interrupted: Failure | undefined;
  for (;;) {
    const read = await window.foyer.readStream({ callId });
    if (!read.ok) interrupted = read.error;
    if (!read.ok || read.value.done) break;
    buffer = withPiece(buffer, size, read.value.bytes);
    size += read.value.bytes.length;
    if (size > largestBody && !log) {
      void window.foyer.cancelRequest({ callId });
      interrupted = tooLarge;
      break;
    }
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
