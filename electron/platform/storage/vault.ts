import type { Vault } from '../../ports.ts';
import { redactor } from '../../redaction/redactor.ts';
import { Ciphertexts, vaultVersion } from './ciphertexts.ts';
import { KeyringVault, type VaultDependencies } from './keyring-vault.ts';
import { errorCode, noKeyringMessage, unreadableMessage, untilQuit } from './messages.ts';
import type { VaultContents } from './vault-file.ts';

export type { Cipher } from './keyring.ts';
export type { VaultContents };

function parse(text: string): VaultContents | 'newer' | 'damaged' {
  try {
    const { version, records } = JSON.parse(text.replace(/^\uFEFF/, '')) as Partial<VaultContents>;
    if (typeof version === 'number' && version > vaultVersion) return 'newer';
    if (version !== vaultVersion || typeof records !== 'object' || Array.isArray(records)) return 'damaged';
    return Object.values(records).every((each) => typeof each === 'string')
      ? { version, records }
      : 'damaged';
  } catch {
    return 'damaged';
  }
}

/** Returns each record's ciphertext by id, or undefined if the file must be left alone. */
async function readCiphertexts({ file, log, notices }: VaultDependencies): Promise<Ciphertexts | undefined> {
  try {
    const text = await file.read();
    if (text === undefined) return new Ciphertexts(file);
    const contents = parse(text);
    if (typeof contents === 'object')
      return new Ciphertexts(file, contents.records, await file.readUpdates());
    log({ event: 'vault', outcome: contents });
    if (contents === 'newer') {
      notices.show(
        'vault_newer',
        `Your accounts were saved by a newer version of this app, and are untouched. Update the app to use them. ${untilQuit}`,
      );
      return undefined;
    }
    const path = await file.moveAside();
    notices.show(
      'vault_damaged',
      `The file of saved accounts was damaged, and has been moved to ${path}. Sign in again.`,
    );
    return new Ciphertexts(file);
  } catch (error) {
    log({ event: 'vault', outcome: 'unreadable' });
    notices.show(
      'vault_unavailable',
      `${file.path} could not be opened (${errorCode(error)}), and is untouched. Check its permissions, then restart the app. ${untilQuit}`,
    );
    return undefined;
  }
}

function memoryVault(): Vault {
  const records = new Map<string, unknown>();
  redactor.follow(records);
  return {
    storage: 'memory',
    saving: false,
    records,
    set: (id, record) => redactor.learnFromRecord(records.set(id, record).get(id)),
    delete: (id) => void records.delete(id),
    prepare: () => Promise.resolve(),
    save: () => Promise.resolve(),
    close: () => Promise.resolve(),
    discardUnreadable: () => Promise.resolve(),
  };
}

export async function openVault(deps: VaultDependencies): Promise<Vault> {
  const { file, log, notices } = deps;
  const [ciphertexts, offered] = await Promise.all([readCiphertexts(deps), deps.cipher]);
  const cipher = ciphertexts?.size && (await offered?.unlock?.()) === false ? undefined : offered;
  log({ event: 'vault', outcome: ciphertexts && cipher ? 'keyring' : 'memory' });
  if (!ciphertexts) return memoryVault();
  if (!cipher) {
    notices.show('no_keyring', noKeyringMessage(process.platform, ciphertexts.size > 0));
    return memoryVault();
  }
  const vault = new KeyringVault(deps, cipher, ciphertexts);
  if (!(await vault.decryptAll())) {
    log({ event: 'vault', outcome: 'unreadable' });
    notices.show('vault_unreadable', unreadableMessage(process.platform));
  }
  file.watch(() => vault.saveSoon());
  return vault;
}
