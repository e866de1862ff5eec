import { FoyerError } from '../../shared/errors.ts';
import type { Account } from '../../shared/views.ts';
import type { Confirm } from '../ports.ts';
import type { ApiAccess } from './access.ts';
import type { AccountRecord } from './records.ts';
import { Revocations, type RevocationDependencies } from './revocations.ts';
import { AccountStore } from './store.ts';
import { accountView } from './view.ts';

export interface AccountsDependencies extends RevocationDependencies {
  confirm: Confirm;
  /** Says that the person has removed this account. */
  signedOut: (accountId: string) => void;
}

/** The signed-in accounts, as the rest of the app sees them. */
export class Accounts {
  readonly store: AccountStore;
  readonly #deps: AccountsDependencies;
  readonly #revocations: Revocations;

  constructor(deps: AccountsDependencies) {
    this.#deps = deps;
    this.store = new AccountStore(deps);
    this.#revocations = new Revocations(deps, this.store);
  }

  get refreshing(): boolean {
    return this.store.renewals.length > 0;
  }

  /** Resolves when no account is waiting for a token, or for that token's save. */
  async settled(): Promise<void> {
    while (this.refreshing) await Promise.allSettled(this.store.renewals);
  }

  views(): Account[] {
    return this.store.all().map(accountView);
  }

  access(accountId: string): ApiAccess {
    return this.store.get(accountId);
  }

  /** The account is gone from the disk before the provider is asked anything. */
  async signOut(accountId: string): Promise<{ record: AccountRecord; revoked: boolean }> {
    const session = this.store.find(accountId);
    if (!session)
      throw new FoyerError('invalid_input', 'There is no such account; it is already signed out.');
    const { record } = session;
    this.store.remove(session);
    this.#deps.signedOut(accountId);
    const late = [...this.store.late];
    const revoked = await this.#revocations.revoke(session.revocationId);
    // A refresh that comes back after the sign-out leaves more tokens to revoke.
    if (late.length > 0) void Promise.all(late).then(() => this.retryRevocations());
    this.#deps.log({ event: 'sign-out', providerId: record.connection.settings.id, revoked });
    return { record, revoked };
  }

  async refreshProfile(accountId: string): Promise<void> {
    await (await import('./profile.ts')).refreshProfile(this.store.get(accountId));
  }

  /** Deletes the stored records that the keyring cannot open, if the person agrees. */
  async discardUnreadable(): Promise<void> {
    const { vault, confirm } = this.#deps;
    const agreed = await confirm({
      title: 'Discard accounts',
      message: 'Discard the saved accounts that cannot be opened?',
      lines: [
        'They will not return, even if their keyring does. The accounts that you can see are kept.',
        "Their tokens cannot be revoked from here. You can withdraw the app's access on each provider's own site.",
      ],
      action: 'Discard',
      warning: true,
    });
    if (!agreed) throw new FoyerError('cancelled', 'Nothing was discarded.');
    await vault.discardUnreadable();
  }

  retryRevocations(): Promise<void> {
    return this.#revocations.retry();
  }
}
