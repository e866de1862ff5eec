// These checks find why the app cannot start, where Chromium would exit with no word or crash.
import { lstatSync, mkdirSync, mkdtempSync, readlinkSync, rmdirSync } from 'node:fs';
import path from 'node:path';

const lockLinks = ['SingletonLock', 'SingletonSocket', 'SingletonCookie'];
/** The lock's socket is in the temporary folder, and a socket's path has at most 107 bytes on Linux. */
const longestTempDir = 107 - '/scoped_dirXXXXXX/SingletonSocket'.length;

/** Outside Windows, Chromium's single-instance lock is a symbolic link to "host-pid". */
function lockHolderIsRunning(dataDir: string): boolean {
  try {
    const pid = Number(/-(\d+)$/.exec(readlinkSync(path.join(dataDir, 'SingletonLock')))?.[1]);
    if (process.platform !== 'linux') return process.kill(pid, 0);
    // After a crash the number may belong to a zombie or to another program.
    return path.basename(readlinkSync(`/proc/${pid}/exe`)).startsWith(path.basename(process.execPath));
  } catch {
    return false;
  }
}

function writeFault(role: string, folder: string, write: () => void): string | undefined {
  try {
    write();
    return undefined;
  } catch (error) {
    const { code = 'unknown fault' } = error as NodeJS.ErrnoException;
    const cure = ['ENOSPC', 'EDQUOT'].includes(code)
      ? 'Free some space'
      : 'Make it a folder that you can write to';
    return `Its ${role} folder, ${folder}, cannot be written (${code}). ${cure}, then start it again.`;
  }
}

/** Finds what would crash Chromium when it asks for the single-instance lock. It makes the data folder. */
export function folderFault(dataDir: string, tempDir: string): string | undefined {
  const tooLong = process.platform === 'linux' && Buffer.byteLength(tempDir) > longestTempDir;
  if (tooLong && !lockHolderIsRunning(dataDir)) {
    return `The path of its temporary folder, ${tempDir}, is too long. Set TMPDIR to a shorter one.`;
  }
  return writeFault('data', dataDir, () => mkdirSync(dataDir, { recursive: true, mode: 0o700 }));
}

/** Says why the single-instance lock was refused, or returns undefined if a running app took over the start. */
export function lockFault(dataDir: string, tempDir: string): string | undefined {
  if (lockHolderIsRunning(dataDir)) return undefined;
  const probe = (role: string, folder: string): string | undefined =>
    writeFault(role, folder, () => rmdirSync(mkdtempSync(path.join(folder, '.probe-'))));
  const unwritable = probe('data', dataDir) ?? probe('temporary', tempDir);
  if (unwritable) return unwritable;
  // A backup that follows links restores the lock's links as plain files, which Chromium never removes.
  const obstacles = lockLinks
    .map((name) => path.join(dataDir, name))
    .filter((file) => lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink() === false);
  if (obstacles.length === 0) return undefined;
  return `Its lock is damaged. Delete ${obstacles.join(' and ')}, then start it again.`;
}

export function displayFault(
  platform: NodeJS.Platform,
  env: NodeJS.ProcessEnv,
  flags: string[],
): string | undefined {
  if (platform !== 'linux' || env.DISPLAY || env.WAYLAND_DISPLAY || env.XDG_SESSION_TYPE === 'wayland')
    return undefined;
  if (flags.some((flag) => /^--(headless|display|ozone-platform)\b/.test(flag))) return undefined;
  return 'There is no display: neither DISPLAY nor WAYLAND_DISPLAY is set. Start it from a desktop session.';
}
