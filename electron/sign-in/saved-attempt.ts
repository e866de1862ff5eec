import type { Input } from '../../shared/contract.ts';
import { toFailure, withSentence, type Failure } from '../../shared/errors.ts';
import { connectionOf, type AttemptProgress, type AttemptRecord } from '../accounts/records.ts';
import type { ClientConfiguration } from '../oauth/client.ts';
import type { Vault } from '../ports.ts';

/** Tokens that could not be checked for this long are given up. */
const keptFor = 24 * 3_600_000;

/** An attempt's record in the vault, from which the next start takes the attempt up. */
export class SavedAttempt {
  readonly #vault: Vault;
  readonly #record: Pick<AttemptRecord, 'kind' | 'id' | 'input'>;
  readonly #tokensOnDisk = Promise.withResolvers<void>();
  /** Resolves once the record holds the token response, and never if the account is stored first. */
  readonly tokensOnDisk = this.#tokensOnDisk.promise;
  #savingTokens?: Promise<void>;

  constructor(vault: Vault, id: string, input: Input<'signIn'>) {
    this.#vault = vault;
    this.#record = { kind: 'attempt', id, input };
  }

  /** The token response is written once, however often this is called with it. */
  save(connection: ClientConfiguration, progress: AttemptProgress): Promise<void> {
    if (this.#savingTokens) return this.#savingTokens;
    const record: AttemptRecord = { ...this.#record, connection: connectionOf(connection), ...progress };
    this.#vault.set(record.id, record);
    const saving = this.#vault.save();
    if (progress.response) this.#savingTokens = saving.then(this.#tokensOnDisk.resolve);
    return saving;
  }

  /** Removes the record of a failed attempt, unless only an outage kept its tokens from being checked. */
  fail(error: unknown, now: number): Failure {
    const failure = toFailure(error);
    const { response } = (this.#vault.records.get(this.#record.id) ?? {}) as Partial<AttemptRecord>;
    const isKept =
      (failure.code === 'offline' || failure.code === 'timeout') &&
      this.#vault.storage === 'keyring' &&
      response !== undefined &&
      now - response.tokens.obtainedAt < keptFor;
    if (!isKept) this.remove();
    const kept = 'The sign-in is kept, and the app tries to finish it at its next start.';
    return isKept ? { ...failure, message: withSentence(failure.message, kept) } : failure;
  }

  /** The record leaves the disk at the caller's next save. */
  remove(): void {
    this.#vault.delete(this.#record.id);
  }
}
