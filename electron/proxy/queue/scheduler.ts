import { invalidInput } from '../rules/headers.ts';
import { limits, tooLarge } from '../limits.ts';
import { cancelled, Places, type Holder } from './places.ts';

/** The calls of one kind, account and server form a lane. A call waits only for others of its lane. */
class Lane {
  readonly running = new Places(limits.running, limits.patience.running);
  /** A stream moves here when its head is handed over. */
  readonly open = new Places(limits.streams, limits.patience.streams);
  inputBytes = 0;
  /** The lane is forgotten when no call uses it, since redirects can name any number of servers. */
  users = 0;
}

/** A slot is one call's claim on a place and on memory. All of it is given back when the call ends. */
export class Slot extends AbortController implements Holder {
  abandonedAt = Infinity;
  readonly #lanes: Map<string, Lane>;
  readonly #releases: (() => void)[] = [];
  #lane: Lane | undefined;

  constructor(lanes: Map<string, Lane>) {
    super();
    this.#lanes = lanes;
  }

  /** Gives up any place that the call has, waits for one in the named lane, and tells whether it had to. */
  async enter(name: string, inputBytes: number): Promise<boolean> {
    const lanes = this.#lanes;
    const lane = lanes.get(name) ?? new Lane();
    if (lane === this.#lane) return false;
    this.#lane?.running.leave(this);
    this.#lane = lane;
    if (lane.users++ === 0) lanes.set(name, lane);
    this.#releases.push(() => --lane.users === 0 && lanes.delete(name));
    if (lane.running.waiting >= limits.queued) {
      throw tooLarge('10,000 calls are waiting already. Let some finish, then try again.');
    }
    const assured = lane.inputBytes < limits.assuredRequests;
    const held = assured ? 0 : [...lanes.values()].reduce((sum, each) => sum + each.inputBytes, 0);
    if (held + inputBytes > limits.heldRequests) {
      throw tooLarge('The calls under way would hold more than 96 MiB. Let some finish, then try again.');
    }
    lane.inputBytes += inputBytes;
    this.#releases.push(() => (lane.inputBytes -= inputBytes));

    const queued = lane.running.take(this);
    if (queued) await queued;
    return queued !== undefined;
  }

  /** Trades the place of a running call for that of an open stream. */
  async keepOpen(): Promise<void> {
    await this.#lane?.open.take(this);
    this.#lane?.running.leave(this);
  }

  release(): void {
    this.#lane?.running.leave(this);
    this.#lane?.open.leave(this);
    for (const release of this.#releases) release();
  }
}

/** Whoever made a call: a page, or the main process. */
export interface Owner {
  /** Its running calls that have a `callId`. */
  named: Map<string, Call>;
  closed: boolean;
}

export interface CallOptions {
  owner: Owner;
  callId?: string;
  /** A download, upload or stream names its account here, and ends when that signs out. */
  transferOf?: string;
  movesFile?: boolean;
}

interface Call extends CallOptions {
  /** Cancels the call, and resolves when it has ended and tidied up. */
  stop(): Promise<void>;
}

/** Keeps the calls that are under way, so that they can be cancelled. */
export class Scheduler {
  readonly #lanes = new Map<string, Lane>();
  readonly #calls = new Set<Call>();

  async run<T>(options: CallOptions, work: (slot: Slot) => Promise<T>): Promise<T> {
    const { owner, callId } = options;
    if (owner.closed) throw cancelled();
    if (callId !== undefined && owner.named.has(callId)) {
      throw invalidInput('A call with that callId is still running. Give each call its own.');
    }
    const slot = new Slot(this.#lanes);
    const ended = Promise.withResolvers<void>();
    const call: Call = { ...options, stop: () => (slot.abort(cancelled()), ended.promise) };
    this.#calls.add(call);
    if (callId !== undefined) owner.named.set(callId, call);
    try {
      return await work(slot);
    } finally {
      slot.release();
      this.#calls.delete(call);
      if (callId !== undefined) owner.named.delete(callId);
      ended.resolve();
    }
  }

  async cancel(which: (call: CallOptions) => boolean): Promise<void> {
    await Promise.all([...this.#calls].filter(which).map((call) => call.stop()));
  }

  get movingFiles(): boolean {
    return [...this.#calls].some((call) => call.movesFile);
  }
}
