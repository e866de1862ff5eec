import type { Notices } from '../../notices.ts';
import type { Clock, Log, Vault } from '../../ports.ts';
import { redactor } from '../../redaction/redactor.ts';
import type { Ciphertexts } from './ciphertexts.ts';
import type { Cipher } from './keyring.ts';
import { noKeyringMessage, writeFailedMessage } from './messages.ts';
import type { VaultFile } from './vault-file.ts';

export interface VaultDependencies {
  file: VaultFile;
  /** The cipher is undefined where there is no real keyring. */
  cipher: Promise<Cipher | undefined>;
  clock: Clock;
  log: Log;
  notices: Notices;
  /** With this value of the `password-store` switch, Chromium might find a keyring that it has overlooked. */
  passwordStore?: string;
}

const retryMilliseconds = 10_000;
/** A program that is still changing the file gets this long to finish. */
const repairMilliseconds = 250;

/** Keeps the records in memory, and with a disk also there, under the keyring's key. Memory is the master copy. */
export class KeyringVault implements Vault {
  readonly records = new Map<string, unknown>();
  readonly #deps: VaultDependencies;
  readonly #unsaved = new Set<string>();
  #disk: { cipher: Cipher; ciphertexts: Ciphertexts } | undefined;
  #writes = Promise.resolve();
  #queued = 0;
  #stopTimer?: () => void;

  constructor(deps: VaultDependencies) {
    this.#deps = deps;
    redactor.follow(this.records);
  }

  get storage(): Vault['storage'] {
    return this.#disk ? 'keyring' : 'memory';
  }

  get saving(): boolean {
    // A quit can come before the watcher has told of damage to the file.
    const damaged = this.#disk !== undefined && !this.#deps.file.isIntact(true);
    return this.#queued > 0 || this.#stopTimer !== undefined || damaged;
  }

  /** Decrypts the records, and tells whether all of them could be read. */
  async load(cipher: Cipher, ciphertexts: Ciphertexts): Promise<boolean> {
    this.#disk = { cipher, ciphertexts };
    const opened = await Promise.allSettled(
      [...ciphertexts].map(async ([id, ciphertext]) => {
        const { text, stale } = await cipher.decrypt(Buffer.from(ciphertext, 'base64'));
        // A wrong key can also give noise in place of an error.
        const record: unknown = JSON.parse(text);
        if (typeof record !== 'object' || record === null) throw new TypeError('not a record');
        return { id, record, stale };
      }),
    );
    for (const each of opened) {
      if (each.status === 'rejected') continue;
      this.set(each.value.id, each.value.record);
      if (!each.value.stale) this.#unsaved.delete(each.value.id);
    }
    return this.records.size === ciphertexts.size;
  }

  set(id: string, record: unknown): void {
    redactor.learnFromRecord(record);
    this.records.set(id, record);
    this.#unsaved.add(id);
  }

  delete(id: string): void {
    if (this.records.delete(id)) this.#unsaved.add(id);
  }

  storedIds(): string[] | undefined {
    const ciphertexts = this.#disk?.ciphertexts;
    return ciphertexts?.wasRead ? [...this.records.keys(), ...ciphertexts.keys()] : undefined;
  }

  async discardUnreadable(): Promise<void> {
    for (const id of this.storedIds() ?? []) if (!this.records.has(id)) this.#unsaved.add(id);
    await this.save();
    this.#deps.notices.dismiss('vault_unreadable');
  }

  async keyStored(): Promise<void> {
    await this.#disk?.cipher.keyStored?.();
  }

  save(): Promise<void> {
    this.#queued++;
    return (this.#writes = this.#writes.then(() => this.#write()).finally(() => this.#queued--));
  }

  saveSoon(milliseconds = repairMilliseconds): void {
    this.#stopTimer?.();
    this.#stopTimer = this.#deps.clock.after(milliseconds, () => void this.save());
  }

  stayInMemory(hasRecords: boolean): void {
    const { log, notices, passwordStore } = this.#deps;
    this.#disk = undefined;
    log({ event: 'vault', outcome: 'memory' });
    notices.show('no_keyring', noKeyringMessage(process.platform, hasRecords, passwordStore));
  }

  async #write(): Promise<void> {
    if (!this.#disk) return this.#unsaved.clear();
    const { file, log, notices } = this.#deps;
    const { cipher, ciphertexts } = this.#disk;
    if (this.#unsaved.size > 0 && (await cipher.unlock?.()) === false) return this.stayInMemory(false);
    const changes = new Map([...this.#unsaved].map((id) => [id, this.records.get(id)]));
    this.#unsaved.clear();
    this.#stopTimer?.();
    this.#stopTimer = undefined;
    try {
      for (const [id, record] of changes) {
        if (record === undefined) ciphertexts.delete(id);
        else ciphertexts.set(id, (await cipher.encrypt(JSON.stringify(record))).toString('base64'));
      }
      await ciphertexts.write([...changes.keys()]);
      notices.dismiss('vault_write_failed');
    } catch (error) {
      for (const id of changes.keys()) this.#unsaved.add(id);
      this.saveSoon(retryMilliseconds);
      log({ event: 'vault', outcome: 'write-failed' });
      notices.show('vault_write_failed', writeFailedMessage(error, file.path));
    }
  }
}
