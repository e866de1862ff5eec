import { dialog, type BrowserWindow } from 'electron';
import { product } from '../product.ts';

const crashLoop = { deaths: 8, milliseconds: 10_000 };

/** Offers to end a page that hangs, after which it is reloaded. The offer goes if the page responds again. */
async function offerToEndHang(window: BrowserWindow): Promise<void> {
  const { webContents } = window;
  const hang = new AbortController();
  const end = (): void => hang.abort();
  webContents.once('responsive', end).once('render-process-gone', end);
  const { response } = await dialog.showMessageBox(window, {
    type: 'warning',
    title: `${product.name} is not responding`,
    message: 'The window is not responding.',
    detail: 'A reload keeps your accounts, and cancels the calls that are under way.',
    buttons: ['Wait', 'Reload'],
    cancelId: 0,
    noLink: true,
    signal: hang.signal,
  });
  if (window.isDestroyed()) return;
  webContents.off('responsive', end).off('render-process-gone', end);
  if (response === 1) webContents.forcefullyCrashRenderer();
}

/**
 * Reloads the page whenever its process dies. Main holds all state, so nothing is lost. A page that keeps
 * dying would spin the processor behind a blank window, so then the person decides.
 */
export function recoverFromCrashes(window: BrowserWindow, load: () => void): void {
  let deaths: number[] = [];
  const recover = async (reason: string): Promise<void> => {
    if (window.isDestroyed()) return;
    deaths = [
      ...deaths.filter((time) => performance.now() - time < crashLoop.milliseconds),
      performance.now(),
    ];
    if (deaths.length < crashLoop.deaths) return load();
    deaths = [];
    const { response } = await dialog.showMessageBox(window, {
      type: 'error',
      title: `${product.name} has stopped`,
      message: `The window keeps stopping (${reason}).`,
      detail: 'Your accounts are safe. Close other programs to free memory, then try again.',
      buttons: ['Try again', 'Close'],
      cancelId: 1,
      noLink: true,
    });
    if (window.isDestroyed()) return;
    if (response === 0) load();
    else window.close();
  };
  let offer: Promise<void> | undefined;
  window.webContents.on('unresponsive', () => {
    offer ??= offerToEndHang(window).finally(() => (offer = undefined));
  });
  // Loading from inside this event would crash the main process.
  window.webContents.on('render-process-gone', (_event, { reason }) =>
    setImmediate(() => void recover(reason)),
  );
}
