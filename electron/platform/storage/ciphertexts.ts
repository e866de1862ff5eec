import type { VaultContents, VaultFile } from './vault-file.ts';

/**
 * Version 2 has the form of version 1, so writing it again is the whole migration. Its number keeps older
 * releases out: they would pass over the updates, and over fields that say which token goes to which API.
 */
export const vaultVersion = 2;

/** Up to this many characters, writing the whole file costs no more than writing an update. */
const smallVault = 128 * 1024;

interface Update {
  id: string;
  /** The end of the ciphertext in the vault file. Once the file holds another, the update is void. */
  replaces: string;
  ciphertext: string;
}

const endOf = (ciphertext: string | undefined): string | undefined => ciphertext?.slice(-44);

function parseUpdate(text: string): Partial<Update> {
  try {
    return { ...(JSON.parse(text) as Partial<Update>) };
  } catch {
    return {};
  }
}

/**
 * Holds the encrypted records and puts them on disk. In a large vault, a change to one record is written as
 * an update beside the file, so that a refresh does not cost more with each account.
 */
export class Ciphertexts extends Map<string, string> {
  /** The start found a sound file. */
  readonly wasRead: boolean;
  readonly #file: VaultFile;
  #inFile: Record<string, string>;
  /** The file has an older version, or updates of an earlier process, or a write to it has failed. */
  needsWholeWrite: boolean;

  constructor(file: VaultFile, contents?: VaultContents, updates: string[] = []) {
    const { version = vaultVersion, records = {} } = contents ?? {};
    super(Object.entries(records));
    this.wasRead = contents !== undefined;
    this.#file = file;
    this.#inFile = records;
    this.needsWholeWrite = version < vaultVersion || updates.length > 0;
    for (const { id = '', replaces, ciphertext } of updates.map(parseUpdate)) {
      if (this.has(id) && replaces === endOf(records[id]) && typeof ciphertext === 'string')
        this.set(id, ciphertext);
    }
  }

  /** Writes the changed records, and all of them if the file or an update was damaged. */
  async write([id, ...others]: string[]): Promise<void> {
    const intact = !this.needsWholeWrite && this.#file.isIntact();
    if (intact && id === undefined) return;
    // After a failure it is unknown which form of the file is on disk, so an update could be void.
    this.needsWholeWrite = true;
    const [replaces, ciphertext] = id === undefined ? [] : [endOf(this.#inFile[id]), this.get(id)];
    if (intact && id && others.length === 0 && replaces && ciphertext && this.#isLarge()) {
      await this.#file.writeUpdate(id, JSON.stringify({ id, replaces, ciphertext } satisfies Update));
    } else {
      const records = Object.fromEntries(this);
      await this.#file.write({ version: vaultVersion, records });
      this.#inFile = records;
    }
    this.needsWholeWrite = false;
  }

  #isLarge(): boolean {
    let size = 0;
    for (const ciphertext of this.values()) if ((size += ciphertext.length) > smallVault) return true;
    return false;
  }
}
