// These are the actions of the Help menu, which loads them on first use.
import { app, dialog, nativeImage, shell } from 'electron';
import { readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { toFailure } from '../../../shared/errors.ts';
import type { UpdateState } from '../../../shared/update.ts';
import { product } from '../product.ts';
import { xdgOpen } from '../../platform/links/xdg-open.ts';

export interface MenuUpdater {
  readonly state: UpdateState | null;
  check(): Promise<{ version: string } | null>;
  install(): Promise<void>;
}

/** Opens a copy of a file under the given name. No other program can read the originals inside app.asar. */
export async function openCopy(file: string, name: string): Promise<void> {
  const copy = path.join(app.getPath('userData'), name);
  await writeFile(copy, await readFile(file), { mode: 0o600 }).catch(({ code }: NodeJS.ErrnoException) => {
    throw new Error(
      `${file} could not be copied to ${copy} (${code}). Check the free space and permissions.`,
    );
  });
  const failed =
    process.platform === 'linux'
      ? await xdgOpen(copy).then(
          () => false,
          () => true,
        )
      : (await shell.openPath(copy)) !== '';
  if (failed) throw new Error(`No program on this computer opened ${copy}. Open it by hand.`);
}

export async function showAbout(): Promise<void> {
  await dialog.showMessageBox({
    title: `About ${product.name}`,
    icon: nativeImage.createFromPath(path.join(app.getAppPath(), 'icon.png')),
    message: `${product.name} ${app.getVersion()}`,
    detail: `Electron ${process.versions.electron}\nChromium ${process.versions.chrome}`,
  });
}

/** The dialog can also start the update, since a team's window may not show the update line. */
export async function checkForUpdates(
  updater: MenuUpdater,
  openUrl: (url: URL) => Promise<void>,
): Promise<void> {
  const found = await updater.check();
  const manual = updater.state?.step === 'manual' ? updater.state : undefined;
  const { response } = await dialog.showMessageBox({
    title: 'Check for updates',
    message: found ? `${product.name} ${found.version} is available.` : `${product.name} is up to date.`,
    detail: `You have version ${app.getVersion()}. ${manual?.reason ?? ''}`.trim(),
    buttons: found ? ['Later', manual ? 'Download' : 'Restart to update'] : ['OK'],
    cancelId: 0,
    noLink: true,
  });
  if (response !== 1) return;
  if (manual) return openUrl(new URL(manual.url));
  await updater.install().catch((error: unknown) => {
    if (toFailure(error).code !== 'cancelled') throw error;
  });
}
