// The kit runs in Foyer's own windows and as a guest in other apps' pages. This file says which it is.
import type { Failure } from '../../shared/errors.ts';
import { windowScheme } from '../../shared/pictures.ts';

/** Only Foyer's own windows serve the product's icon and pictures, and leave their title to the kit. */
export const inOwnWindow = typeof location === 'object' && location.protocol === `${windowScheme}:`;

export const hasBridge = (): boolean => typeof window === 'object' && window.foyer !== undefined;

export const noBridge: Failure = {
  code: 'system_error',
  message:
    "This page has no bridge to the main process. Add import 'foyer/preload' to its window's preload, and " +
    'keep contextIsolation on. With electron-vite, foyer belongs in devDependencies.',
};
