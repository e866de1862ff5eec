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
import { runProductMain } from './product-main.ts';
import { product } from './product.ts';
import { handleQuit } from './quitting.ts';
import { development } from './window/development.ts';
import { prepareSessions } from './window/hardening.ts';
import { installMenu } from './window/menu.ts';
import { Windows } from './window/windows.ts';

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
  const onFault = (error: unknown): void => {
    logFault(log, error);
    development?.printFault(error);
  };
  process.on('uncaughtException', onFault);
  process.on('unhandledRejection', onFault);
  prepareProcess();

  const { promise: started, resolve: onStart } = Promise.withResolvers<Started>();
  const updater = lazily(async () => {
    const { Updater } = await import('./updates/updater.ts');
    const { thisCopy } = await import('./updates/install/installation.ts');
    const { send, core } = await started;
    const { isBusy, state } = core;
    return new Updater({ ...thisCopy(flags), send, clock, log, isBusy, onChange: state.showUpdate });
  });
  const pages = lazily(async () => (await started).core.openCaller());
  const windows: Windows = new Windows({
    dataDir,
    pictures: async (url) => (await pages()).picture(url).catch(development?.explainPicture),
    openLink: (url) => void pages().then((caller) => caller.call('openLink', { url })),
    attach: (contents) => foyer.attach(contents, { url: windowOrigin }),
    onPageGone() {
      void pages.started?.then((caller) => caller.close());
      pages.started = undefined;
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
            windows.comeForward();
            for (const link of received) reader(link);
          }),
        ),
      comeForward: windows.comeForward,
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
      windows.openFirst();
    } catch {
      void cannotStart(damagedFiles);
    }
    app.on('activate', windows.comeForward);
    const system = `${process.platform} ${process.arch}`;
    log({ event: 'start', version: app.getVersion(), electron: process.versions.electron, system });
  });

  void started.then(async ({ idle, browser, notices }) => {
    if (product.hasMain) {
      runProductMain(foyer, windows).catch((error: unknown) => {
        onFault(error);
        notices.show(
          'main_code',
          `Part of ${name} did not start. Your accounts are safe. Tell its publisher.`,
        );
      });
    }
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
