import { FoyerError } from '../../shared/errors.ts';
import { LiveTokens } from './live-tokens.ts';
import { recordsOf, type AccountRecord } from './records.ts';
import { Session, type SessionDependencies } from './session.ts';

type Owned = Pick<AccountRecord, 'id' | 'identity' | 'connection'>;

const personKey = ({ id, identity, connection }: Owned): string =>
  `${connection.settings.id} ${identity ?? id}`;

/** The accounts, in the order in which they were added. Its changes reach the disk at the caller's save. */
export class AccountStore {
  readonly #deps: SessionDependencies;
  readonly #sessions = new Map<string, Session>();
  /** Signed-out and replaced sessions whose last refresh has yet to come back. */
  readonly #leaving = new Set<Promise<void>>();
  /** A person's tokens outlast their account here, since a sign-out cannot revoke them all. */
  readonly #liveTokens = new Map<string, LiveTokens>();

  constructor(deps: SessionDependencies) {
    this.#deps = deps;
    for (const record of recordsOf(deps.vault, 'revocation'))
      this.#liveTokensOf(record).add(record, deps.clock.now());
    for (const record of recordsOf(deps.vault, 'account')) this.#open(record, this.#liveTokensOf(record));
  }

  all(): Session[] {
    return [...this.#sessions.values()];
  }

  find(accountId: string | undefined): Session | undefined {
    return accountId === undefined ? undefined : this.#sessions.get(accountId);
  }

  get(accountId: string): Session {
    const session = this.find(accountId);
    if (session) return session;
    throw new FoyerError(
      'sign_in_required',
      'There is no such account; it may have been signed out. Sign in again.',
    );
  }

  /**
   * The earlier tokens are dropped, not revoked: many providers would end the whole grant, the new tokens
   * with it.
   */
  put(record: AccountRecord): Session {
    const earlier = this.#sessions.get(record.id);
    if (earlier) this.#replace(earlier);
    const live = this.#liveTokensOf(earlier?.record ?? record);
    const challengedScopes = earlier?.record.challengedScopes;
    const session = this.#open({ ...record, challengedScopes }, live);
    this.#deps.vault.set(record.id, session.record);
    return session;
  }

  /** Undoes `put`, and saves. The session itself comes back, with the tokens of any refresh under way. */
  restore(earlier: Session): Promise<void> {
    this.#replace(this.get(earlier.record.id));
    this.#sessions.set(earlier.record.id, earlier);
    return earlier.resume();
  }

  /** Tells whether any account is waiting for a token, or for that token's save. */
  get refreshing(): boolean {
    return this.#leaving.size > 0 || this.all().some((session) => session.renewals.length > 0);
  }

  /** Resolves when no account is waiting for a token, or for that token's save. */
  async settled(): Promise<void> {
    while (this.refreshing)
      await Promise.allSettled([...this.#leaving, ...this.all().flatMap((session) => session.renewals)]);
  }

  /** Resolves when no refresh is under way, and none can start. */
  async retireAll(): Promise<void> {
    await Promise.all([...this.#leaving, ...this.all().map((session) => session.retire({ is: 'quitting' }))]);
  }

  remove(session: Session, dispose: (record: AccountRecord) => void): void {
    const { id } = session.record;
    if (this.#sessions.get(id) !== session) return;
    this.#letLeave(session.retire({ is: 'signed-out', dispose }));
    this.#sessions.delete(id);
    this.#deps.vault.delete(id);
  }

  #letLeave(retirement: Promise<void>): void {
    const leaving = retirement.finally(() => this.#leaving.delete(leaving));
    this.#leaving.add(leaving);
  }

  #replace(session: Session): void {
    const retirement = session.retire({ is: 'replaced' });
    // The tokens that are on their way go into the successor's record, to be redacted after a restart too.
    if (session.renewals.length > 0)
      this.#letLeave(retirement.then(() => this.find(session.record.id)?.update({})));
  }

  #liveTokensOf(record: Owned): LiveTokens {
    const live = this.#liveTokens.get(personKey(record)) ?? new LiveTokens();
    this.#liveTokens.set(personKey(record), live);
    return live;
  }

  #open(record: AccountRecord, live: LiveTokens): Session {
    const session = new Session(this.#deps, record, live);
    this.#liveTokens.set(personKey(record), live);
    this.#sessions.set(record.id, session);
    return session;
  }
}
