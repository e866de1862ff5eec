// On Windows and macOS, electron-updater runs the NSIS installer or Squirrel. It is handed the verified file
// and never reaches the network, because its own download has no size limit and knows no proxy login.
import { MacUpdater, NsisUpdater, Provider, type AppUpdater, type UpdateInfo } from 'electron-updater';
import type { ProviderRuntimeOptions } from 'electron-updater/out/providers/Provider.js';
import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { FoyerError } from '../../../../shared/errors.ts';
import { plainText } from '../../../../shared/plain-text.ts';
import { renameWithRetries } from '../../../atomic-write.ts';
import type { VerifiedInstaller } from './kind.ts';

export interface RunningApp {
  name: string;
  version: string;
  quit: () => void;
  /** This promise resolves when the app begins to quit. */
  quitting: Promise<unknown>;
}

function providerOf({ version, sha512 }: VerifiedInstaller, name: string) {
  const info = { url: name, sha512 };
  return class extends Provider<UpdateInfo> {
    constructor(_options: unknown, _updater: AppUpdater, runtime: ProviderRuntimeOptions) {
      super(runtime);
    }
    getLatestVersion = () => Promise.resolve({ version, files: [info], path: name, sha512, releaseDate: '' });
    resolveFiles = () => [{ url: new URL(`file:///${name}`), info }];
  };
}

function failure(error: unknown): FoyerError {
  const cause = plainText(error instanceof Error ? error.message : 'unknown fault');
  return new FoyerError('system_error', `The system could not install the update (${cause}). Try again.`);
}

/** Prepares the installation, and returns the function that quits, installs and starts the new version. */
export async function stageUpdate(
  format: 'nsis' | 'zip',
  installer: VerifiedInstaller,
  app: RunningApp,
): Promise<() => Promise<void>> {
  // The library keeps all its files beside the download, and they are removed with it.
  const folder = path.dirname(installer.path);
  const appUpdateConfigPath = path.join(folder, 'app-update.yml');
  const updater = new (format === 'nsis' ? NsisUpdater : MacUpdater)(undefined, {
    ...app,
    isPackaged: true,
    appUpdateConfigPath,
    userDataPath: folder,
    baseCachePath: folder,
    whenReady: () => Promise.resolve(),
    relaunch: () => undefined,
    onQuit: () => undefined,
  });
  updater.logger = null;
  updater.autoDownload = false;
  updater.autoInstallOnAppQuit = false;
  updater.disableDifferentialDownload = true;
  updater.disableWebInstaller = true;
  Object.assign(updater, {
    httpExecutor: { download: (_url: URL, to: string) => renameWithRetries(installer.path, to) },
  });
  // On a Mac the library looks for the architecture in the file's name.
  const name = `update-${process.arch}.${format === 'nsis' ? 'exe' : 'zip'}`;
  updater.setFeedURL({ provider: 'custom', updateProvider: providerOf(installer, name) });
  try {
    await writeFile(appUpdateConfigPath, 'updaterCacheDirName: staged\n');
    await updater.checkForUpdates();
    await updater.downloadUpdate();
  } catch (error) {
    throw failure(error);
  }
  return () =>
    new Promise((resolve, reject) => {
      updater.once('error', (error) => reject(failure(error)));
      void app.quitting.then(() => resolve());
      updater.quitAndInstall(true, true);
    });
}
