// electron-updater's Linux installers are not used. Its deb installer blocks the main process and reports
// success after dpkg has failed, and its AppImage installer deletes the old file before it has the new one.
import { execFile } from 'node:child_process';
import { createReadStream } from 'node:fs';
import { promisify } from 'node:util';
import { FoyerError } from '../../../../shared/errors.ts';
import { plainText } from '../../../../shared/plain-text.ts';
import { writeAtomically } from '../../../atomic-write.ts';
import type { VerifiedInstaller } from './kind.ts';

/**
 * Root checks and installs a copy of its own, so that no program of the user can swap the file while the
 * password dialog is open. Unlike dpkg, apt settles dependencies before it replaces any file.
 * Its output goes to a file, so that a quit of the app cannot break the installation off with a closed pipe.
 */
const installScript = `set -e
PATH="$PATH:/usr/sbin:/sbin"
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cp -- "$1" "$folder/update.deb"
if [ "$(sha512sum < "$folder/update.deb")" != "$2  -" ]; then
  echo "The file was changed after it was verified." >&2
  exit 1
fi
export DEBIAN_FRONTEND=noninteractive
apt-get -qq --yes --no-remove --no-install-recommends -o DPkg::Lock::Timeout=60 \\
  install "$folder/update.deb" > "$folder/output" 2>&1 || { tail -n 5 "$folder/output" >&2; exit 1; }`;

/** pkexec exits with these codes if the person dismisses its dialog, or is not authorised. */
const pkexecExit = { dismissed: 126, unauthorised: 127 };

/** Installs the package. `asRoot` holds the words that run a command as root. */
export async function installDeb({ path, sha512 }: VerifiedInstaller, asRoot: string[]): Promise<void> {
  const hash = Buffer.from(sha512, 'base64').toString('hex');
  const [program, ...args] = [...asRoot, '/bin/sh', '-c', installScript, 'install-update', path, hash];
  try {
    await promisify(execFile)(program, args);
  } catch (error) {
    const { code, stderr = '' } = error as { code?: unknown; stderr?: string };
    if (code === pkexecExit.dismissed) {
      throw new FoyerError('cancelled', 'The password was not given, so the update was not installed.');
    }
    const cause =
      code === pkexecExit.unauthorised
        ? "The system did not grant an administrator's rights."
        : `The package manager said: ${plainText(stderr.slice(-400), 400)}`;
    throw new FoyerError(
      'system_error',
      `The update was not installed. ${cause} Try again, or ask an administrator to install it.`,
    );
  }
}

/** Replaces the AppImage under its own name, which launchers and the scheme's handler refer to. */
export async function installAppImage({ path }: VerifiedInstaller, appImage: string): Promise<void> {
  try {
    await writeAtomically(
      appImage,
      async (file) => {
        for await (const chunk of createReadStream(path)) await file.writeFile(chunk as Buffer);
      },
      { mode: 0o755 },
    );
  } catch (error) {
    const { code = 'unknown fault' } = error as NodeJS.ErrnoException;
    throw new FoyerError(
      'system_error',
      `${appImage} could not be replaced (${code}), and is untouched. Check its permissions and the free space, then try again.`,
    );
  }
}
