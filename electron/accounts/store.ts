import { FoyerError } from '../../shared/errors.ts';
import { recordsOf, type AccountRecord } from './records.ts';
import { Session, type SessionDependencies } from './session.ts';

/** A page can repeat a service's sign-in without end, since it needs no person. */
const earlierSignIns = 100;

/** The accounts, in the order in which they were added. Its changes reach the disk at the caller's save. */
export class AccountStore {
  readonly #deps: SessionDependencies;
  readonly #sessions = new Map<string, Session>();
  /** The renewals that were under way when their session was signed out or replaced. */
  readonly late = new Set<Promise<unknown>>();

  constructor(deps: SessionDependencies) {
    this.#deps = deps;
    for (const record of recordsOf(deps.vault, 'account'))
      this.#sessions.set(record.id, new Session(deps, record));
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

  /** An earlier sign-in is not revoked yet: many providers would end the whole grant, the new tokens with it. */
  put(record: AccountRecord): Session {
    const earlier = this.#sessions.get(record.id);
    if (earlier) this.#retire(earlier, 'replaced');
    const replaced = recordsOf(this.#deps.vault, 'revocation').filter((each) => each.accountId === record.id);
    for (const { id } of replaced.slice(0, -earlierSignIns)) this.#deps.vault.delete(id);
    const session = new Session(this.#deps, {
      ...record,
      challengedScopes: earlier?.record.challengedScopes,
    });
    this.#sessions.set(record.id, session);
    this.#deps.vault.set(record.id, session.record);
    return session;
  }

  /** Undoes `put`, and saves. The session itself comes back, with the tokens of any refresh under way. */
  restore(earlier: Session): Promise<void> {
    this.#retire(this.get(earlier.record.id), 'replaced');
    this.#sessions.set(earlier.record.id, earlier);
    return earlier.resume();
  }

  remove(session: Session): void {
    const { id } = session.record;
    if (this.#sessions.get(id) !== session) return;
    this.#retire(session, 'signed-out');
    this.#sessions.delete(id);
    this.#deps.vault.delete(id);
  }

  /** Lists every request for a token that is under way. Each ends when its token is on disk. */
  get renewals(): Promise<unknown>[] {
    return [...this.late, ...this.all().flatMap((session) => session.renewals)];
  }

  #retire(session: Session, reason: 'replaced' | 'signed-out'): void {
    session.retire(reason);
    for (const renewal of session.renewals) {
      const late: Promise<unknown> = Promise.allSettled([renewal]).then(() => this.late.delete(late));
      this.late.add(late);
    }
  }
}
