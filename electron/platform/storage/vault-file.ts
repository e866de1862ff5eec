import { realpathSync, statSync, watch, type FSWatcher } from 'node:fs';
import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import path from 'node:path';
import { removePartials, renameWithRetries, syncFolder, writeAtomically } from '../../atomic-write.ts';

/** Each record is encrypted alone, so one that cannot be read now survives the writing of the others. */
export interface VaultContents {
  version: number;
  /** Each record is base64 ciphertext under a random id. */
  records: Record<string, string>;
}

export interface VaultFile {
  readonly path: string;
  /** Returns the file's text, or undefined if there is no file. */
  read(): Promise<string | undefined>;
  /** Replaces the file atomically, and then removes the updates. */
  write(contents: VaultContents): Promise<void>;
  /** An update is a small file beside the vault that holds a newer form of one record. */
  readUpdates(): Promise<string[]>;
  writeUpdate(id: string, text: string): Promise<void>;
  /** Tells whether the file and its updates are still as this process left them. */
  isIntact(everyUpdate?: boolean): boolean;
  /** Calls back when another program may have changed or removed one of them. */
  watch(onChange: () => void): void;
  /** Renames a damaged file, and returns its new path. */
  moveAside(): Promise<string>;
}

/** A stamp changes whenever its file does, and outlasts a rename. */
function stampOf(file: string): string {
  try {
    const { ino, size, mtimeMs } = statSync(file);
    return `${ino} ${size} ${mtimeMs}`;
  } catch {
    return 'missing';
  }
}

/** The data folder is made at the first write. */
export function vaultFile(dataDir: string): VaultFile {
  const file = path.join(dataDir, 'vault.json');
  const updates = path.join(dataDir, 'vault.updates');
  const stamps = new Map([[file, 'missing']]);
  const watchers = new Map<string, FSWatcher>();
  let onChange: (() => void) | undefined;
  let suspicious = false;

  const unchanged = (file: string): boolean => !stamps.has(file) || stamps.get(file) === stampOf(file);

  function examine(changed: string): void {
    if ((changed === updates ? [...stamps.keys()] : [changed]).every(unchanged)) return;
    suspicious = true;
    onChange?.();
  }

  function watchFolder(folder: string): void {
    watchers.get(folder)?.close();
    try {
      // On Windows, watching a folder by its 8.3 short path can abort the process.
      const watcher = watch(realpathSync.native(folder), { persistent: false });
      watcher.on('change', (_event, name) => examine(path.join(folder, String(name))));
      watchers.set(
        folder,
        watcher.on('error', () => watcher.close()),
      );
    } catch {
      // Where the folder cannot be watched, the next save or the quit finds the damage.
    }
  }

  async function put(target: string, text: string): Promise<void> {
    const folder = path.dirname(target);
    const made = await mkdir(folder, { recursive: true, mode: 0o700 });
    if (made) await syncFolder(path.dirname(folder));
    if (made || !watchers.has(folder)) watchFolder(folder);
    await writeAtomically(target, (handle) => handle.writeFile(text), {
      mode: 0o600,
      durable: true,
      beforeRename: async (partial) => void stamps.set(target, stampOf(partial)),
    });
  }

  return {
    path: file,
    async read() {
      // Releases that wrote version 1 named their temporary files in this way.
      void removePartials(dataDir, /^vault\.json\.tmp-/);
      stamps.set(file, stampOf(file));
      return readFile(file, 'utf8').catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'ENOENT') return undefined;
        throw error;
      });
    },
    async write(contents) {
      await put(file, JSON.stringify(contents, undefined, '\t'));
      for (const each of stamps.keys()) if (each !== file) stamps.delete(each);
      watchers.get(updates)?.close();
      watchers.delete(updates);
      await rm(updates, { recursive: true, force: true, maxRetries: 3 });
    },
    async readUpdates() {
      const names = await readdir(updates).catch(() => []);
      // A half-written file counts as a void update, so that it is removed with the others.
      return Promise.all(
        names.map(async (name) => (name.endsWith('.json') ? readFile(path.join(updates, name), 'utf8') : '')),
      );
    },
    writeUpdate: (id, text) => put(path.join(updates, `${encodeURIComponent(id)}.json`), text),
    isIntact(everyUpdate = false) {
      // With no sign of trouble one update stands for all, so that a save does not cost more with each account.
      suspicious = ![...stamps.keys()].slice(0, everyUpdate || suspicious ? undefined : 2).every(unchanged);
      return !suspicious;
    },
    watch(listener) {
      onChange = listener;
      watchFolder(dataDir);
    },
    async moveAside() {
      const aside = path.join(dataDir, `vault.damaged-${new Date().toISOString().replaceAll(':', '-')}.json`);
      await renameWithRetries(file, aside);
      stamps.set(file, 'missing');
      return aside;
    },
  };
}
