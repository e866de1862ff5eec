import type { Notices } from '../notices.ts';
import { recordsOf, type RevocationRecord } from './records.ts';
import type { SessionDependencies } from './session.ts';
import type { AccountStore } from './store.ts';

export type RevocationDependencies = SessionDependencies & { notices: Notices };

/** Tokens stay in the vault until the provider has been told to revoke them. */
export class Revocations {
  readonly #deps: RevocationDependencies;
  readonly #store: AccountStore;

  constructor(deps: RevocationDependencies, store: AccountStore) {
    this.#deps = deps;
    this.#store = store;
  }

  /** Revokes the tokens at sign-out, and tells whether that succeeded. */
  async revoke(id: string): Promise<boolean> {
    const { vault, notices, changed } = this.#deps;
    const record = vault.records.get(id) as RevocationRecord;
    await vault.save();
    changed();
    try {
      return await this.#send(record);
    } catch {
      const next =
        vault.storage === 'keyring'
          ? 'The app tries again when it next starts.'
          : "You can withdraw the app's access on the provider's own site.";
      notices.show(
        'revocation_pending',
        `You are signed out here, but ${record.connection.settings.name} could not be reached to revoke the tokens. ${next}`,
      );
      return false;
    }
  }

  /**
   * Many providers revoke a person's whole grant to a client, which would end their newer session too. So this
   * passes over a person who is signed in, and a provider that is being signed in to.
   */
  async retry(busyProviderId: string | undefined): Promise<void> {
    for (const record of recordsOf(this.#deps.vault, 'revocation')) {
      const { id, clientId } = record.connection.settings;
      const isSignedIn = this.#store
        .all()
        .some(
          ({ record: each }) =>
            each.id === record.accountId ||
            (each.identity === record.identity && each.connection.settings.clientId === clientId),
        );
      if (id !== busyProviderId && !isSignedIn) await this.#send(record).catch(() => undefined);
    }
  }

  async #send(record: RevocationRecord): Promise<boolean> {
    const { vault } = this.#deps;
    const revoked = await (await import('./revoke.ts')).revokeSignIn(record, this.#deps);
    // A refresh that was under way may have put newer tokens in the record's place.
    if (vault.records.get(record.id) === record) vault.delete(record.id);
    await vault.save();
    return revoked;
  }
}
