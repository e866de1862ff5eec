// Every deadline in the main process is one of these, so that a freeze or a sleep is never taken for silence.

const shortestSlice = 1000;
const mostSlices = 60;
/** A slice that ends this much late was interrupted. */
const lateness = 250;

/**
 * Calls back once the process has run for a time. It waits in equal slices, and repeats one that ended late, so
 * a response that arrived during a freeze has a whole slice in which to be read. The repeat always counts, since
 * a busy or throttled process may end every slice late.
 */
export class Deadline {
  readonly #slices: number;
  readonly #timer: NodeJS.Timeout;
  #left: number;
  #sliceStart = performance.now();

  constructor(milliseconds: number, callback: () => void) {
    this.#left = this.#slices = Math.min(Math.ceil(milliseconds / shortestSlice), mostSlices);
    const slice = Math.min(milliseconds / Math.max(this.#slices, 1), 2 ** 31 - 1);
    let repeats = false;
    const endSlice = (): void => {
      repeats = !repeats && performance.now() - this.#sliceStart >= slice + lateness;
      if (!repeats) this.#left--;
      if (this.#left > 0) this.#nextSlice();
      else callback();
    };
    this.#timer = setTimeout(endSlice, Math.max(slice, 0));
  }

  /** Starts the whole time again. */
  restart(): void {
    this.#left = this.#slices;
    this.#nextSlice();
  }

  cancel(): void {
    clearTimeout(this.#timer);
  }

  #nextSlice(): void {
    this.#sliceStart = performance.now();
    this.#timer.refresh();
  }
}
