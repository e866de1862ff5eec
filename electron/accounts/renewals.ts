import { FoyerError } from '../../shared/errors.ts';
import type { ApiDetail } from '../../shared/views.ts';
import type { Tokens } from '../oauth/client.ts';
import type { ApiToken } from '../providers/settings.ts';
import { apiScopes, subjectOf } from './api-tokens.ts';
import { canRefresh } from './records.ts';
import type { RefreshFailure, RefreshOutcome } from './refresh.ts';
import type { Session, SessionDependencies } from './session.ts';
import { TokenSlot } from './token-slot.ts';

/** After a lost response, these retries fall within the grace periods that providers give a rotated token. */
const recoverySeconds = [1, 2, 4, 8, 15, 30];
const longestRetryAfter = 3_600_000;

function duration(milliseconds: number): string {
  const seconds = Math.ceil(milliseconds / 1000);
  return seconds > 120
    ? `${Math.ceil(seconds / 60)} minutes`
    : `${seconds} second${seconds === 1 ? '' : 's'}`;
}

/** Tells whether the ID token has expired. It was checked when it arrived, so this only reads its claims. */
function idTokenExpired({ idToken = '' }: Tokens, now: number): boolean {
  try {
    const { exp } = JSON.parse(Buffer.from(idToken.split('.')[1] ?? '', 'base64url').toString()) as {
      exp: number;
    };
    return now >= exp * 1000 - 5000;
  } catch {
    return false;
  }
}

/** Obtains a session's tokens: the sign-in's own, and one for each API that needs another. */
export class Renewals {
  readonly own: TokenSlot;
  /** Says, by the API's URL, why the last request for its token failed. It is replaced, never changed. */
  apiProblems: Readonly<Record<string, ApiDetail['problem']>> = {};
  readonly #deps: SessionDependencies;
  readonly #session: Session;
  readonly #apiSlots = new Map<string, TokenSlot>();
  /** These APIs were last refused a token although the account's own was good. */
  readonly #refusedApis = new Set<string>();
  readonly #underWay = new Set<Promise<unknown>>();
  /** Holds the time until which each token endpoint has asked to be left alone. */
  readonly #retryAt = new Map<string | undefined, number>();
  #turn: Promise<unknown> = Promise.resolve();
  #recoveries = 0;
  #stopRecovery?: () => void;

  constructor(deps: SessionDependencies, session: Session) {
    this.#deps = deps;
    this.#session = session;
    this.own = new TokenSlot(deps.clock, session.record.tokens, () => this.#renewOwn());
  }

  slotFor(api: ApiToken | undefined): TokenSlot {
    if (!api) return this.own;
    const held = this.#session.record.apiTokens?.[api.url]?.tokens;
    const slot =
      this.#apiSlots.get(api.url) ?? new TokenSlot(this.#deps.clock, held, () => this.#renewApi(api));
    this.#apiSlots.set(api.url, slot);
    return slot;
  }

  get busy(): boolean {
    return this.#underWay.size > 0;
  }

  /** Resolves when no request is under way. The session must already refuse to start another. */
  async stop(): Promise<void> {
    this.#stopRecovery?.();
    await Promise.all(this.#underWay);
  }

  async #renewOwn(): Promise<Tokens> {
    const session = this.#session;
    if (!canRefresh(session.record)) {
      this.#deps.changed();
      throw session.signInRequired();
    }
    const outcome = await this.#request(undefined);
    if (outcome.kind === 'refreshed') return outcome.tokens;
    const { failure, permanent } = outcome;
    const advise = permanent && failure.code !== 'sign_in_required';
    const message = advise ? `${failure.message} If that does not help, sign in again.` : failure.message;
    session.report({ status: permanent ? 'needs-sign-in' : 'offline', message });
    throw new FoyerError(failure.code, message);
  }

  async #renewApi(api: ApiToken): Promise<Tokens> {
    const before = this.#session.record.tokens.access;
    let outcome = (await this.#prepareSubject(api)) ?? (await this.#request(api));
    const { record } = this.#session;
    // The refusal may be about the whole session or its token, and only a plain refresh can tell.
    const isNews = !this.#refusedApis.has(api.url) && record.tokens.access === before;
    if (outcome.kind === 'try-later' && outcome.blamesGrant && isNews && canRefresh(record)) {
      await this.own.renew();
      if (api.grant !== 'refresh_token') outcome = await this.#request(api);
    }
    if (outcome.kind === 'try-later' && outcome.blamesGrant) this.#refusedApis.add(api.url);
    else this.#refusedApis.delete(api.url);
    if (outcome.kind === 'refreshed') return outcome.tokens;
    const usesIdToken = api.grant !== 'refresh_token' && subjectOf(api) === 'id_token';
    const stale =
      outcome.permanent && usesIdToken && idTokenExpired(this.#session.record.tokens, this.#deps.clock.now());
    const cause = stale
      ? "The account's ID token has expired and was not renewed. Sign in again."
      : outcome.failure.message;
    const message = `No token could be obtained for ${api.url}. ${cause}`;
    this.#noteProblem(api, { message, consent: stale ? {} : outcome.consent });
    throw new FoyerError(outcome.failure.code, message);
  }

  /** Renews an expired token that is about to be exchanged, and returns a failure if there is none to give. */
  async #prepareSubject(api: ApiToken): Promise<RefreshFailure | undefined> {
    const session = this.#session;
    const { name } = session.client.settings;
    const lacking = (message: string): RefreshFailure => ({
      kind: 'try-later',
      failure: { code: 'provider_error', message },
      permanent: true,
    });
    if (api.grant === 'refresh_token') {
      if (canRefresh({ ...session.record, rejected: false })) return undefined;
      return lacking(
        `It needs a refresh token, and ${name} gave none. Add "offline_access" to "scopes", and sign in again.`,
      );
    }
    if (subjectOf(api) === 'access_token') return this.own.get(false).then(() => undefined);
    if (!session.record.tokens.idToken)
      return lacking(
        `It needs an ID token, and ${name} gave none. Add "openid" to "scopes", and sign in again.`,
      );
    const { tokens } = session.record;
    // Not every provider renews the ID token. If the last refresh did not, the server is left to judge it.
    const mayRenew = canRefresh(session.record) && !idTokenExpired(tokens, tokens.obtainedAt);
    if (mayRenew && idTokenExpired(tokens, this.#deps.clock.now())) await this.own.renew();
    return undefined;
  }

  /** Requests that spend the refresh token take turns, so that none is sent with a token that was rotated. */
  #request(api: ApiToken | undefined): Promise<Exclude<RefreshOutcome, { kind: 'rejected' }>> {
    const send = () => this.#send(api && { ...api, scopes: apiScopes(this.#session.record, api) });
    const takesTurn = !api || api.grant === 'refresh_token';
    const request = takesTurn ? this.#turn.then(send) : send();
    const done = request.catch(() => undefined).finally(() => this.#underWay.delete(done));
    this.#underWay.add(done);
    if (takesTurn) this.#turn = done;
    return request;
  }

  async #send(api: ApiToken | undefined): Promise<Exclude<RefreshOutcome, { kind: 'rejected' }>> {
    const session = this.#session;
    const { vault, clock, log, refresh } = this.#deps;
    session.requireCurrent();
    const endpoint = api?.grant === 'refresh_token' ? undefined : api?.endpoint;
    const waiting = this.#waitAt(endpoint);
    if (waiting) {
      if (!api && this.#recoveries > 0) this.#planRecovery(waiting);
      return waiting;
    }
    // The time from the provider's rotation to our write is when a crash costs the session.
    await vault.prepare();
    const outcome = await refresh(session, api);
    log({ event: 'refresh', providerId: session.client.settings.id, outcome: outcome.kind });
    if (outcome.kind === 'rejected') return session.reject(outcome.why);
    if (!api || api.grant === 'refresh_token') this.#planRecovery(outcome);
    if (outcome.kind === 'refreshed') {
      if (api) this.#noteProblem(api, undefined);
      await session.keep(outcome.changes(session.record));
    } else if (outcome.retryAfter) {
      this.#retryAt.set(endpoint, clock.now() + Math.min(outcome.retryAfter, longestRetryAfter));
      return this.#waitAt(endpoint) ?? outcome;
    }
    return outcome;
  }

  #waitAt(endpoint: string | undefined): RefreshFailure | undefined {
    const wait = (this.#retryAt.get(endpoint) ?? 0) - this.#deps.clock.now();
    if (wait <= 0 || wait > longestRetryAfter) return undefined;
    const server = endpoint ? new URL(endpoint).host : this.#session.client.settings.name;
    const message = `${server} is busy, and has asked this app to wait. Try again in ${duration(wait)}.`;
    return { kind: 'try-later', failure: { code: 'offline', message }, permanent: false };
  }

  /** Keeps trying while the refresh token may have been rotated unseen, even if no call asks for it. */
  #planRecovery(outcome: RefreshOutcome): void {
    this.#stopRecovery?.();
    const unresolved =
      outcome.kind === 'try-later' && !outcome.permanent && (outcome.lost || this.#recoveries > 0);
    const seconds = unresolved && this.#session.isCurrent ? recoverySeconds[this.#recoveries] : undefined;
    if (seconds === undefined) return void (this.#recoveries = 0);
    this.#stopRecovery = this.#deps.clock.after(seconds * 1000, () => {
      this.#recoveries++;
      this.own.renew().catch(() => undefined);
    });
  }

  #noteProblem({ url }: ApiToken, problem: ApiDetail['problem']): void {
    if (problem?.message === this.apiProblems[url]?.message) return;
    this.apiProblems = { ...this.apiProblems, [url]: problem };
    this.#deps.changed();
  }
}
