// Foyer's own app, and each product's: the library, with a hardened window, a menu and updates around it.
import { app, Menu } from 'electron';
import path from 'node:path';
import { windowOrigin } from '../../shared/pictures.ts';
import type { ProviderOptions } from '../../shared/provider-entry.ts';
import type { Started } from '../adapters.ts';
import { createFoyer } from '../index.ts';
import { lazily } from '../lazily.ts';
import { logFault } from '../log-fault.ts';
import { systemClock as clock } from '../platform/clock.ts';
import { createLog } from '../platform/log.ts';
import { passwordStoreFor } from '../platform/storage/keyring.ts';
import { cannotStart, damagedFiles } from './cannot-start.ts';
import type { CommandLine } from './command-line.ts';
import type { LinkReader } from './inbox.ts';
import { product } from './product.ts';
import { handleQuit } from './quitting.ts';
import { prepareSessions } from './window/hardening.ts';
import { MainWindow } from './window/main-window.ts';
import { installMenu } from './window/menu.ts';

/** Sets what the whole process shares, which the library leaves to its host. */
function prepareProcess(): void {
  const passwordStore = passwordStoreFor(process.platform, process.env);
  if (passwordStore && !app.commandLine.hasSwitch('password-store')) {
    app.commandLine.appendSwitch('password-store', passwordStore);
  }
  prepareSessions();
  if (process.platform === 'win32') app.setAppUserModelId(product.appId);
  // This spares Electron the building of its default menu.
  Menu.setApplicationMenu(null);
  handleQuit();
}

export function startApp(commandLine: CommandLine, readLinks: (reader: LinkReader) => void): void {
  const { carried: flags, providers: providersFile } = commandLine;
  const dataDir = app.getPath('userData');
  const { log, path: logPath } = createLog(dataDir);
  // Node and Electron would otherwise print the error's message, which nobody has checked for secrets.
  process.on('uncaughtException', (error) => logFault(log, error));
  process.on('unhandledRejection', (error) => logFault(log, error));
  prepareProcess();

  const { promise: started, resolve: onStart } = Promise.withResolvers<Started>();
  const updater = lazily(async () => {
    const { Updater } = await import('./updates/updater.ts');
    const { thisCopy } = await import('./updates/install/installation.ts');
    const { send, core } = await started;
    const { isBusy, state } = core;
    return new Updater({ ...thisCopy(flags), send, clock, log, isBusy, onChange: state.showUpdate });
  });
  const pictures = lazily(async () => (await started).core.openCaller());
  const window: MainWindow = new MainWindow({
    dataDir,
    pictures: async (url) => (await pictures()).picture(url),
    attach: (contents) => foyer.attach(contents, { url: windowOrigin }),
    onPageGone() {
      void pictures.started?.then((caller) => caller.close());
      pictures.started = undefined;
    },
  });

  const { name, scheme, providers, allowUserProviders, links, homepage, clientMetadataUrl } = product;
  const foyer = createFoyer({
    name,
    scheme,
    // The build has checked them.
    providers: providers as ProviderOptions[],
    allowUserProviders,
    links,
    homepage,
    clientMetadataUrl,
    dataDir,
    log,
    host: {
      appId: product.appId,
      icon: path.join(__dirname, 'icon.png'),
      flags,
      providersFile,
      readLinks: (reader) =>
        void started.then(() =>
          readLinks((received) => {
            window.comeForward();
            for (const link of received) reader(link);
          }),
        ),
      comeForward: window.comeForward,
      updates: {
        checkForUpdate: async () => (await updater()).check(),
        installUpdate: async () => (await updater()).install(),
      },
      onStart,
    },
  });

  app.once('ready', () => {
    try {
      installMenu({ logPath, openUrl: async (url) => (await started).browser.open(url), updater });
      window.open();
    } catch {
      void cannotStart(damagedFiles);
    }
    app.on('activate', window.comeForward);
    const system = `${process.platform} ${process.arch}`;
    log({ event: 'start', version: app.getVersion(), electron: process.versions.electron, system });
  });

  void started.then(async ({ idle, browser }) => {
    // Starting xdg-mime at once would take the processor from the window's first paint.
    await idle;
    if (product.updates) {
      const check = (): void => void updater().then((loaded) => loaded.checkIfDue());
      app.on('browser-window-focus', check);
      check();
    }
    await browser.offerScheme();
  });
}
