// With policy.ts and network-limits.ts, this file holds all hardening of the app's windows.
import {
  app,
  BrowserWindow,
  nativeTheme,
  protocol,
  session,
  type BrowserWindowConstructorOptions,
  type Session,
  type WebContents,
} from 'electron';
import path from 'node:path';
import { windowOrigin, windowScheme } from '../../../shared/pictures.ts';
import { systemClock } from '../../platform/clock.ts';
import { addEditMenu } from '../../platform/dialogs/edit-menu.ts';
import { product } from '../product.ts';
import { development } from './development.ts';
import { limitNetwork } from './network-limits.ts';
import { servePages, type PictureSource } from './pages.ts';
import { contentSecurityPolicy, webPermissions } from './policy.ts';

const unloadMilliseconds = 2000;
const web = product.policy === 'web';

export const isOwnPage = (url: string): boolean => url.startsWith(`${windowOrigin}/`);

/** Makes the session that all of the app's windows share. */
export function lockedSession(pictures: PictureSource): Session {
  // Under the strict policy it lives in memory, so that nothing a page holds reaches the disk.
  const own = session.fromPartition(web ? 'persist:window' : 'window', { cache: web });
  servePages(own, contentSecurityPolicy(product, development?.vite), pictures);
  limitNetwork(own, [...product.origins, ...(development?.vite ? [development.vite.socket] : [])]);

  const granted = (permission: string): boolean => web && webPermissions.includes(permission);
  own.setPermissionRequestHandler((_contents, permission, decide) => {
    if (!granted(permission))
      development?.refused(`the permission "${permission}"`, webPermissions.includes(permission));
    decide(granted(permission));
  });
  own.setPermissionCheckHandler((_contents, permission) => granted(permission));
  own.setDevicePermissionHandler(() => false);
  // Electron asks the person where to save a download.
  own.on('will-download', (event) => {
    if (web) return;
    event.preventDefault();
    development?.refused('a download', true);
  });
  return own;
}

/** A window never leaves the app's own pages. */
function confine(contents: WebContents, openLink: (url: string) => void): void {
  const leave = (url: string): void => {
    const outside = url.startsWith('https:');
    if (web && outside) openLink(url);
    else development?.refused(`to open ${url}`, outside || (!web && isOwnPage(url)));
  };
  contents.setWindowOpenHandler(({ url }) => {
    leave(url);
    return { action: 'deny' };
  });
  contents.on('will-frame-navigate', (event) => {
    const { isMainFrame, url } = event;
    const mayGo = web ? isOwnPage(url) : development?.vite && url === contents.getURL();
    if (isMainFrame && mayGo) return;
    event.preventDefault();
    if (isMainFrame) leave(url);
  });
  contents.on('will-redirect', (event) => event.preventDefault());
  contents.on('will-attach-webview', (event) => event.preventDefault());
}

/** Opens a hardened window, which has no page yet. */
export function createLockedWindow(
  own: Session,
  openLink: (url: string) => void,
  options: BrowserWindowConstructorOptions,
): BrowserWindow {
  const window = new BrowserWindow({
    // The background matches the page's, so that nothing flashes before the first paint.
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#14181b' : '#ffffff',
    ...options,
    webPreferences: {
      session: own,
      preload: path.resolve(__dirname, 'preload.cjs'),
      sandbox: true,
      contextIsolation: true,
      nodeIntegration: false,
      webviewTag: false,
      spellcheck: false,
      navigateOnDragDrop: false,
      // A page's alert or confirm could pass for one of main's dialogs.
      disableDialogs: true,
      // execCommand('paste') would read the clipboard with no permission asked. The person's own paste works.
      additionalArguments: ['--blink-settings=DOMPasteAllowed=false'],
    },
  });

  const contents = window.webContents;
  contents.setWebRTCIPHandlingPolicy('disable_non_proxied_udp');
  confine(contents, openLink);
  // A page cannot keep its window from closing, by objecting or by hanging. The product's main code can.
  contents.on('will-prevent-unload', (event) => event.preventDefault());
  window.on('close', (event) =>
    systemClock.after(
      unloadMilliseconds,
      () => event.defaultPrevented || window.isDestroyed() || window.destroy(),
    ),
  );
  addEditMenu(contents, window);
  development?.printErrors(contents);
  return window;
}

/** Sets up the window's scheme and the defaults of every session. Call it before `ready`. */
export function prepareSessions(): void {
  // The scheme gets an origin of its own. Only a web page may fetch its files, or play them.
  protocol.registerSchemesAsPrivileged([
    { scheme: windowScheme, privileges: { standard: true, secure: true, supportFetchAPI: web, stream: web } },
  ]);
  // Left alone, Electron sends the first certificate that fits, which tells a server who the person is.
  app.on('select-client-certificate', (event, _contents, _url, _certificates, choose) => {
    event.preventDefault();
    choose();
  });
  // Each session, even one with no window, would otherwise fetch a dictionary from Google.
  app.on('session-created', (created) => {
    created.setSpellCheckerEnabled(false);
    created.setSpellCheckerLanguages([]);
  });
}
