import { FoyerError, UnclearFailure } from '../../../shared/errors.ts';

export function cancelled(message = 'The call was cancelled.'): FoyerError {
  return new FoyerError('cancelled', message);
}

/** Stops waiting, though the work behind the promise goes on: others may share it. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal.reason as Error);
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).then(() => signal.removeEventListener('abort', abort));
  });
}

export interface Holder {
  /** From this time on, its response counts as left behind by its caller. */
  readonly abandonedAt: number;
  readonly signal: AbortSignal;
  abort(reason: FoyerError): void;
}

/** While calls wait, the places are checked this often, in milliseconds. */
const checkInterval = 250;

/**
 * A number of places, given out in order of arrival. A call that waits takes the place of an abandoned response,
 * and fails if no place at all comes free for `patience` seconds.
 */
export class Places {
  readonly #count: number;
  readonly #patience: number;
  readonly #holders = new Set<Holder>();
  readonly #waiting = new Map<Holder, () => void>();
  #timer: NodeJS.Timeout | undefined;
  /** This adds up intervals, not the clock, so that time in which the process stood still does not count. */
  #stalled = 0;

  constructor(count: number, patience: number) {
    this.#count = count;
    this.#patience = patience;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** Takes a place. It returns a promise only if the caller has to wait. */
  take(holder: Holder): Promise<void> | undefined {
    if (this.#holders.size < this.#count) return void this.#holders.add(holder);
    const admitted = new Promise<void>((admit) => this.#waiting.set(holder, admit));
    this.#timer ??= setInterval(() => this.#check(), checkInterval);
    this.#evict(1);
    return unlessAborted(admitted, holder.signal);
  }

  /** Gives up a place, or the wait for one. */
  leave(holder: Holder): void {
    this.#waiting.delete(holder);
    if (this.#holders.delete(holder)) {
      this.#stalled = 0;
      const [[next, admit] = []] = this.#waiting;
      if (next && this.#waiting.delete(next)) this.#holders.add(next);
      admit?.();
    }
    if (this.#waiting.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
    this.#stalled = 0;
  }

  #evict(most: number): void {
    const now = performance.now();
    const abandoned = [...this.#holders].filter((each) => each.abandonedAt <= now && !each.signal.aborted);
    const message = 'The response lay unread while other calls needed its place. Send the call again.';
    for (const holder of abandoned.sort((a, b) => a.abandonedAt - b.abandonedAt).slice(0, most)) {
      holder.abort(cancelled(message));
    }
  }

  #check(): void {
    this.#evict(this.#waiting.size);
    if ((this.#stalled += checkInterval) < this.#patience * 1000) return;
    const message = `${this.#count} calls to this server are under way, and none has ended for ${this.#patience} seconds. Cancel some, then try again.`;
    for (const holder of this.#waiting.keys()) holder.abort(new UnclearFailure('busy', message));
  }
}
