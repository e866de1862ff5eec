// This runs a product's own main code. Its types are `foyer/product`.
import { ipcMain, type BrowserWindow } from 'electron';
import path from 'node:path';
import type { Foyer } from '../index.ts';
import type { WindowRequest, Windows } from './window/windows.ts';

export interface MainContext {
  foyer: Foyer;
  /** Returns another hardened window that has the bridge. */
  openWindow: (request?: WindowRequest) => BrowserWindow;
  /** Brings a window forward, or opens the first one again. */
  showWindow: () => void;
  /** Answers `window.product.call(name, ...args)`, from the pages that may use the bridge and no others. */
  handle: (name: string, listener: (...args: unknown[]) => unknown) => void;
}

declare global {
  interface Window {
    /** A product has this if it has main code. */
    product: { call<T = unknown>(name: string, ...args: unknown[]): Promise<T> };
  }
}

export async function runProductMain(foyer: Foyer, windows: Windows): Promise<void> {
  const handle: MainContext['handle'] = (name, listener) =>
    ipcMain.handle(`product:${name}`, (event, ...args: unknown[]) => {
      if (!foyer.isAttached(event)) throw new Error("This page may not use the product's calls.");
      return listener(...args);
    });
  type Main = (context: MainContext) => unknown;
  const loaded = require(path.join(__dirname, 'product/main.cjs')) as { default: Main };
  await loaded.default({ foyer, openWindow: windows.open, showWindow: windows.comeForward, handle });
}
