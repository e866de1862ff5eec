import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { mkdir, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { FoyerError } from '../../shared/errors.ts';
import type { HistoryEntry } from '../../shared/history.ts';
import { removePartials, writeAtomically } from '../atomic-write.ts';

/** These are the files of a folder, each with the type of its entries. */
export interface Entries {
  requests: HistoryEntry;
  drafts: [name: string, text: string];
}

export type FileName = keyof Entries;

/** With no `accountId`, the file is the app's own. */
export interface HistoryFiles {
  read<Name extends FileName>(accountId: string | undefined, name: Name): Promise<Entries[Name][]>;
  write(accountId: string | undefined, name: FileName, entries: unknown[]): Promise<void>;
  remove(accountId: string): Promise<void>;
  /** Removes the folders of all other accounts, and what a crash left half written. It never fails. */
  keepOnly(accountIds: string[]): Promise<void>;
}

export interface Cipher {
  encrypt(text: string): Promise<Buffer>;
  decrypt(bytes: Buffer): Promise<{ text: string }>;
}

const version = 1;

/** What cannot be removed now is tried again at each start. */
const removeFolder = (folder: string): Promise<void> =>
  rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => undefined);

/**
 * Stores each account's history and drafts in encrypted files of their own, apart from the vault, so that neither is
 * rewritten when the other changes. With no cipher, nothing is written.
 */
export function historyFiles(dataDir: string, cipher: Cipher | undefined): HistoryFiles {
  const root = join(dataDir, 'history');
  // Each account has a folder, so that a sign-out also removes what a crash left half written.
  const folderOf = (accountId?: string): string =>
    join(root, accountId ? createHash('sha256').update(accountId).digest('hex').slice(0, 32) : 'app');
  const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? 'the keyring refused';
  const failure = (name: FileName, verb: string, error: unknown): FoyerError =>
    new FoyerError(
      'system_error',
      `The ${name === 'drafts' ? 'drafts' : 'history'} could not be ${verb} (${codeOf(error)}). Check that the app’s data folder can be written and that the disk is not full.`,
    );

  return {
    async read(accountId, name) {
      if (!cipher) return [];
      let bytes: Buffer;
      try {
        // The first screen waits for the drafts, and at the start each turn of the event loop is a long one.
        bytes = readFileSync(join(folderOf(accountId), name));
      } catch (error) {
        if (codeOf(error) === 'ENOENT') return [];
        throw failure(name, 'read', error);
      }
      try {
        const stored = JSON.parse((await cipher.decrypt(bytes)).text) as { version: number; entries: [] };
        return stored.version === version ? stored.entries : [];
      } catch {
        // The same key has opened the account, so the file is damaged, and a new history takes its place.
        return [];
      }
    },
    async write(accountId, name, entries) {
      if (!cipher) return;
      try {
        const bytes = await cipher.encrypt(JSON.stringify({ version, entries }));
        await mkdir(folderOf(accountId), { recursive: true, mode: 0o700 });
        await writeAtomically(join(folderOf(accountId), name), (file) => file.writeFile(bytes), {
          mode: 0o600,
        });
      } catch (error) {
        throw failure(name, 'saved', error);
      }
    },
    remove: (accountId) => removeFolder(folderOf(accountId)),
    async keepOnly(accountIds) {
      const kept = new Set([folderOf(), ...accountIds.map(folderOf)]);
      for (const name of await readdir(root).catch(() => [])) {
        const folder = join(root, name);
        if (kept.has(folder)) await removePartials(folder);
        else if (/^[\da-f]{32}$/.test(name)) await removeFolder(folder);
      }
    },
  };
}
