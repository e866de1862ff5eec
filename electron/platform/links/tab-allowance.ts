import { FoyerError } from '../../../shared/errors.ts';

export const tabLimits = { unanswered: 10, inAll: 200, excusedAfterMilliseconds: 5000 };

/**
 * Bounds the browser tabs that a script in the window can open. Only the person renews the allowance, by one
 * tab for each click or key press. A callback or the passing of time lifts only the lower limit, since
 * both happen with nobody present.
 */
export class TabAllowance {
  #unanswered = 0;
  #inAll = 0;
  #latest = 0;

  /** Counts one more tab at the given time in milliseconds, or refuses it. */
  take(now: number): void {
    const excused = Math.floor((now - this.#latest) / tabLimits.excusedAfterMilliseconds);
    this.#unanswered = Math.max(0, this.#unanswered - excused);
    if (this.#unanswered >= tabLimits.unanswered || this.#inAll >= tabLimits.inAll) {
      throw new FoyerError(
        'busy',
        'The app has opened many browser tabs, so it opened no more. Click in its window, then try again.',
      );
    }
    this.#unanswered++;
    this.#inAll++;
    this.#latest = now;
  }

  /** Records a click or key press. */
  readonly giveBack = (): void => {
    this.#unanswered = Math.max(0, this.#unanswered - 1);
    this.#inAll = Math.max(0, this.#inAll - 1);
  };

  renew(): void {
    this.#unanswered = this.#inAll = 0;
  }

  readonly calledBack = (): void => {
    this.#unanswered = 0;
  };
}
