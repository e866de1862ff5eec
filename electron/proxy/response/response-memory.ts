import { limits } from '../limits.ts';
import { unlessAborted } from '../queue/semaphore.ts';

/** What one response holds in memory, until the window has it. */
export interface Share {
  /** Counts bytes that have arrived, and tells whether more may be read now. */
  add(bytes: number): boolean;
  /** Resolves when more may be read. */
  room(): Promise<void>;
  /** Forgets the bytes counted so far, and resolves when this response is the oldest of its lane. */
  startOver(): Promise<void>;
  release(): void;
}

/**
 * Large responses share one budget, counted in the bytes that have really arrived. The oldest response of each
 * lane may always read on, so there is no deadlock, and a slow server holds up no other.
 */
export class ResponseMemory {
  #used = 0;
  readonly #waiting = new Set<() => void>();

  /** `lane` lists the large responses of one account from one server, oldest first. */
  share(lane: Set<Share>, signal: AbortSignal): Share {
    let held = 0;
    const isOldest = (): boolean => lane.values().next().value === share;
    const hasRoom = (): boolean => this.#used <= limits.heldResponses || isOldest();
    const giveBack = (): void => {
      this.#used -= held;
      held = 0;
      for (const check of this.#waiting) check();
    };
    const until = (condition: () => boolean): Promise<void> => {
      const { promise, resolve } = Promise.withResolvers<void>();
      const check = (): void => (condition() ? resolve() : undefined);
      this.#waiting.add(check);
      check();
      return unlessAborted(promise, signal).finally(() => this.#waiting.delete(check));
    };
    const share: Share = {
      add: (bytes) => {
        lane.add(share);
        held += bytes;
        this.#used += bytes;
        return hasRoom();
      },
      room: () => until(hasRoom),
      startOver: () => (giveBack(), until(isOldest)),
      release: () => (lane.delete(share), giveBack()),
    };
    return share;
  }
}
