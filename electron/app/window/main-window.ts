import { app, type BrowserWindow, type WebContents } from 'electron';
import path from 'node:path';
import { raise } from '../../platform/dialogs/raise.ts';
import { product } from '../product.ts';
import { createLockedWindow, loadPage } from './hardening.ts';
import type { PictureSource } from './pages.ts';
import { rememberPlacement, savedPlacement } from './placement.ts';
import { recoverFromCrashes } from './recovery.ts';

const page = 'index.html';

interface Dependencies {
  dataDir: string;
  pictures: PictureSource;
  attach: (contents: WebContents) => void;
  /** Runs when the page is closed, reloaded or lost, after which nobody waits for its pictures. */
  onPageGone: () => void;
}

/** Owns the app's one window. On macOS the app outlives the window, and opens it again. */
export class MainWindow {
  readonly #deps: Dependencies;
  #window?: BrowserWindow;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  open(): BrowserWindow {
    if (this.#window) return this.#window;
    const { dataDir, pictures, attach, onPageGone } = this.#deps;
    const window = createLockedWindow({
      partition: 'window',
      preload: 'preload.cjs',
      page,
      pictures,
      options: {
        title: product.name,
        width: 1040,
        height: 720,
        minWidth: 480,
        minHeight: 420,
        icon: process.platform === 'linux' ? path.join(__dirname, 'icon.png') : undefined,
        ...savedPlacement(dataDir),
      },
    });
    this.#window = window;
    attach(window.webContents);
    rememberPlacement(window, dataDir);
    window.on('page-title-updated', (event) => event.preventDefault());
    // A page may take seconds to unload. The quit begins now, so that a start in that time is not lost.
    if (process.platform !== 'darwin') window.once('close', () => setImmediate(() => app.quit()));
    window.on('closed', () => {
      this.#window = undefined;
      onPageGone();
    });
    window.webContents.on('did-navigate', onPageGone).on('render-process-gone', onPageGone);
    recoverFromCrashes(window, () => loadPage(window, page));
    return window;
  }

  readonly comeForward = (): void => raise(this.open());
}
