import type { Notices } from '../notices.ts';
import { hasLiveTokens } from './live-tokens.ts';
import { clientFor, recordsOf, type RevocationRecord, type SignIn } from './records.ts';
import type { Revoked } from './revoke.ts';
import type { SessionDependencies } from './session.ts';
import type { AccountStore } from './store.ts';

export interface RevocationDependencies extends SessionDependencies {
  notices: Notices;
  isSigningIn: (providerId: string) => boolean;
}

/** Where a provider does not say who signed in, any two of its sign-ins may be one person's. */
const maybeSamePerson = (a: SignIn, b: SignIn): boolean =>
  a.identity && b.identity
    ? a.identity === b.identity
    : a.connection.settings.id === b.connection.settings.id;

const clientOf = ({ connection: { settings, server } }: SignIn): string =>
  [settings.clientId, settings.clientAuth, server.endpoints.revocation, server.endpoints.token].join(' ');

/** Tokens stay in the vault until the provider has been told to revoke them. */
export class Revocations {
  readonly #deps: RevocationDependencies;
  readonly #store: AccountStore;

  constructor(deps: RevocationDependencies, store: AccountStore) {
    this.#deps = deps;
    this.#store = store;
  }

  /** Revokes the record of a sign-out and the person's earlier sign-ins, and tells whether all have ended. */
  async revoke(id: string): Promise<boolean> {
    const { vault, notices, changed } = this.#deps;
    const record = vault.records.get(id) as RevocationRecord;
    const { name } = record.connection.settings;
    const records = recordsOf(vault, 'revocation').filter(
      (each) =>
        each.accountId === record.accountId || (maybeSamePerson(each, record) && !this.#mustWait(each)),
    );
    await vault.save();
    changed();
    try {
      const outcomes = await Promise.all(records.map((each) => this.#send(each, record)));
      const left = [...new Set(outcomes.flatMap((outcome) => outcome.left))].join(', ');
      // A provider that ends all of a person's grants at once no longer knows the others.
      const grants = outcomes.map(({ grant }) => grant);
      const revoked = grants.includes('revoked') && !grants.includes('refused');
      if (revoked && left)
        notices.show(
          'tokens_left',
          `${name} has ended the session, but these may work until they expire: ${left}.`,
        );
      return revoked;
    } catch {
      const next =
        vault.storage === 'keyring'
          ? 'The app tries again when it next starts.'
          : "You can withdraw the app's access on the provider's own site.";
      notices.show(
        'revocation_pending',
        `You are signed out here, but ${name} could not be reached to revoke the tokens. ${next}`,
      );
      return false;
    }
  }

  async retry(): Promise<void> {
    const { vault, clock } = this.#deps;
    for (const record of recordsOf(vault, 'revocation')) {
      if (!hasLiveTokens(record, clock.now())) await this.#forget(record);
      else if (!this.#mustWait(record)) await this.#send(record).catch(() => undefined);
    }
  }

  /** Many providers revoke a person's whole grant to a client, which would end their newer session too. */
  #mustWait(record: RevocationRecord): boolean {
    const { id, clientId } = record.connection.settings;
    if (this.#deps.isSigningIn(id)) return true;
    return this.#store
      .all()
      .some(
        ({ record: each }) =>
          each.id === record.accountId ||
          (maybeSamePerson(each, record) && each.connection.settings.clientId === clientId),
      );
  }

  /** The `latest` sign-in lends its client's secret, since an older secret has usually been withdrawn. */
  async #send(record: RevocationRecord, latest: SignIn = record): Promise<Revoked> {
    const { vault } = this.#deps;
    const { secret } = (clientOf(latest) === clientOf(record) ? latest : record).connection;
    const client = clientFor({ ...record.connection, secret }, this.#deps);
    const { revokeSignIn } = await import('./revoke.ts');
    const outcome = await revokeSignIn(client, record, (tokens) => {
      vault.set(record.id, (record = { ...record, tokens }));
      return vault.save();
    });
    await this.#forget(record);
    return outcome;
  }

  #forget(record: RevocationRecord): Promise<void> {
    const { vault } = this.#deps;
    // A refresh that was under way may have put newer tokens in the record's place.
    if (vault.records.get(record.id) === record) vault.delete(record.id);
    return vault.save();
  }
}
