// Builds the core on Electron's adapters. It loads once the app is ready, and after the app's own first steps.
import { app, safeStorage, type BrowserWindow } from 'electron';
import path from 'node:path';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { FoyerError } from '../shared/errors.ts';
import { createCore, type Core } from './core.ts';
import type { HostCalls } from './ipc/handlers.ts';
import { lazily } from './lazily.ts';
import { Notices } from './notices.ts';
import { systemClock as clock } from './platform/clock.ts';
import { createConfirm } from './platform/dialogs/confirm.ts';
import { createFileDialogs } from './platform/dialogs/files.ts';
import { createPrompt } from './platform/dialogs/prompt.ts';
import { raise } from './platform/dialogs/raise.ts';
import { systemBrowser, type Handler, type SystemBrowser } from './platform/links/browser.ts';
import type { TabAllowance } from './platform/links/tab-allowance.ts';
import { createLog, guarded } from './platform/log.ts';
import { delayQuit } from './platform/quit.ts';
import { openKeyring, passwordStoreFor } from './platform/storage/keyring.ts';
import { vaultFile } from './platform/storage/vault-file.ts';
import { openVault } from './platform/storage/vault.ts';
import type { Log, Product, Send } from './ports.ts';
import { openCatalog } from './providers/catalog.ts';

export interface Started {
  core: Core;
  send: Send;
  browser: SystemBrowser;
  notices: Notices;
  /** Resolves when the accounts are open and the first page has had time to be drawn. */
  idle: Promise<void>;
}

/** What Foyer's own app, which owns the process, passes beyond a guest's options. */
export interface Host extends Pick<Handler, 'flags' | 'appId' | 'icon'> {
  /** The person named this providers file. */
  providersFile?: string;
  /** Hands over every deep link, in place of the library's own listeners. */
  readLinks(reader: (link: string) => void): void;
  comeForward(): void;
  updates: Omit<HostCalls, 'openLink'>;
  onStart(started: Started): void;
}

interface Surroundings {
  product: Product;
  dataDir: string;
  /** Without the app's own function, events go to a file. */
  log: Log | undefined;
  tabs: TabAllowance;
  /** Gives the window that dialogs belong to, if there is one. */
  window: () => BrowserWindow | undefined;
  /** Resolves when a page has its scripts, or when there is no page to wait for. */
  pageIsUp: Promise<void>;
  host: Host | undefined;
}

/** A link must start the app with these switches of Chromium's to reach the same data and keyring. */
function carriedSwitches(): string[] {
  const { commandLine } = app;
  return ['user-data-dir', 'password-store', 'no-sandbox']
    .filter((name) => commandLine.hasSwitch(name))
    .map((name) =>
      name === 'user-data-dir' ? [name, app.getPath('userData')] : [name, commandLine.getSwitchValue(name)],
    )
    .map(([name, value]) => (value ? `--${name}=${value}` : `--${name}`));
}

const noUpdates = (): Promise<never> =>
  Promise.reject(new FoyerError('not_allowed', 'Foyer does not update this app. Use its own updater.'));

export function startCore({ product, dataDir, tabs, window, pageIsUp, host, ...given }: Surroundings): Core {
  const log = given.log ? guarded(given.log) : createLog(dataDir).log;
  const notices = new Notices();
  const prompt = createPrompt(window);
  const confirm = createConfirm(window);
  const { flags = carriedSwitches(), appId, icon, providersFile } = host ?? {};
  const browser = systemBrowser({ ...product, flags, appId, icon }, { log, notices, tabs });
  const network = lazily(async () =>
    (await import('./platform/network/network.ts')).createNetwork({ log, prompt }),
  );
  const send: Send = async (request) => (await network()).send(request);
  const catalog = openCatalog({
    file: providersFile || path.join(dataDir, 'providers.json'),
    explicit: Boolean(providersFile),
    product,
  });
  // A keyring that blocks waits until the page has its scripts and a state, so that it cannot delay the first paint.
  const onScreen = Promise.all([pageIsUp, catalog]).then(() => setImmediate());
  const cipher = openKeyring(safeStorage, process.platform, onScreen, app.getPath('sessionData'));
  const unknownDesktop =
    process.platform === 'linux' && safeStorage.getSelectedStorageBackend() === 'basic_text';
  const passwordStore = unknownDesktop ? passwordStoreFor(process.platform, process.env) : undefined;

  const core: Core = createCore({
    product,
    dataDir,
    catalog,
    vault: openVault({ file: vaultFile(dataDir), cipher, clock, log, notices, passwordStore }),
    cipher,
    notices,
    clock,
    log,
    send,
    preconnect: (url) => void network().then(({ preconnect }) => preconnect(url)),
    browser,
    prompt,
    confirm,
    files: createFileDialogs(window),
    comeForward: () => (host ? host.comeForward() : raise(window())),
    host: {
      ...(host?.updates ?? { checkForUpdate: noUpdates, installUpdate: noUpdates }),
      async openLink({ url }) {
        const { update } = core.state.current();
        const updateUrl = update?.step === 'manual' ? update.url : undefined;
        const { openLink } = await import('./platform/links/open-link.ts');
        return openLink(url, { links: product.links, updateUrl, confirm, browser });
      },
    },
  });

  delayQuit(core, clock);
  if (product.allowUserProviders) app.on('browser-window-focus', () => void core.rereadProviders());
  const idle = Promise.all([core.opened, onScreen]).then(() => setTimeout(500));
  void idle.then(core.retryRevocations);
  host?.onStart({ core, send, browser, notices, idle });
  return core;
}
