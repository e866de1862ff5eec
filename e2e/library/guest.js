// The main file of an app that is not Foyer's own. Tests drive it through `guest`, or through its pages.
import { app, BrowserWindow, ipcMain, protocol } from 'electron';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import * as examples from 'docs:examples';
import { createFoyer } from '../../electron/index.ts';

const { options, lock = true, staysOpen = true, opensWindows } = JSON.parse(process.env.GUEST ?? '{}');
const file = (name) => join(app.getAppPath(), name);
const shared = () => ({
  process: process.eventNames().map(String).sort(),
  app: ['login', 'session-created', 'window-all-closed'].map((name) => app.listenerCount(name)),
});

protocol.registerSchemesAsPrivileged([{ scheme: 'notes', privileges: { standard: true, secure: true } }]);
if (lock && !app.requestSingleInstanceLock()) app.quit();
if (staysOpen) app.on('window-all-closed', () => {});
const before = shared();
const foyer = createFoyer({ scheme: 'com.example.foyer', ...options });

const ownLinks = [];
app.on('second-instance', (_event, argv) =>
  ownLinks.push(...argv.filter((link) => link.startsWith('com.example') && !foyer.ownsLink(link))),
);
ipcMain.handle('own', (event) => foyer.isAttached(event));
void app
  .whenReady()
  .then(() =>
    protocol.handle(
      'notes',
      async () =>
        new Response(await readFile(file('pages/index.html')), { headers: { 'content-type': 'text/html' } }),
    ),
  );

globalThis.guest = {
  foyer,
  createFoyer,
  examples,
  ownLinks,
  shared: () => ({ before, after: shared() }),
  /** With `attach: null` the window is not attached. */
  async open({ url, attach = url, preload = 'preload.cjs', ...webPreferences }) {
    const window = new BrowserWindow({
      webPreferences: { preload: preload ? file(preload) : undefined, ...webPreferences },
    });
    if (attach) globalThis.guest.detach = foyer.attach(window.webContents, { url: attach });
    await window.loadURL(url);
  },
};

// This form has a window from the start, and opens another for each `window.open`.
function openWindow() {
  void globalThis.guest.open({ url: 'notes://app/' }).catch(() => {});
  return { action: 'deny' };
}
if (opensWindows) {
  app.on('web-contents-created', (_event, contents) => {
    contents.setWindowOpenHandler(openWindow);
    // Electron crashes if the reload starts within this event.
    contents.on('render-process-gone', () => setImmediate(() => contents.isDestroyed() || contents.reload()));
  });
  void app.whenReady().then(openWindow);
}
