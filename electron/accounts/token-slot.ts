import type { Tokens } from '../oauth/client.ts';
import type { Clock } from '../ports.ts';

const marginMilliseconds = 30_000;
const earlyRetryMilliseconds = 5000;
const firstBackoffMilliseconds = 30_000;
const longestBackoffMilliseconds = 600_000;
const rememberedRequests = 768;

/** A short-lived token gets a shorter margin, or it would be refreshed at every call. */
export function expiresWithin({ expiresAt, obtainedAt }: Tokens, now: number, margin = 0): boolean {
  return expiresAt !== undefined && now >= expiresAt - Math.min(margin, (expiresAt - obtainedAt) / 4);
}

/** Names a request in three ways, from the narrowest to one that any id in its path shares. */
function requestKeys({ origin, pathname, search }: URL, method: string): string[] {
  const anyId = pathname.replace(/\/(\d+|[\da-f-]{16,})(?=\/|$)/gi, '/*');
  return [`${pathname}?${search}`, pathname, anyId].map((path) => `${method} ${origin}${path}`.slice(0, 500));
}

/** Holds one access token, and decides when to renew it. Calls that need a new one share one renewal. */
export class TokenSlot {
  readonly #clock: Clock;
  readonly #obtain: () => Promise<Tokens>;
  #held: Tokens | undefined;
  #renewal?: Promise<Tokens>;
  #refused?: Tokens;
  #accepted?: Tokens;
  /** Holds true for a request that took its last token, and false for one that has caused a renewal since. */
  readonly #requests = new Map<string, boolean>();
  /** A request that used to work has had a fresh token in vain, and none has worked since. */
  #refusedEverywhere = false;
  #futileRenewals = 0;
  #backoffUntil = 0;
  #earlyFailureAt = 0;

  /** `obtain` resolves only once the new token is on disk. */
  constructor(clock: Clock, held: Tokens | undefined, obtain: () => Promise<Tokens>) {
    this.#clock = clock;
    this.#held = held;
    this.#obtain = obtain;
  }

  /** A token that is about to expire is returned at once, and renewed in the background. */
  async get(canRenew: boolean): Promise<Tokens> {
    const [held, now] = [this.#held, this.#clock.now()];
    if (!held || expiresWithin(held, now)) return this.renew();
    if (this.#renewal && this.#refused === held) return this.#renewal.catch(() => held);
    const justFailed = Math.abs(now - this.#earlyFailureAt) < earlyRetryMilliseconds;
    if (canRenew && !justFailed && expiresWithin(held, now, marginMilliseconds)) {
      this.renew().catch(() => (this.#earlyFailureAt = this.#clock.now()));
    }
    return held;
  }

  renew(): Promise<Tokens> {
    return (this.#renewal ??= this.#obtain()
      .then((tokens) => (this.#held = tokens))
      .finally(() => (this.#renewal = undefined)));
  }

  noteAccepted(tokens: Tokens, url: URL, method: string): void {
    this.#accepted = tokens;
    this.#refusedEverywhere = false;
    if (this.#refused === tokens) this.#refused = undefined;
    this.#remember(requestKeys(url, method), true);
  }

  /**
   * Renews a token that an API refused. Where fresh tokens are refused too, the fault is not the token's, so
   * this backs off and returns undefined.
   */
  async replace(refused: Tokens, url: URL, method: string): Promise<Tokens | undefined> {
    if (refused !== this.#held) return this.get(false);
    if (this.#renewal) return this.#renewal;
    const keys = requestKeys(url, method);
    const known = keys.map((key) => this.#requests.get(key)).find((each) => each !== undefined);
    const wasAccepted = this.#accepted === refused;
    const hasWorked = (known ?? wasAccepted) && !this.#refusedEverywhere;
    const wait = this.#backoffUntil - this.#clock.now();
    // A wait beyond the longest means that the clock has been set back.
    if (!hasWorked && wait > 0 && wait <= longestBackoffMilliseconds) return undefined;
    this.#refused = refused;
    const tokens = await this.renew();
    // Nothing is known of a slot's first token, so its refusal counts as an ordinary expiry.
    const expired = (hasWorked && wasAccepted) || this.#requests.size === 0;
    this.#futileRenewals = expired ? 0 : this.#futileRenewals + 1;
    this.#refusedEverywhere ||= hasWorked && !expired;
    this.#remember(keys, false);
    const backoff = this.#futileRenewals && firstBackoffMilliseconds * 2 ** (this.#futileRenewals - 1);
    this.#backoffUntil = this.#clock.now() + Math.min(backoff, longestBackoffMilliseconds);
    return tokens;
  }

  #remember(keys: string[], accepted: boolean): void {
    for (const key of keys) {
      this.#requests.set(key, accepted);
      if (this.#requests.size > rememberedRequests)
        this.#requests.delete(this.#requests.keys().next().value ?? '');
    }
  }
}
