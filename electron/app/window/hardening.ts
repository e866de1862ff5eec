// This file holds all hardening of the app's windows.
import {
  app,
  BrowserWindow,
  nativeTheme,
  protocol,
  session,
  type BrowserWindowConstructorOptions,
  type Session,
} from 'electron';
import path from 'node:path';
import { windowOrigin, windowScheme } from '../../../shared/pictures.ts';
import { addEditMenu } from '../../platform/dialogs/edit-menu.ts';
import { servePages, type PictureSource } from './pages.ts';

export interface LockedWindowOptions {
  /** The partition lives in memory, so that nothing a page holds reaches the disk. */
  partition: string;
  /** The preload and the page are files of the bundle. */
  preload: string;
  page: string;
  pictures?: PictureSource;
  options?: BrowserWindowConstructorOptions;
}

const unloadMilliseconds = 2000;
const lockedSessions = new WeakSet<Session>();

function lockedSession({ partition, pictures }: LockedWindowOptions): Session {
  const own = session.fromPartition(partition, { cache: false });
  if (lockedSessions.has(own)) return own;
  lockedSessions.add(own);
  servePages(own, pictures);

  // No permission is granted: the clipboard, dialogs and files are all handled by main.
  own.setPermissionRequestHandler((_contents, _permission, decide) => decide(false));
  own.setPermissionCheckHandler(() => false);
  own.setDevicePermissionHandler(() => false);
  own.on('will-download', (event) => event.preventDefault());

  // The page's policy already forbids the network. This filter holds even if a page were served without it.
  own.webRequest.onBeforeRequest(
    { urls: ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*', 'file:///*'] },
    (_details, decide) => decide({ cancel: true }),
  );
  // WebRTC and preconnect hints bypass the policy and the filter, so an unreachable proxy stops them.
  void own.setProxy({ proxyRules: 'http://127.0.0.1:0', proxyBypassRules: '<-loopback>' });
  return own;
}

export function loadPage(window: BrowserWindow, page: string): void {
  // Loading fails only if the window closes or its process dies first.
  window.loadURL(`${windowOrigin}/${page}`).catch(() => undefined);
}

/** Opens a hardened window and starts to load its page. */
export function createLockedWindow(settings: LockedWindowOptions): BrowserWindow {
  const window = new BrowserWindow({
    // The background matches the page's, so that nothing flashes before the first paint.
    backgroundColor: nativeTheme.shouldUseDarkColors ? '#14181b' : '#ffffff',
    ...settings.options,
    webPreferences: {
      session: lockedSession(settings),
      preload: path.resolve(__dirname, settings.preload),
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
  contents.setWindowOpenHandler(() => ({ action: 'deny' }));
  contents.on('will-frame-navigate', (event) => event.preventDefault());
  contents.on('will-redirect', (event) => event.preventDefault());
  contents.on('will-attach-webview', (event) => event.preventDefault());
  // A page cannot keep its window from closing, by objecting or by hanging.
  contents.on('will-prevent-unload', (event) => event.preventDefault());
  window.once('close', () => setTimeout(() => window.isDestroyed() || window.destroy(), unloadMilliseconds));
  addEditMenu(contents, window);
  loadPage(window, settings.page);
  return window;
}

/** Sets up the window's scheme and the defaults of every session. Call it before `ready`. */
export function prepareSessions(): void {
  // The scheme gets an origin of its own, and no other privilege.
  protocol.registerSchemesAsPrivileged([
    { scheme: windowScheme, privileges: { standard: true, secure: true } },
  ]);
  // Each session, even one with no window, would otherwise fetch a dictionary from Google.
  app.on('session-created', (created) => {
    created.setSpellCheckerEnabled(false);
    created.setSpellCheckerLanguages([]);
  });
}
