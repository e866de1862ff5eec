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
}

const retryMilliseconds = 10_000;
/** A program that is still changing the file gets this long to finish. */
const repairMilliseconds = 250;

/** Keeps the records in memory, and on disk under the keyring's key. Memory is the master copy. */
export class KeyringVault implements Vault {
  storage: Vault['storage'] = 'keyring';
  readonly records = new Map<string, unknown>();
  readonly #deps: VaultDependencies;
  readonly #cipher: Cipher;
  readonly #ciphertexts: Ciphertexts;
  readonly #unsaved = new Set<string>();
  #writes = Promise.resolve();
  #queued = 0;
  #failed = false;
  #stopTimer?: () => void;

  constructor(deps: VaultDependencies, cipher: Cipher, ciphertexts: Ciphertexts) {
    this.#deps = deps;
    this.#cipher = cipher;
    this.#ciphertexts = ciphertexts;
  }

  /** Decrypts the records, and tells whether all of them could be read. */
  async decryptAll(): Promise<boolean> {
    const opened = await Promise.allSettled(
      [...this.#ciphertexts].map(async ([id, ciphertext]) => {
        const { text, stale } = await this.#cipher.decrypt(Buffer.from(ciphertext, 'base64'));
        // A wrong key can also give noise in place of an error.
        const record: unknown = JSON.parse(text);
        if (typeof record !== 'object' || record === null) throw new TypeError('not a record');
        return { id, record, stale };
      }),
    );
    for (const each of opened) {
      if (each.status === 'rejected') continue;
      this.records.set(each.value.id, each.value.record);
      if (each.value.stale) this.#unsaved.add(each.value.id);
    }
    redactor.follow(this.records);
    return this.records.size === this.#ciphertexts.size;
  }

  set(id: string, record: unknown): void {
    redactor.learnFromRecord(record);
    this.records.set(id, record);
    this.#unsaved.add(id);
  }

  delete(id: string): void {
    if (this.records.delete(id)) this.#unsaved.add(id);
  }

  async discardUnreadable(): Promise<void> {
    for (const id of this.#ciphertexts.keys()) if (!this.records.has(id)) this.#unsaved.add(id);
    await this.save();
    this.#deps.notices.dismiss('vault_unreadable');
  }

  async prepare(): Promise<void> {
    await this.#deps.file.prepare?.().catch(() => undefined);
  }

  get saving(): boolean {
    return this.#queued > 0 || this.#stopTimer !== undefined;
  }

  save(): Promise<void> {
    this.#queued++;
    return (this.#writes = this.#writes.then(() => this.#write(false)).finally(() => this.#queued--));
  }

  close(): Promise<void> {
    return (this.#writes = this.#writes.then(() => this.#write(true)));
  }

  saveSoon(milliseconds = repairMilliseconds): void {
    this.#stopTimer?.();
    this.#stopTimer = this.#deps.clock.after(milliseconds, () => void this.save());
  }

  async #write(whole: boolean): Promise<void> {
    const { file, log, notices } = this.#deps;
    if (this.#unsaved.size > 0 && !(await this.#unlock())) return;
    const changes = new Map([...this.#unsaved].map((id) => [id, this.records.get(id)]));
    this.#unsaved.clear();
    this.#stopTimer?.();
    this.#stopTimer = undefined;
    try {
      for (const [id, record] of changes) {
        if (record === undefined) this.#ciphertexts.delete(id);
        else
          this.#ciphertexts.set(id, (await this.#cipher.encrypt(JSON.stringify(record))).toString('base64'));
      }
      // After a failure it is unknown which form of the file is on disk, so an update could be void.
      await this.#ciphertexts.write([...changes.keys()], whole || this.#failed);
      this.#failed = false;
      notices.dismiss('vault_write_failed');
    } catch (error) {
      for (const id of changes.keys()) this.#unsaved.add(id);
      this.#failed = true;
      this.saveSoon(retryMilliseconds);
      log({ event: 'vault', outcome: 'write-failed' });
      notices.show('vault_write_failed', writeFailedMessage(error, file.path));
    }
  }

  async #unlock(): Promise<boolean> {
    if (this.storage === 'keyring' && (await this.#cipher.unlock?.()) === false) {
      this.storage = 'memory';
      this.#deps.log({ event: 'vault', outcome: 'memory' });
      this.#deps.notices.show('no_keyring', noKeyringMessage(process.platform, false));
    }
    return this.storage === 'keyring';
  }
}
