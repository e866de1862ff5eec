import { watch } from 'node:fs';
import { mkdir, open, readdir, readFile, rename, rm, stat } from 'node:fs/promises';
import path from 'node:path';
import { writeAtomically } from '../../atomic-write.ts';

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
  prepare?(): Promise<unknown>;
  /** Replaces the file atomically, and then removes the updates. */
  write(contents: VaultContents): Promise<void>;
  /** An update is a small file beside the vault that holds a newer form of one record. */
  readUpdates(): Promise<string[]>;
  writeUpdate(id: string, text: string): Promise<void>;
  /** Tells whether the file is still as this process last read or wrote it. */
  isIntact(): Promise<boolean>;
  /** Calls back when another program may have changed or removed the file. */
  watch(onChange: () => void): void;
  /** Renames a damaged file, and returns its new path. */
  moveAside(): Promise<string>;
}

type Writer = (contents: VaultContents) => void;

async function createWriter(dataDir: string): Promise<Writer> {
  const { default: Store } = await import('electron-store');
  const store = new Store<VaultContents>({
    cwd: dataDir,
    name: 'vault',
    configFileMode: 0o600,
    accessPropertiesByDotNotation: false,
    // The store only writes. If it parsed the old file first, a damaged one would stop every write.
    deserialize: () => ({}) as VaultContents,
  });
  return (contents) => {
    // With SNAP set, as it is in the terminal of any snap, electron-store would write in place.
    const { SNAP } = process.env;
    delete process.env.SNAP;
    try {
      store.store = contents;
    } finally {
      if (SNAP !== undefined) process.env.SNAP = SNAP;
    }
  };
}

/** Makes a rename last through a power cut. Windows and some network drives cannot, and need not. */
async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** Returns a text that changes whenever the file does. */
const stampOf = (file: string): Promise<string> =>
  stat(file).then(
    ({ ino, size, mtimeMs }) => `${ino} ${size} ${mtimeMs}`,
    () => 'missing',
  );

/**
 * electron-store writes the file. It is read directly, because the store cannot tell a damaged file from a
 * newer one, and because loading it would slow every start.
 */
export function vaultFile(dataDir: string): VaultFile {
  const file = path.join(dataDir, 'vault.json');
  const updates = path.join(dataDir, 'vault.updates');
  let writer: Writer | undefined;
  let stamp: string | undefined;
  const prepare = async (): Promise<Writer> => (writer ??= await createWriter(dataDir));
  return {
    path: file,
    prepare,
    async read() {
      stamp = await stampOf(file);
      return readFile(file, 'utf8').catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'ENOENT') return undefined;
        throw error;
      });
    },
    async write(contents) {
      (await prepare())(contents);
      [stamp] = await Promise.all([stampOf(file), syncFolder(dataDir)]);
      await rm(updates, { recursive: true, force: true });
    },
    async readUpdates() {
      const names = (await readdir(updates).catch(() => [])).filter((name) => name.endsWith('.json'));
      return Promise.all(names.map((name) => readFile(path.join(updates, name), 'utf8')));
    },
    async writeUpdate(id, text) {
      if (await mkdir(updates, { recursive: true, mode: 0o700 })) await syncFolder(dataDir);
      const target = path.join(updates, `${encodeURIComponent(id)}.json`);
      const write: Parameters<typeof writeAtomically>[1] = async (handle, old) => {
        await handle.writeFile(text);
        // writeAtomically flushes only a file that replaces another.
        if (!old) await handle.sync();
      };
      await writeAtomically(target, write, { mode: 0o600 });
      await syncFolder(updates);
    },
    isIntact: async () => stamp === (await stampOf(file)),
    watch(onChange) {
      try {
        const watcher = watch(dataDir, { persistent: false }, (_event, name) => {
          if (name !== 'vault.json') return;
          void stampOf(file).then((found) => found === stamp || onChange());
        });
        watcher.on('error', () => watcher.close());
      } catch {
        // Where the folder cannot be watched, the next save or the quit finds the damage.
      }
    },
    async moveAside() {
      const aside = path.join(dataDir, `vault.damaged-${new Date().toISOString().replaceAll(':', '-')}.json`);
      await rename(file, aside);
      stamp = await stampOf(file);
      return aside;
    },
  };
}
