// The app's parts, in the order in which they are built. This is the one file that loads any of them late.
import { app, Menu, safeStorage } from 'electron';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { Accounts } from '../accounts/accounts.ts';
import { tellWindow } from '../ipc/bridge.ts';
import { WindowState } from '../ipc/window-state.ts';
import { run } from './life-cycle.ts';
import { logFault } from '../log-fault.ts';
import { systemClock as clock } from '../platform/clock.ts';
import type { CommandLine } from './command-line.ts';
import { systemBrowser } from '../platform/links/browser.ts';
import type { LinkReader } from '../platform/links/inbox.ts';
import { createLog } from '../platform/log.ts';
import { cannotStart, damagedFiles } from './cannot-start.ts';
import { openKeyring, passwordStoreFor } from '../platform/storage/keyring.ts';
import { vaultFile } from '../platform/storage/vault-file.ts';
import { openVault } from '../platform/storage/vault.ts';
import { prepareSessions } from './window/hardening.ts';
import { MainWindow } from './window/main-window.ts';
import { installMenu } from './window/menu.ts';
import type { Confirm, Prompt, Send } from '../ports.ts';
import { product } from './product.ts';
import { openCatalog } from '../providers/catalog.ts';
import { Trace } from '../trace.ts';

export type Parts = ReturnType<typeof assemble>;

/** Makes a part that is loaded and built on first use. */
function lazily<Part>(build: () => Promise<Part>): { (): Promise<Part>; started?: Promise<Part> } {
  const part: ReturnType<typeof lazily<Part>> = () => (part.started ??= build());
  return part;
}

function assemble({ carried: flags, providers: providersFile }: CommandLine) {
  const dataDir = app.getPath('userData');
  const { log, path: logPath } = createLog(dataDir);
  // Node and Electron would otherwise print the error's message, which nobody has checked for secrets.
  process.on('uncaughtException', (error) => logFault(log, error));
  process.on('unhandledRejection', (error) => logFault(log, error));

  // The window opens first, so that its page loads while the rest is built.
  installMenu({ logPath, openUrl: (url) => browser.open(url), updater: () => updater() });
  const window: MainWindow = new MainWindow({
    dataDir,
    pictures: async (url) => (await proxy()).picture(url),
    onPageGone: () => void proxy.started?.then((calls) => calls.cancelAll()),
  });
  const { promise: pageIsUp, resolve: pageLoaded } = Promise.withResolvers<void>();
  // A page that never asks for the state must not hold the vault back.
  window.open().webContents.once('did-stop-loading', () => pageLoaded());
  const state = new WindowState((patch) => tellWindow(window.current, 'state', patch));
  const { notices, changed } = state;

  // The adapters to the system.
  const prompter = lazily(async () =>
    (await import('../platform/dialogs/prompt.ts')).createPrompt(window.current),
  );
  const prompt: Prompt = async (question) => (await prompter())(question);
  const confirmer = lazily(async () =>
    (await import('../platform/dialogs/confirm.ts')).createConfirm(window.current),
  );
  const confirm: Confirm = async (question) => (await confirmer())(question);
  const files = lazily(async () =>
    (await import('../platform/dialogs/files.ts')).createFileDialogs(window.current),
  );
  const network = lazily(async () =>
    (await import('../platform/network/network.ts')).createNetwork({ log, prompt }),
  );
  const trace = new Trace(clock);
  const send: Send = trace.watch(async (request) => (await network()).send(request));
  const browser = systemBrowser({ flags, log, notices });
  const ports = { send, clock, log, notices, changed };

  // The providers, the vault and the accounts open at every start.
  const catalog = openCatalog({
    file: providersFile || path.join(dataDir, 'providers.json'),
    explicit: Boolean(providersFile),
    product,
  }).then((opened) => (state.catalog = opened));
  // A keyring that blocks waits until the page has its scripts and a state, so that it cannot delay the first paint.
  const onScreen = Promise.all([pageIsUp, catalog]).then(() => setImmediate());
  const cipher = openKeyring(safeStorage, process.platform, onScreen);
  const vault = openVault({ file: vaultFile(dataDir), cipher, clock, log, notices });
  const accounts: Promise<Accounts> = Promise.all([vault, catalog]).then(
    ([opened]) =>
      new Accounts({
        ...ports,
        vault: opened,
        confirm,
        refresh: async (...input) => (await import('../accounts/refresh.ts')).refresh(...input),
        refreshProfile: async (...input) => (await import('../accounts/profile.ts')).refreshProfile(...input),
        revokeTokens: async (...input) => (await import('../accounts/revoke.ts')).revokeTokens(...input),
        signedOut(id) {
          void proxy.started?.then((calls) => calls.cancelTransfers(id));
          void history().then((requests) => requests.forget(id));
        },
      }),
  );

  // The features load on first use.
  const secrets = lazily(async () => {
    const { ClientSecrets } = await import('../accounts/client-secrets.ts');
    return new ClientSecrets(await vault, prompt, (await accounts).store);
  });
  const signIns = lazily(async () => {
    const { SignIns } = await import('../sign-in/sign-ins.ts');
    const providers = await catalog;
    return (state.signIns = new SignIns({
      ...ports,
      accounts: await accounts,
      secrets: await secrets(),
      vault: await vault,
      browser,
      trace,
      scheme: product.scheme,
      providers: () => providers.list(),
      // The new state goes out first, so that the page draws it while the window is raised.
      comeForward: () => queueMicrotask(window.comeForward),
      expectReturn: (url) => void network().then(({ preconnect }) => preconnect(url)),
    }));
  });
  const proxy = lazily(async () =>
    (await import('../proxy/proxy.ts')).createProxy({
      send,
      files: await files(),
      findAccess: async (accountId) => (await accounts).access(accountId),
      onProgress: (progress) => tellWindow(window.current, 'progress', progress),
    }),
  );
  const history = lazily(async () => {
    const { History } = await import('../history/history.ts');
    const { store } = await accounts;
    const key = (await vault).storage === 'keyring' ? await cipher : undefined;
    return new History({ dataDir, cipher: key, clock, isSignedIn: (id) => store.find(id) !== undefined });
  });
  const setup = lazily(async () =>
    (await import('../provider-setup/setup.ts')).createSetup({
      send,
      clock,
      product,
      confirm,
      catalog: await catalog,
      secrets: await secrets(),
      files: await files(),
      canReceive: (redirectUri) => browser.obstacle(redirectUri),
      onChange: changed,
    }),
  );
  const updater = lazily(async () => {
    const { Updater } = await import('./updates/updater.ts');
    const { thisCopy } = await import('./updates/install/installation.ts');
    const isBusy = async (): Promise<boolean> =>
      Boolean((await proxy.started)?.transferring() || (await accounts).refreshing || state.signIns?.pending);
    return new Updater({ ...thisCopy(flags), send, clock, log, isBusy, onChange: state.showUpdate });
  });
  const openLink = async (url: string): Promise<void> => {
    const update = (await updater.started)?.state;
    const allowed = { links: product.links, updateUrl: update?.step === 'manual' ? update.url : undefined };
    return (await import('../platform/links/open-link.ts')).openLink(url, { ...allowed, confirm, browser });
  };

  const atStart = { log, window, state, browser, pageLoaded, onScreen, catalog, vault, accounts };
  return { ...atStart, signIns, proxy, history, setup, updater, openLink };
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
      run(assemble(commandLine), readLinks);
    } catch {
      void cannotStart(damagedFiles);
    }
  });
}
