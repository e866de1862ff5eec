// These pure functions decide how a copy of the app can be updated on each operating system.
import path from 'node:path';

/** The file at `path` has the hash that the publisher signed for this version. */
export interface VerifiedInstaller {
  path: string;
  version: string;
  sha512: string;
}

/** Installs or stages an update, and returns the function that restarts the app into it. */
export type Install = (installer: VerifiedInstaller) => Promise<() => Promise<void>>;

/** Names the format that updates this copy of the app, and installs it or says why it cannot. */
export type Installation = { format: string } & ({ install: Install } | { reason: string });

export interface InstallationFacts {
  platform: NodeJS.Platform;
  packaged: boolean;
  /** The installer is what put this copy in place. A copy that was only unpacked has none. */
  installer?: 'deb' | 'AppImage' | 'nsis';
  /** The folder that holds the app is `protected` if only an administrator can write to it. */
  folder: 'writable' | 'protected' | 'read-only';
  /** On Linux the app can ask for an administrator's rights, or has them. */
  canElevate: boolean;
  /** On macOS the app has a developer's signature, without which Squirrel replaces nothing. */
  signed: boolean;
}

export type InstallationKind =
  | { format: 'deb' | 'AppImage' | 'nsis' | 'zip' }
  | { format: 'deb' | 'AppImage' | 'nsis' | 'dmg' | 'tar.gz'; reason: string };

const readOnly = 'This copy cannot write to the place where it is installed.';

/** Returns the format that updates this copy, with a reason if the person has to install it by hand. */
export function installationKind(facts: InstallationFacts): InstallationKind {
  const { platform, packaged, installer, folder, canElevate, signed } = facts;
  const download = platform === 'darwin' ? 'dmg' : platform === 'win32' ? 'nsis' : 'tar.gz';
  if (!packaged) return { format: download, reason: 'This copy is a development build.' };
  if (platform === 'darwin') {
    if (!signed) return { format: 'dmg', reason: 'This copy is not signed, so macOS will not replace it.' };
    return folder === 'writable' ? { format: 'zip' } : { format: 'dmg', reason: readOnly };
  }
  if (!installer) return { format: download, reason: 'This copy was unpacked, and cannot replace itself.' };
  if (folder === 'read-only' || (folder === 'protected' && installer !== 'deb'))
    return { format: installer, reason: readOnly };
  if (installer !== 'deb' || canElevate) return { format: installer };
  return { format: 'deb', reason: "This copy cannot ask for an administrator's password without pkexec." };
}

/** Returns the path at which an administrator puts a file to turn updates off. */
export function policyFile(platform: NodeJS.Platform, appId: string, env: NodeJS.ProcessEnv): string {
  if (platform === 'win32') return path.win32.join(env.ProgramData ?? 'C:\\ProgramData', appId, 'no-updates');
  return path.posix.join(
    platform === 'darwin' ? '/Library/Application Support' : '/etc',
    appId,
    'no-updates',
  );
}
