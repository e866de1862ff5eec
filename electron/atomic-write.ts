import { randomUUID } from 'node:crypto';
import type { Stats } from 'node:fs';
import {
  access,
  constants,
  open,
  readdir,
  realpath,
  rename,
  rm,
  stat,
  type FileHandle,
} from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';

/** The names of this process's temporary files start alike. */
const ownPrefix = `.${randomUUID().slice(0, 8)}`;

export const notAFile = (): Error => Object.assign(new Error('Not an ordinary file'), { code: 'EISDIR' });

/**
 * Gives the milliseconds to wait before a failed rename is tried again, or undefined to give up. On Windows, a
 * virus scanner or indexer that has either file open makes a rename fail for a moment. The waits add up to 5 s.
 */
export function renameRetryDelay(
  platform: string,
  code: string | undefined,
  attempt: number,
): number | undefined {
  const passing = platform === 'win32' && (code === 'EPERM' || code === 'EBUSY' || code === 'EACCES');
  return passing && attempt < 9 ? 10 * 2 ** attempt : undefined;
}

export async function renameWithRetries(from: string, to: string, signal?: AbortSignal): Promise<void> {
  for (let attempt = 0; ; attempt++) {
    signal?.throwIfAborted();
    try {
      return await rename(from, to);
    } catch (error) {
      const delay = renameRetryDelay(process.platform, (error as NodeJS.ErrnoException).code, attempt);
      if (delay === undefined) throw error;
      await setTimeout(delay);
    }
  }
}

/** Makes a rename last through a power cut. Windows and some network drives cannot, and need not. */
export async function syncFolder(folder: string): Promise<void> {
  const handle = await open(folder, 'r').catch(() => undefined);
  await handle?.sync().catch(() => undefined);
  await handle?.close();
}

/** Removes the temporary files that an earlier process left in a folder, with any named like `others`. */
export async function removePartials(folder: string, others?: RegExp): Promise<void> {
  for (const name of await readdir(folder).catch(() => [])) {
    if ((/^\.[\da-f-]{36}\.part$/.test(name) && !name.startsWith(ownPrefix)) || others?.test(name))
      await rm(join(folder, name), { force: true }).catch(() => {});
  }
}

interface WriteOptions {
  mode?: number;
  /** The file is on disk when the write resolves, even if it is new. */
  durable?: boolean;
  signal?: AbortSignal;
  /** This is given the path of the finished temporary file. */
  beforeRename?: (partial: string) => Promise<void>;
}

/**
 * Writes a temporary file and renames it over `path`, so that a failure leaves the old file whole and a link
 * stays a link. The new file has no permission that `mode` or the old file lacks. Errors are Node's own.
 */
export async function writeAtomically<T>(
  path: string,
  write: (file: FileHandle, old: Stats | undefined) => Promise<T>,
  { mode = 0o666, durable, signal, beforeRename }: WriteOptions = {},
): Promise<T> {
  const target = await realpath(path).catch(() => path);
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile()) throw notAFile();
  // A rename would replace even a file that the person has made read-only.
  if (old) await access(target, constants.W_OK);
  const partial = join(dirname(target), `${ownPrefix}${randomUUID().slice(8)}.part`);
  const file = await open(partial, 'wx', mode & (old?.mode ?? mode));
  try {
    const result = await write(file, old);
    // Without a flush, a power cut could cost both the old content and the new.
    if (old || durable) await file.sync();
    await file.close();
    await beforeRename?.(partial);
    await renameWithRetries(partial, target, signal);
    if (durable) await syncFolder(dirname(target));
    return result;
  } catch (error) {
    await file.close().catch(() => {});
    await rm(partial, { force: true }).catch(() => {});
    throw error;
  }
}
