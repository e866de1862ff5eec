import { app, BrowserWindow, dialog, Menu, type MenuItemConstructorOptions } from 'electron';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { shortcuts } from '../../../shared/shortcuts.ts';
import { product } from '../product.ts';
import { manualFile } from './help-files.ts';
import type { MenuUpdater } from './help.ts';

export interface MenuOptions {
  logPath: string;
  openUrl: (url: URL) => Promise<void>;
  updater: () => Promise<MenuUpdater>;
}

const noticesFile = 'THIRD-PARTY-NOTICES.txt';
const bundled = (name: string): string => path.join(app.getAppPath(), name);

function item(
  label: string,
  action: (help: typeof import('./help.ts')) => unknown,
): MenuItemConstructorOptions {
  const click = (): void => {
    import('./help.ts').then(action).catch((error: unknown) =>
      dialog.showMessageBox({
        type: 'error',
        message: `“${label}” did not work`,
        detail: error instanceof Error ? error.message : String(error),
      }),
    );
  };
  return { label, click };
}

/** The page takes the keys itself, so a click on the item only presses them there. */
function shortcutItem({
  label,
  accelerator,
}: {
  label: string;
  accelerator: string;
}): MenuItemConstructorOptions {
  const [keyCode = '', held] = accelerator.split('+').reverse();
  const modifier = held === 'CommandOrControl' && process.platform === 'darwin' ? 'meta' : 'control';
  const click: MenuItemConstructorOptions['click'] = (_item, window, { triggeredByAccelerator }) => {
    if (triggeredByAccelerator || !(window instanceof BrowserWindow)) return;
    window.webContents.sendInputEvent({ type: 'keyDown', keyCode, modifiers: held ? [modifier] : [] });
  };
  return { label, accelerator, registerAccelerator: false, click };
}

export function installMenu({ logPath, openUrl, updater }: MenuOptions): void {
  const { name, homepage } = product;
  const mac = process.platform === 'darwin';
  const only = (when: boolean, ...items: MenuItemConstructorOptions[]): MenuItemConstructorOptions[] =>
    when ? items : [];
  const separator: MenuItemConstructorOptions = { type: 'separator' };

  const template: MenuItemConstructorOptions[] = [
    ...only(mac, { role: 'appMenu' }),
    { label: '&File', submenu: [{ role: 'close' }, ...only(!mac, { role: 'quit', accelerator: 'Ctrl+Q' })] },
    { role: 'editMenu', label: '&Edit' },
    {
      label: '&View',
      submenu: [
        { role: 'resetZoom' },
        { role: 'zoomIn' },
        // On most keyboards the plus needs Shift, and people press the key without it.
        { role: 'zoomIn', accelerator: 'CommandOrControl+=', visible: false },
        { role: 'zoomOut' },
        separator,
        { role: 'togglefullscreen' },
        // The packaged app has no DevTools, where a pasted script could use the person's accounts.
        ...only(!app.isPackaged, separator, { role: 'reload' }, { role: 'toggleDevTools' }),
      ],
    },
    ...only(product.console, { label: '&Go', submenu: Object.values(shortcuts).map(shortcutItem) }),
    ...only(mac, { role: 'windowMenu' }),
    {
      role: 'help',
      label: '&Help',
      submenu: [
        ...only(
          Boolean(homepage) || existsSync(bundled(manualFile)),
          item('Documentation', ({ openCopy }) =>
            homepage ? openUrl(new URL(homepage)) : openCopy(bundled(manualFile), manualFile),
          ),
        ),
        ...only(
          Boolean(product.updates),
          item('Check for updates…', async ({ checkForUpdates }) =>
            checkForUpdates(await updater(), openUrl),
          ),
        ),
        item('Open log', ({ openCopy }) => openCopy(logPath, `${name}.log`)),
        item('Third-party licences', ({ openCopy }) => openCopy(bundled(noticesFile), noticesFile)),
        ...only(
          !mac,
          separator,
          item(`About ${name}`, ({ showAbout }) => showAbout()),
        ),
      ],
    },
  ];
  Menu.setApplicationMenu(Menu.buildFromTemplate(template));
}
