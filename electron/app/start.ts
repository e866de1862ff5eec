// Foyer's own app: the core on Electron's adapters, with one window, a menu and updates.
import { app, Menu, safeStorage } from 'electron';
import path from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { createCore } from '../core.ts';
import { serveBridge } from '../ipc/bridge.ts';
import { lazily } from '../lazily.ts';
import { logFault } from '../log-fault.ts';
import { Notices } from '../notices.ts';
import { systemClock as clock } from '../platform/clock.ts';
import { createConfirm } from '../platform/dialogs/confirm.ts';
import { createFileDialogs } from '../platform/dialogs/files.ts';
import { createPrompt } from '../platform/dialogs/prompt.ts';
import { systemBrowser } from '../platform/links/browser.ts';
import type { LinkReader } from './inbox.ts';
import { createLog } from '../platform/log.ts';
import { openKeyring, passwordStoreFor } from '../platform/storage/keyring.ts';
import { vaultFile } from '../platform/storage/vault-file.ts';
import { openVault } from '../platform/storage/vault.ts';
import type { Send } from '../ports.ts';
import { openCatalog } from '../providers/catalog.ts';
import { cannotStart, damagedFiles } from './cannot-start.ts';
import type { CommandLine } from './command-line.ts';
import { product } from './product.ts';
import { finishBeforeQuit } from './quitting.ts';
import { prepareSessions } from './window/hardening.ts';
import { MainWindow } from './window/main-window.ts';
import { installMenu } from './window/menu.ts';

function run(
  { carried: flags, providers: file }: CommandLine,
  readLinks: (reader: LinkReader) => void,
): void {
  const dataDir = app.getPath('userData');
  const { log, path: logPath } = createLog(dataDir);
  // Node and Electron would otherwise print the error's message, which nobody has checked for secrets.
  process.on('uncaughtException', (error) => logFault(log, error));
  process.on('unhandledRejection', (error) => logFault(log, error));

  // The window opens first, so that its page loads while the rest is built.
  installMenu({ logPath, openUrl: (url) => browser.open(url), updater: () => updater() });
  const window: MainWindow = new MainWindow({
    dataDir,
    pictures: (url) => bridge.caller().picture(url),
    onPageGone: () => void bridge.endCalls(),
  });
  const { promise: pageIsUp, resolve: pageLoaded } = Promise.withResolvers<void>();
  // A page that never asks for the state must not hold the vault back.
  window.open().webContents.once('did-stop-loading', () => pageLoaded());

  const notices = new Notices();
  const prompt = createPrompt(window.current);
  const confirm = createConfirm(window.current);
  const browser = systemBrowser({ ...product, flags, icon: path.join(__dirname, 'icon.png') }, log, notices);
  const network = lazily(async () =>
    (await import('../platform/network/network.ts')).createNetwork({ log, prompt }),
  );
  const send: Send = async (request) => (await network()).send(request);
  const catalog = openCatalog({
    file: file || path.join(dataDir, 'providers.json'),
    explicit: Boolean(file),
    product,
  });
  // A keyring that blocks waits until the page has its scripts and a state, so that it cannot delay the first paint.
  const onScreen = Promise.all([pageIsUp, catalog]).then(() => setImmediate());
  const cipher = openKeyring(safeStorage, process.platform, onScreen);
  const updater = lazily(async () => {
    const { Updater } = await import('./updates/updater.ts');
    const { thisCopy } = await import('./updates/install/installation.ts');
    const { isBusy, state } = core;
    return new Updater({ ...thisCopy(flags), send, clock, log, isBusy, onChange: state.showUpdate });
  });
  const core: ReturnType<typeof createCore> = createCore({
    product,
    dataDir,
    catalog,
    vault: openVault({ file: vaultFile(dataDir), cipher, clock, log, notices }),
    cipher,
    notices,
    clock,
    log,
    send,
    preconnect: (url) => void network().then(({ preconnect }) => preconnect(url)),
    browser,
    prompt,
    confirm,
    files: createFileDialogs(window.current),
    comeForward: window.comeForward,
    host: {
      checkForUpdate: async () => (await updater()).check(),
      installUpdate: async () => (await updater()).install(),
      async openLink({ url }) {
        const update = (await updater.started)?.state;
        const updateUrl = update?.step === 'manual' ? update.url : undefined;
        const { openLink } = await import('../platform/links/open-link.ts');
        return openLink(url, { links: product.links, updateUrl, confirm, browser });
      },
    },
  });

  const bridge = serveBridge(core, window.current, pageLoaded);
  readLinks((links) => {
    window.comeForward();
    for (const link of links) void core.receiveLink(link);
  });
  app.on('activate', window.comeForward);
  app.on('browser-window-focus', () => void core.rereadProviders());
  finishBeforeQuit(() => Promise.all([core.close(), bridge.endCalls()]));

  const system = `${process.platform} ${process.arch}`;
  log({ event: 'start', version: app.getVersion(), electron: process.versions.electron, system });
  void Promise.all([core.opened, onScreen]).then(async () => {
    // Starting xdg-mime at once would take the processor from the window's first paint.
    await setTimeout(500);
    if (product.updates) {
      const check = (): void => void updater().then((loaded) => loaded.checkIfDue());
      app.on('browser-window-focus', check);
      check();
    }
    await Promise.all([core.retryRevocations(), browser.offerScheme()]);
  });
}

export function startApp(commandLine: CommandLine, readLinks: (reader: LinkReader) => void): void {
  const passwordStore = passwordStoreFor(process.platform, process.env);
  if (passwordStore && !app.commandLine.hasSwitch('password-store')) {
    app.commandLine.appendSwitch('password-store', passwordStore);
  }
  prepareSessions();
  if (process.platform === 'win32') app.setAppUserModelId(product.appId);
  // This spares Electron the building of its default menu.
  Menu.setApplicationMenu(null);
  app.once('ready', () => {
    try {
      run(commandLine, readLinks);
    } catch {
      void cannotStart(damagedFiles);
    }
  });
}
