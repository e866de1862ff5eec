import { app } from 'electron';
import type { Launch } from './scheme-command.ts';

/** Describes how this same app is started again, with these flags. */
export function currentLaunch(flags: string[]): Launch {
  const { APPIMAGE, APPDIR } = process.env;
  return {
    execPath: process.execPath,
    appFolder: process.defaultApp ? app.getAppPath() : undefined,
    // APPIMAGE and APPDIR may also be inherited from another AppImage that started this app.
    appImage: APPDIR && process.execPath.startsWith(APPDIR) ? APPIMAGE : undefined,
    flags,
  };
}
