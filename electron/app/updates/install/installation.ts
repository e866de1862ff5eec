import { app } from 'electron';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { access, constants } from 'node:fs/promises';
import path from 'node:path';
import { promisify } from 'node:util';
import { product } from '../../product.ts';
import { currentLaunch } from '../../../platform/links/launch.ts';
import { startAfterQuit } from '../../quitting.ts';
import { installationKind, policyFile, type Installation, type InstallationFacts } from './kind.ts';
import { installAppImage, installDeb } from './linux.ts';

/** Returns all that a program prints, or undefined if it fails or is missing. */
const outputOf = (program: string, ...args: string[]): Promise<string | undefined> =>
  promisify(execFile)(program, args, { timeout: 30_000 }).then(
    ({ stdout, stderr }) => stdout + stderr,
    () => undefined,
  );

const accessTo = (place: string): Promise<InstallationFacts['folder']> =>
  access(place, constants.W_OK).then(
    () => 'writable',
    ({ code }: NodeJS.ErrnoException) => (code === 'EROFS' ? 'read-only' : 'protected'),
  );

/** Returns the words that run a command as root, or undefined if there is no way without a terminal. */
async function elevation(): Promise<string[] | undefined> {
  if (process.getuid?.() === 0) return [];
  if (await outputOf('/bin/sh', '-c', 'command -v pkexec')) return ['pkexec', '--disable-internal-agent'];
  return (await outputOf('sudo', '-n', 'true')) === undefined ? undefined : ['sudo', '-n'];
}

async function gatherFacts(appImage: string | undefined): Promise<InstallationFacts> {
  const { platform, execPath } = process;
  const facts = { platform, packaged: app.isPackaged, canElevate: false, signed: false };
  if (platform === 'darwin') {
    const bundle = path.resolve(execPath, '../../..');
    const signature = await outputOf('/usr/bin/codesign', '--display', '--verbose=2', bundle);
    return {
      ...facts,
      signed: /^Authority=/m.test(signature ?? ''),
      folder: await accessTo(path.dirname(bundle)),
    };
  }
  const home = path.dirname(appImage ?? execPath);
  const folder = await accessTo(home);
  if (platform === 'win32') {
    const installed = existsSync(path.join(home, `Uninstall ${product.name}.exe`));
    return { ...facts, folder, installer: installed ? 'nsis' : undefined };
  }
  if (appImage) {
    return {
      ...facts,
      folder: folder === 'writable' ? await accessTo(appImage) : folder,
      installer: 'AppImage',
    };
  }
  if (!(await outputOf('dpkg-query', '--search', execPath))) return { ...facts, folder };
  return { ...facts, folder, installer: 'deb', canElevate: (await elevation()) !== undefined };
}

/** Finds out how this copy was installed, and so how it can be replaced. */
async function findInstallation(flags: string[]): Promise<Installation> {
  const { appImage } = currentLaunch(flags);
  const kind = installationKind(await gatherFacts(appImage));
  if ('reason' in kind) return kind;
  const { format } = kind;
  return {
    format,
    async install(installer) {
      if (format === 'nsis' || format === 'zip') {
        const { stageUpdate } = await import('./electron-updater.ts');
        const quitting = once(app, 'will-quit');
        const running = { name: product.name, version: app.getVersion(), quit: () => app.quit(), quitting };
        return stageUpdate(format, installer, running);
      }
      await (appImage
        ? installAppImage(installer, appImage)
        : installDeb(installer, (await elevation()) ?? []));
      return async () => {
        startAfterQuit(flags);
        app.quit();
      };
    },
  };
}

/** Returns what the updater needs to know of this copy of the app. It restarts with these flags. */
export function thisCopy(flags: string[]) {
  const { platform, arch, env } = process;
  const policy = policyFile(platform, product.appId, env);
  return {
    source: product.updates,
    running: { appId: product.appId, version: app.getVersion(), platform, arch },
    folder: path.join(app.getPath('userData'), 'updates'),
    disabledBy: () => (existsSync(policy) ? policy : undefined),
    installation: () => findInstallation(flags),
  };
}
