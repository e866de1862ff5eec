import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, rename, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { cacheDir, isCheckout, manifest, root } from './toolchain/places.mjs';

export { cacheDir, isCheckout, manifest, root, sourceFile } from './toolchain/places.mjs';

/** This is the folder of the team's product, when a command such as `foyer dev` was run there. */
export const teamFolder: string | undefined = process.env.FOYER_PROJECT;

/** Commands write dist/ and release/ into this folder. */
export const workFolder: string = teamFolder ?? (isCheckout ? root : cacheDir);

/** npm runs a script in its package's folder, but a path in a flag is relative to where it was typed. */
export const typedIn: string = process.env.INIT_CWD ?? process.cwd();

export const foyerVersion: string = manifest.version;

/** A failure whose message names the cause and the next step, so it is shown without a stack. */
export class BuildError extends Error {}

/** Runs `work` in a new folder whose path starts with `prefix`, and removes the folder afterwards. */
export async function inScratchFolder<T>(
  work: (folder: string) => Promise<T>,
  prefix = path.join(tmpdir(), 'foyer-'),
): Promise<T> {
  const folder = await mkdtemp(prefix);
  return work(folder).finally(() => rm(folder, { recursive: true, force: true }));
}

/**
 * Has `make` build a folder inside a scratch one, then moves it to `folder`. With one rename, an
 * interrupted run never leaves half a program that looks whole.
 */
export async function createAtomically(
  folder: string,
  make: (work: string) => Promise<string>,
): Promise<void> {
  await mkdir(path.dirname(folder), { recursive: true });
  await inScratchFolder(async (work) => rename(await make(work), folder), `${folder}-`).catch(
    (error: unknown) => {
      // Another run may have finished first.
      if (!existsSync(folder)) throw error;
    },
  );
}

/** Runs a script's work and makes its result the exit code. */
export async function runScript(work: () => Promise<number | void>): Promise<void> {
  try {
    process.exitCode = (await work()) ?? 0;
  } catch (error) {
    const misuse =
      error instanceof Error && 'code' in error && String(error.code).startsWith('ERR_PARSE_ARGS');
    console.error(error instanceof BuildError || misuse ? error.message : error);
    process.exitCode = 1;
  }
}

/** Gives the nearest folder above a file that has a package.json, or else the file's own folder. */
export function projectFolderOf(file: string): string {
  for (let folder = path.dirname(file); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    if (existsSync(path.join(folder, 'package.json'))) return folder;
  }
  return path.dirname(file);
}
