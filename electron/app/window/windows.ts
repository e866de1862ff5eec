import {
  app,
  BrowserWindow,
  type BrowserWindowConstructorOptions,
  type Session,
  type WebContents,
} from 'electron';
import path from 'node:path';
import { windowOrigin } from '../../../shared/pictures.ts';
import { raise } from '../../platform/dialogs/raise.ts';
import { product } from '../product.ts';
import { quitsWithLastWindow } from '../quitting.ts';
import { createLockedWindow, isOwnPage, lockedSession } from './hardening.ts';
import type { PictureSource } from './pages.ts';
import { rememberPlacement, savedPlacement } from './placement.ts';
import { recoverFromCrashes } from './recovery.ts';

export interface WindowRequest {
  /** A route of the page, such as `/orders/42`. */
  path?: string;
  options?: Omit<BrowserWindowConstructorOptions, 'webPreferences'>;
}

interface Dependencies {
  dataDir: string;
  pictures: PictureSource;
  attach: (contents: WebContents) => void;
  openLink: (url: string) => void;
  /** Runs when the only page is closed, reloaded or lost, after which nobody waits for its pictures. */
  onPageGone: () => void;
}

const firstPage = product.policy === 'web' ? '/' : '/index.html';

/** Owns the app's windows. The app may outlive the first one, as on macOS, and then opens it again. */
export class Windows {
  readonly #deps: Dependencies;
  /** The one that had the focus last comes last. */
  readonly #open = new Set<BrowserWindow>();
  #session?: Session;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  readonly open = ({ path: route = firstPage, options }: WindowRequest = {}): BrowserWindow => {
    const { pictures, attach, openLink, onPageGone } = this.#deps;
    const { href } = new URL(route, windowOrigin);
    if (!isOwnPage(href))
      throw new TypeError('openWindow: path must be a route of the window, such as /orders/42.');
    const window = createLockedWindow((this.#session ??= lockedSession(pictures)), openLink, {
      title: product.name,
      icon: process.platform === 'linux' ? path.join(__dirname, 'icon.png') : undefined,
      ...options,
    });
    const isOnly = (): boolean => BrowserWindow.getAllWindows().every((each) => each === window);
    const pageGone = (): unknown => isOnly() && onPageGone();
    // Loading fails only if the window closes or its process dies first.
    const load = (): void => void window.loadURL(href).catch(() => undefined);

    this.#open.add(window);
    window.on('focus', () => this.#open.delete(window) && this.#open.add(window));
    window.on('closed', () => this.#open.delete(window)).on('closed', pageGone);
    window.on('page-title-updated', (event) => event.preventDefault());
    // A page may take seconds to unload. The quit begins now, so that a start in that time is not lost.
    window.on('close', (event) =>
      setImmediate(() => !event.defaultPrevented && isOnly() && quitsWithLastWindow() && app.quit()),
    );
    window.webContents.on('did-navigate', pageGone).on('render-process-gone', pageGone);
    attach(window.webContents);
    recoverFromCrashes(window, load);
    load();
    return window;
  };

  openFirst(): BrowserWindow {
    const { dataDir } = this.#deps;
    const size = { width: 1040, height: 720, minWidth: 480, minHeight: 420 };
    const window = this.open({ options: { ...size, ...savedPlacement(dataDir) } });
    rememberPlacement(window, dataDir);
    return window;
  }

  readonly comeForward = (): void => raise([...this.#open].at(-1) ?? this.openFirst());
}
