import { once } from 'node:events';
import type { Input } from '../../shared/contract.ts';
import { FoyerError } from '../../shared/errors.ts';
import type { Pending } from '../../shared/views.ts';
import type { AuthorizationRequest } from '../oauth/authorization.ts';
import type { Client } from '../oauth/client.ts';
import type { Clock } from '../ports.ts';
import { offersDeviceFlow } from './grants/device-code.ts';
import type { BrowserGrant, DeviceAuthorization } from './grants/grant.ts';

export const attemptLifetime = 15 * 60_000;
/** A sign-in that finishes within this many milliseconds shows no screen and makes no write in between. */
export const quickFinish = 250;

export interface BrowserRequest {
  grant: BrowserGrant;
  request: AuthorizationRequest;
}

/** After a switch to the device flow the browser's request stays good, and the first response wins. */
export interface Waiting {
  name: 'waiting';
  client: Client;
  expiresAt: number;
  browser?: BrowserRequest;
  device?: DeviceAuthorization;
}

type Step = Waiting | { name: 'preparing' | 'finishing' | 'committed' | 'ended' };

const nextSteps: Record<Step['name'], Step['name'][]> = {
  // A service account, and an attempt that is taken up after a restart, may have nothing to wait for.
  preparing: ['waiting', 'finishing', 'ended'],
  // The person may switch to the device flow, or start over with new settings.
  waiting: ['waiting', 'preparing', 'finishing', 'ended'],
  // A silent renewal that the provider turns down becomes an ordinary sign-in.
  finishing: ['waiting', 'committed', 'ended'],
  // The account is being stored, and it is too late to cancel.
  committed: ['ended'],
  ended: [],
};

/** Passes a promise's value on, unless the attempt has left the step meanwhile. */
type InStep = <T>(promise: Promise<T>) => Promise<T>;

/** The state machine of an attempt. Leaving a step aborts its signal, and so all work begun in it. */
export class AttemptState {
  readonly #clock: Clock;
  readonly #changed: () => void;
  readonly #attemptAbort = new AbortController();
  #stepAbort = new AbortController();
  #step: Step = { name: 'preparing' };

  constructor(clock: Clock, changed: () => void) {
    this.#clock = clock;
    this.#changed = changed;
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

  /** Throws if the attempt has ended, or if the step cannot follow the current one. */
  enter(step: Step): void {
    this.signal.throwIfAborted();
    if (!nextSteps[this.#step.name].includes(step.name))
      throw new Error(`A sign-in cannot go from ${this.#step.name} to ${step.name}.`);
    this.#stepAbort.abort();
    this.#stepAbort = new AbortController();
    this.#step = step;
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

  /** Calls back later, unless the attempt has left the current step by then. */
  after(milliseconds: number, callback: () => void): void {
    this.#stepAbort.signal.addEventListener('abort', this.#clock.after(milliseconds, callback));
  }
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
    userCode: device.userCode,
    verificationUri: device.page.href,
    verificationUriComplete: device.pageWithCode?.href,
  };
}
