import { randomUUID } from 'node:crypto';
import type { Notices } from '../notices.ts';
import type { Client, Tokens } from '../oauth/client.ts';
import { isOwnClient } from './api-tokens.ts';
import { clientFor, recordsOf, type RevocationRecord } from './records.ts';
import type { SessionDependencies } from './session.ts';
import type { AccountStore } from './store.ts';

export interface RevocationDependencies extends Pick<
  SessionDependencies,
  'vault' | 'send' | 'clock' | 'changed'
> {
  notices: Notices;
  revokeTokens: (client: Client, tokens: Tokens) => Promise<boolean>;
}

type Revocable = Omit<RevocationRecord, 'kind' | 'id'>;

/** Tokens stay in the vault until the provider has been told to revoke them. */
export class Revocations {
  readonly #deps: RevocationDependencies;
  readonly #store: AccountStore;

  constructor(deps: RevocationDependencies, store: AccountStore) {
    this.#deps = deps;
    this.#store = store;
  }

  /** Revokes the tokens at sign-out, and tells whether that succeeded. */
  async revoke(revocable: Revocable): Promise<boolean> {
    const { vault, notices } = this.#deps;
    const record = await this.#keep(revocable);
    try {
      return record !== undefined && (await this.#send(record));
    } catch {
      const next =
        vault.storage === 'keyring'
          ? 'The app tries again when it next starts.'
          : "You can withdraw the app's access on the provider's own site.";
      notices.show(
        'revocation_pending',
        `You are signed out here, but ${revocable.connection.settings.name} could not be reached to revoke the tokens. ${next}`,
      );
      return false;
    }
  }

  /** Revokes the tokens of a refresh that came back after the sign-out. */
  async revokeLate(revocable: Revocable): Promise<void> {
    const record = await this.#keep(revocable);
    if (record) await this.#sendLate(record);
  }

  /** Passes over a provider that is being signed in to, for the reason that `#sendLate` gives. */
  async retry(busyProviderId: string | undefined): Promise<void> {
    for (const record of recordsOf(this.#deps.vault, 'revocation')) {
      if (record.connection.settings.id !== busyProviderId) await this.#sendLate(record);
    }
  }

  /** Stores the tokens in the write that removes the account, unless the provider cannot revoke them. */
  async #keep(revocable: Revocable): Promise<RevocationRecord | undefined> {
    const { connection, tokens, apiTokens, earlierTokens, identity } = revocable;
    const { vault, changed } = this.#deps;
    const record: RevocationRecord = {
      kind: 'revocation',
      id: randomUUID(),
      connection,
      tokens,
      apiTokens,
      earlierTokens,
      identity,
    };
    const possible = connection.server.endpoints.revocation !== undefined;
    if (possible) vault.set(record.id, record);
    await vault.save();
    changed();
    return possible ? record : undefined;
  }

  /** Many providers revoke a person's whole grant to a client, which would end their newer session too. */
  async #sendLate(record: RevocationRecord): Promise<void> {
    const { clientId } = record.connection.settings;
    const signedInAgain = this.#store
      .all()
      .some(
        ({ record: each }) =>
          each.identity === record.identity && each.connection.settings.clientId === clientId,
      );
    if (!signedInAgain) await this.#send(record).catch(() => undefined);
  }

  async #send(record: RevocationRecord): Promise<boolean> {
    const { vault, revokeTokens } = this.#deps;
    const { connection, apiTokens } = record;
    const client = clientFor(connection, this.#deps);
    const revoked = await revokeTokens(client, record.tokens);
    // A token from another server or client is not this endpoint's to revoke, and must not be sent to it.
    for (const api of connection.settings.apiTokens ?? []) {
      const tokens = apiTokens?.[api.url]?.tokens;
      if (tokens && isOwnClient(connection, api)) await revokeTokens(client, tokens);
    }
    vault.delete(record.id);
    await vault.save();
    return revoked;
  }
}
