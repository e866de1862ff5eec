import type { VaultFile } from './vault-file.ts';

export const vaultVersion = 1;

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
  readonly #file: VaultFile;
  #inFile: Record<string, string>;
  #hasUpdates: boolean;

  constructor(file: VaultFile, records: Record<string, string> = {}, updates: string[] = []) {
    super(Object.entries(records));
    this.#file = file;
    this.#inFile = records;
    this.#hasUpdates = updates.length > 0;
    for (const { id = '', replaces, ciphertext } of updates.map(parseUpdate)) {
      if (this.has(id) && replaces === endOf(records[id]) && typeof ciphertext === 'string')
        this.set(id, ciphertext);
    }
  }

  /** Writes the changed records, and all of them if the file was damaged. `whole` leaves no update behind. */
  async write(changed: string[], whole: boolean): Promise<void> {
    if (!(whole && this.#hasUpdates) && (await this.#file.isIntact())) {
      const [id, ...others] = changed;
      if (id === undefined) return;
      const [replaces, ciphertext] = [endOf(this.#inFile[id]), this.get(id)];
      if (!whole && others.length === 0 && replaces && ciphertext && this.#isLarge()) {
        this.#hasUpdates = true;
        return this.#file.writeUpdate(id, JSON.stringify({ id, replaces, ciphertext } satisfies Update));
      }
    }
    const records = Object.fromEntries(this);
    await this.#file.write({ version: vaultVersion, records });
    this.#inFile = records;
    this.#hasUpdates = false;
  }

  #isLarge(): boolean {
    let size = 0;
    for (const ciphertext of this.values()) if ((size += ciphertext.length) > smallVault) return true;
    return false;
  }
}
