import { once } from 'node:events';
import type { Input } from '../../shared/contract.ts';
import { FoyerError } from '../../shared/errors.ts';
import type { Pending } from '../../shared/views.ts';
import type { Client } from '../oauth/client.ts';
import type { Clock } from '../ports.ts';
import type { BrowserGrant } from './grants/authorization-code.ts';
import type { DeviceGrant } from './grants/device-code.ts';

export const attemptLifetime = 15 * 60_000;
/** A sign-in that finishes within this many milliseconds shows no screen and makes no write in between. */
export const quickFinish = 250;

/** After a switch to the device flow the browser's request stays good, and the first response wins. */
interface Waiting {
  name: 'waiting';
  client: Client;
  expiresAt: number;
  browser?: BrowserGrant;
  device?: DeviceGrant;
}

/** An attempt goes from preparing to waiting, finishing and committed, when it is too late to cancel. */
type Step = Waiting | { name: 'preparing' | 'finishing' | 'committed' | 'ended' };

/** Passes a promise's value on, unless the attempt has left the step meanwhile. */
type InStep = <T>(promise: Promise<T>) => Promise<T>;

/** The state machine of an attempt. Leaving a step aborts its signal, and so all work begun in it. */
export class AttemptState {
  readonly #clock: Clock;
  readonly #changed: () => void;
  readonly #onExpiry: () => void;
  readonly #attemptAbort = new AbortController();
  #stepAbort = new AbortController();
  #step: Step = { name: 'preparing' };

  constructor(clock: Clock, changed: () => void, onExpiry: () => void) {
    this.#clock = clock;
    this.#changed = changed;
    this.#onExpiry = onExpiry;
  }

  get step(): Step {
    return this.#step;
  }

  /** This signal is aborted when the attempt ends. */
  get signal(): AbortSignal {
    return this.#attemptAbort.signal;
  }

  get isFinishing(): boolean {
    return this.#step.name === 'finishing' || this.#step.name === 'committed';
  }

  waiting(): Waiting {
    if (this.#step.name === 'waiting') return this.#step;
    throw notWaiting();
  }

  /** Throws if the attempt has ended. */
  enter(step: Step): void {
    this.signal.throwIfAborted();
    this.#stepAbort.abort();
    this.#stepAbort = new AbortController();
    this.#step = step;
    if (step.name === 'waiting') this.after(step.expiresAt - this.#clock.now(), this.#onExpiry);
    if (this.isFinishing) this.after(quickFinish, this.#changed);
    else this.#changed();
  }

  end(): void {
    this.enter({ name: 'ended' });
    this.#stepAbort.abort();
    this.#attemptAbort.abort();
  }

  /** Runs work that belongs to the current step. Once the step is left, the work stops without an error. */
  async during(work: (inStep: InStep, signal: AbortSignal) => Promise<void>): Promise<void> {
    const { signal } = this.#stepAbort;
    const inStep: InStep = (promise) => promise.finally(() => signal.throwIfAborted());
    await work(inStep, signal).catch((error: unknown) => {
      if (!signal.aborted) throw error;
    });
  }

  /** Resolves when the attempt leaves the current step. */
  async left(): Promise<void> {
    await once(this.#stepAbort.signal, 'abort');
  }

  /** Calls back now, and then at intervals for as long as the current step lasts. */
  repeat(milliseconds: number, callback: () => void): void {
    callback();
    this.after(milliseconds, () => this.repeat(milliseconds, callback));
  }

  /** Calls back later, unless the attempt has left the current step by then. */
  after(milliseconds: number, callback: () => void): void {
    this.#stepAbort.signal.addEventListener('abort', this.#clock.after(milliseconds, callback));
  }
}

export function offersDeviceFlow({ settings, server }: Client): boolean {
  return settings.grant === 'code' && settings.deviceFlow !== false && server.endpoints.device !== undefined;
}

export function expired(): FoyerError {
  return new FoyerError('timeout', 'The sign-in was not finished in time. Start it again.');
}

export function notWaiting(): FoyerError {
  return new FoyerError('invalid_input', 'No sign-in is waiting. Start one first.');
}

/** Gives all that the window learns of an attempt. */
export function pendingView({ providerId, accountId }: Input<'signIn'>, step: Step): Pending {
  const who = { providerId, accountId };
  if (step.name !== 'waiting') return { ...who, step: step.name === 'preparing' ? 'preparing' : 'finishing' };
  const { device, expiresAt, client } = step;
  if (!device) return { ...who, step: 'browser', expiresAt, deviceFlowAvailable: offersDeviceFlow(client) };
  return {
    ...who,
    step: 'device',
    expiresAt,
    userCode: device.authorization.userCode,
    verificationUri: device.authorization.page.href,
    verificationUriComplete: device.authorization.pageWithCode?.href,
  };
}
