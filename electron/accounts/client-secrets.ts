import { randomUUID } from 'node:crypto';
import { FoyerError } from '../../shared/errors.ts';
import { importClientKey } from '../oauth/client-auth.ts';
import type { ClientConfiguration } from '../oauth/client.ts';
import type { Prompt, Vault } from '../ports.ts';
import { recordsOf, type SecretRecord } from './records.ts';
import type { AccountStore } from './store.ts';

/** A secret goes only to the token endpoint that it was given for. */
export type SecretBinding = Pick<SecretRecord, 'providerId' | 'clientId' | 'tokenEndpoint'>;

function bindingOf({ settings, server }: ClientConfiguration): SecretBinding {
  const tokenEndpoint = server.endpoints.token ?? server.endpoints.introspection ?? '';
  return { providerId: settings.id, clientId: settings.clientId, tokenEndpoint };
}

const sameBinding = (a: SecretBinding, b: SecretBinding): boolean =>
  a.providerId === b.providerId && a.clientId === b.clientId && a.tokenEndpoint === b.tokenEndpoint;

/** The client secrets and private keys that the person typed in, or that a registration gave. */
export class ClientSecrets {
  readonly #vault: Vault;
  readonly #prompt: Prompt;
  readonly #store: AccountStore;
  #asking = false;

  constructor(vault: Vault, prompt: Prompt, store: AccountStore) {
    this.#vault = vault;
    this.#prompt = prompt;
    this.#store = store;
  }

  /** Takes the secret from the providers file, else from the vault. */
  stored(configuration: ClientConfiguration): string | undefined {
    const binding = bindingOf(configuration);
    const stored = recordsOf(this.#vault, 'secret').find((record) => sameBinding(record, binding));
    return configuration.settings.clientSecret ?? stored?.secret;
  }

  /** Asks the person for a secret that is needed and not stored. */
  async find(configuration: ClientConfiguration, signal: AbortSignal): Promise<string | undefined> {
    if (configuration.settings.clientAuth === 'none') return undefined;
    return this.stored(configuration) ?? this.ask(configuration, signal);
  }

  async ask(configuration: ClientConfiguration, signal?: AbortSignal): Promise<string> {
    const { name, clientAuth, clientId } = configuration.settings;
    const binding = bindingOf(configuration);
    const isKey = clientAuth === 'private_key_jwt';
    const what = isKey ? 'private key' : 'client secret';
    const use = isKey ? 'signs requests to' : 'is sent to';
    const where = binding.tokenEndpoint ? new URL(binding.tokenEndpoint).origin : name;
    if (this.#asking) throw new FoyerError('busy', 'A prompt for a secret is already open. Answer it first.');
    this.#asking = true;
    const values = await this.#prompt({
      title: `${name} needs a ${what}`,
      message: `Enter the ${what} of the client “${clientId}”. It ${use} ${where}, and the app's window never sees it.`,
      fields: [
        isKey
          ? { label: 'Private key (PEM or JWK)', kind: 'multiline' }
          : { label: 'Client secret', kind: 'password' },
      ],
      signal,
    }).finally(() => (this.#asking = false));
    const secret = values?.[0]?.trim();
    if (!secret) throw new FoyerError('cancelled', `No ${what} was given. Sign in again to enter it.`);
    if (isKey) await importClientKey(secret);
    await this.store(binding, secret, false);
    return secret;
  }

  /** Accounts of the same client take the new secret too, since the old one has usually been withdrawn. */
  async store(binding: SecretBinding, secret: string, registered = true): Promise<void> {
    this.#drop(binding.providerId);
    const record: SecretRecord = { kind: 'secret', id: randomUUID(), ...binding, secret, registered };
    this.#vault.set(record.id, record);
    const updates = this.#store
      .all()
      .filter(({ client }) => sameBinding(bindingOf(client), binding))
      .map((session) => session.update({ connection: { ...session.record.connection, secret } }));
    await Promise.all([this.#vault.save(), ...updates]);
  }

  async forget(providerId: string): Promise<void> {
    this.#drop(providerId);
    await this.#vault.save();
  }

  /** Forgets a secret that the provider has refused, so that the next sign-in asks again. */
  async forgetTyped(providerId: string): Promise<void> {
    const own = recordsOf(this.#vault, 'secret').find((record) => record.providerId === providerId);
    if (!own?.registered) await this.forget(providerId);
  }

  #drop(providerId: string): void {
    for (const record of recordsOf(this.#vault, 'secret'))
      if (record.providerId === providerId) this.#vault.delete(record.id);
  }
}
