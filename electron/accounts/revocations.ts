import { randomUUID } from 'node:crypto';
import { recordsOf, type RevocationRecord } from './records.ts';
import type { Roster } from './roster.ts';
import { clientFor, loadProtocol, type Surroundings } from './surroundings.ts';

/** Tokens stay in the vault until the provider has been told to revoke them. */
export class Revocations {
  readonly #world: Surroundings;
  readonly #roster: Roster;

  constructor(world: Surroundings, roster: Roster) {
    this.#world = world;
    this.#roster = roster;
  }

  /** The record joins whatever else is waiting to be saved. Tells whether the tokens are now revoked. */
  async revoke({ connection, tokens, identity }: Omit<RevocationRecord, 'kind' | 'id'>): Promise<boolean> {
    const { vault, changed } = this.#world;
    const record: RevocationRecord = { kind: 'revocation', id: randomUUID(), connection, tokens, identity };
    const possible = connection.server.endpoints.revocation !== undefined;
    if (possible) vault.set(record.id, record);
    await vault.save();
    changed();
    return possible && this.#send(record);
  }

  /** Passes over a provider that is being signed in to, for the same reason as `#send` gives. */
  async retry(busyProviderId: string | undefined): Promise<void> {
    for (const record of recordsOf(this.#world.vault, 'revocation')) {
      if (record.connection.settings.id !== busyProviderId) await this.#send(record);
    }
  }

  async #send(record: RevocationRecord): Promise<boolean> {
    const { vault, notices } = this.#world;
    const { settings } = record.connection;
    const { revokeTokens } = await loadProtocol();
    // Many providers revoke a person's whole grant to a client, which would end their newer session too.
    const signedInAgain = this.#roster
      .all()
      .some(
        ({ record: { identity, connection } }) =>
          identity !== undefined &&
          identity === record.identity &&
          connection.settings.clientId === settings.clientId,
      );
    if (signedInAgain) return false;
    try {
      const revoked = await revokeTokens(clientFor(this.#world, record.connection), record.tokens);
      vault.delete(record.id);
      await vault.save();
      return revoked;
    } catch {
      const next =
        vault.storage === 'keyring'
          ? 'The app tries again when it next starts.'
          : "You can withdraw the app's access on the provider's own site.";
      notices.show(
        'revocation_pending',
        `You are signed out here, but ${settings.name} could not be reached to revoke the tokens. ${next}`,
      );
      return false;
    }
  }
}
