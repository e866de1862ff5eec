import { invalidInput } from '../rules/headers.ts';
import { limits, tooLarge } from '../limits.ts';
import { cancelled, Semaphore } from './semaphore.ts';

/** The calls of one account to one server form a lane. A call waits only for others of its lane. */
class Lane {
  readonly calls = new Semaphore(limits.running);
  readonly streams = new Semaphore(limits.streams);
  /** A stream has one of these places too, until its headers arrive. */
  readonly openingStreams = new Semaphore(limits.running);
  inputBytes = 0;
  /** The lane is forgotten when no call uses it, since redirects can name any number of servers. */
  users = 0;
}

/** What all calls share. */
class Capacity {
  readonly lanes = new Map<string, Lane>();
  #inputBytes = 0;

  /** Counts a call's input, or refuses the call. The returned function gives the memory back. */
  admit(lane: Lane, bytes: number): () => void {
    const assured = lane.inputBytes < limits.assuredRequests && bytes <= limits.heldRequests;
    if (this.#inputBytes + bytes > limits.heldRequests && !assured) {
      throw tooLarge('The calls under way would hold more than 96 MiB. Let some finish, then try again.');
    }
    const count = (change: number): void => {
      this.#inputBytes += change;
      lane.inputBytes += change;
    };
    count(bytes);
    return () => count(-bytes);
  }
}

/** A slot is one call's claim on places and memory. All of it is given back when the call ends. */
export class Slot {
  readonly signal: AbortSignal;
  readonly #capacity: Capacity;
  readonly #releases: (() => void)[] = [];
  #lane: Lane | undefined;
  #place: Semaphore | undefined;
  #opening: Semaphore | undefined;

  constructor(capacity: Capacity, signal: AbortSignal) {
    this.#capacity = capacity;
    this.signal = signal;
  }

  /** Gives up any place that the call has, waits for one in the named lane, and tells whether it had to. */
  async enter(name: string, inputBytes: number, stream = false): Promise<boolean> {
    const { lanes } = this.#capacity;
    const lane = lanes.get(name) ?? new Lane();
    if (lane === this.#lane) return false;
    this.#leavePlace();
    this.#lane = lane;
    if (lane.users++ === 0) lanes.set(name, lane);
    this.#releases.push(() => --lane.users === 0 && lanes.delete(name));
    if (lane.calls.waiting + lane.streams.waiting >= limits.queued) {
      throw tooLarge('10,000 calls are waiting already. Let some finish, then try again.');
    }
    if (inputBytes > 0) this.#releases.push(this.#capacity.admit(lane, inputBytes));

    const places = stream ? lane.streams : lane.calls;
    const queued = places.take(this.signal);
    if (queued) await queued;
    this.#place = places;
    if (!stream) return queued !== undefined;

    const opening = lane.openingStreams.take(this.signal);
    if (opening) await opening;
    this.#opening = lane.openingStreams;
    return (queued ?? opening) !== undefined;
  }

  /** Says that a stream's headers have arrived. */
  opened(): void {
    this.#opening?.give();
    this.#opening = undefined;
  }

  #leavePlace(): void {
    this.opened();
    this.#place?.give();
    this.#place = undefined;
  }

  release(): void {
    this.#leavePlace();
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
  readonly #capacity = new Capacity();
  readonly #calls = new Set<Call>();

  async run<T>(options: CallOptions, work: (slot: Slot) => Promise<T>): Promise<T> {
    const { owner, callId } = options;
    if (owner.closed) throw cancelled();
    if (callId !== undefined && owner.named.has(callId)) {
      throw invalidInput('A call with that callId is still running. Give each call its own.');
    }
    const controller = new AbortController();
    const ended = Promise.withResolvers<void>();
    const call: Call = { ...options, stop: () => (controller.abort(cancelled()), ended.promise) };
    const slot = new Slot(this.#capacity, controller.signal);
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
