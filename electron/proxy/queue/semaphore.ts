import { FoyerError } from '../../../shared/errors.ts';

export function cancelled(message = 'The call was cancelled.'): FoyerError {
  return new FoyerError('cancelled', message);
}

/** Stops waiting, though the work behind the promise goes on: others may share it. */
export function unlessAborted<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(cancelled());
    if (signal.aborted) abort();
    signal.addEventListener('abort', abort);
    void promise.then(resolve, reject).then(() => signal.removeEventListener('abort', abort));
  });
}

/** A semaphore that serves in order of arrival. */
export class Semaphore {
  #free: number;
  readonly #waiting = new Set<() => void>();

  constructor(places: number) {
    this.#free = places;
  }

  get waiting(): number {
    return this.#waiting.size;
  }

  /** Takes a place. It returns a promise only if the caller has to wait. */
  take(signal: AbortSignal): Promise<void> | undefined {
    if (this.#free > 0) {
      this.#free--;
      return undefined;
    }
    return new Promise((resolve, reject) => {
      if (signal.aborted) return reject(cancelled());
      const leave = (): void => {
        this.#waiting.delete(admit);
        reject(cancelled());
      };
      const admit = (): void => {
        this.#waiting.delete(admit);
        signal.removeEventListener('abort', leave);
        resolve();
      };
      signal.addEventListener('abort', leave);
      this.#waiting.add(admit);
    });
  }

  give(): void {
    const [next] = this.#waiting;
    if (next) next();
    else this.#free++;
  }
}
