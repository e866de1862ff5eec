import type { Vault } from '../../ports.ts';
import { Ciphertexts, vaultVersion } from './ciphertexts.ts';
import { KeyringVault, type VaultDependencies } from './keyring-vault.ts';
import { errorCode, unreadableMessage, untilQuit } from './messages.ts';
import type { VaultContents } from './vault-file.ts';

function parse(text: string): VaultContents | 'newer' | 'damaged' {
  try {
    const { version, records } = JSON.parse(text.replace(/^\uFEFF/, '')) as Partial<VaultContents>;
    if (typeof version === 'number' && version > vaultVersion) return 'newer';
    if (version !== 1 && version !== vaultVersion) return 'damaged';
    if (typeof records !== 'object' || Array.isArray(records)) return 'damaged';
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
    if (typeof contents === 'object') return new Ciphertexts(file, contents, await file.readUpdates());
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

export async function openVault(deps: VaultDependencies): Promise<Vault> {
  const { file, log, notices } = deps;
  const vault = new KeyringVault(deps);
  const [ciphertexts, cipher] = await Promise.all([readCiphertexts(deps), deps.cipher]);
  if (!ciphertexts) return vault;
  if (!cipher || (ciphertexts.size > 0 && (await cipher.unlock?.()) === false)) {
    vault.stayInMemory(ciphertexts.size > 0);
    return vault;
  }
  log({ event: 'vault', outcome: 'keyring' });
  if (!(await vault.load(cipher, ciphertexts))) {
    log({ event: 'vault', outcome: 'unreadable' });
    notices.show('vault_unreadable', unreadableMessage(process.platform));
  }
  file.watch(() => vault.saveSoon());
  if (ciphertexts.needsWholeWrite) void vault.save();
  return vault;
}
