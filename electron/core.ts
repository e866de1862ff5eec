// The one wiring of accounts, sign-in, the proxy and set-up. It knows no window and no Electron, so the
// tests run the same one as an app. All but the accounts load on first use.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { CallName, Output } from '../shared/contract.ts';
import { valueOf, type Result } from '../shared/errors.ts';
import type { Progress } from '../shared/views.ts';
import type { FindAccess } from './accounts/access.ts';
import { Accounts } from './accounts/accounts.ts';
import { recordsOf } from './accounts/records.ts';
import type { Cipher } from './history/files.ts';
import { dispatch, failed } from './ipc/dispatch.ts';
import { createHandlers, type HostCalls } from './ipc/handlers.ts';
import { lazily } from './lazily.ts';
import type { Notices } from './notices.ts';
import type * as ports from './ports.ts';
import type { Catalog } from './providers/catalog.ts';
import type { Picture } from './proxy/response/picture.ts';
import type { AccessTokenRequest } from './proxy/access-token.ts';
import { StateSource } from './state.ts';
import { Trace } from './trace.ts';

export interface CorePorts {
  product: ports.Product;
  dataDir: string;
  catalog: Promise<Catalog>;
  vault: Promise<ports.Vault>;
  /** The keyring's cipher, for what is stored beside the vault. */
  cipher: Promise<Cipher | undefined>;
  notices: Notices;
  clock: ports.Clock;
  log: ports.Log;
  send: ports.Send;
  preconnect: ports.Preconnect;
  browser: ports.Browser;
  prompt: ports.Prompt;
  confirm: ports.Confirm;
  files: ports.FileDialogs;
  /** Is told when the person is back from the browser. */
  comeForward: () => void;
  /** The calls of the bridge that only the surrounding app can answer. */
  host: HostCalls;
}

/** One page, or the main process. Its calls, streams and `callId`s are its own, and end with `close`. */
export interface Caller {
  call<Name extends CallName>(name: Name, input?: unknown): Promise<Result<Output<Name>>>;
  picture(url: string): Promise<Picture>;
  close(): void;
}

export type Core = ReturnType<typeof createCore>;

export function createCore(given: CorePorts) {
  const { product, dataDir, vault, notices, clock, log, browser, prompt, confirm, files } = given;
  const state = new StateSource(product, notices);
  const { changed } = state;
  const trace = new Trace(clock);
  const send = trace.watch(given.send);
  const catalog = given.catalog.then((opened) => (state.catalog = opened));

  const accounts: Promise<Accounts> = Promise.all([vault, catalog]).then(
    ([opened]) =>
      new Accounts({
        vault: opened,
        send,
        clock,
        log,
        notices,
        changed,
        confirm,
        isSigningIn: (providerId) => state.signIns?.pending?.providerId === providerId,
        signedOut(id) {
          void proxy.started?.then((calls) => calls.cancelTransfers(id));
          void history().then((requests) => requests.forget(id));
        },
      }),
  );
  const secrets = lazily(async () => {
    const { ClientSecrets } = await import('./accounts/client-secrets.ts');
    return new ClientSecrets(await vault, prompt, (await accounts).store);
  });
  const signIns = lazily(async () => {
    const { SignIns, createClients, createReporter, createReturnRoutes } =
      await import('./sign-in/sign-ins.ts');
    const opened = await catalog;
    const providers = () => opened.list();
    // The new state goes out first, so that a page draws it while its window is raised.
    const comeForward = () => queueMicrotask(given.comeForward);
    const parts = {
      clients: createClients({ send, clock }, await secrets(), async (client) =>
        (await setup()).keepRegistered(client),
      ),
      routes: createReturnRoutes(given, product.scheme, providers),
      reporter: createReporter({ log, trace, notices, changed, comeForward }),
    };
    return (state.signIns = new SignIns(
      { ...parts, accounts: await accounts, vault: await vault, clock },
      providers,
    ));
  });
  const findAccess: FindAccess = async (accountId) => (await accounts).access(accountId);
  const proxy = lazily(async () =>
    (await import('./proxy/proxy.ts')).createProxy({
      send,
      files,
      findAccess,
    }),
  );
  const history = lazily(async () => {
    const { History } = await import('./history/history.ts');
    const { store } = await accounts;
    const cipher = (await vault).storage === 'keyring' ? await given.cipher : undefined;
    return new History({ dataDir, cipher, clock, isSignedIn: (id) => store.find(id) !== undefined });
  });
  const setup = lazily(async () =>
    (await import('./provider-setup/setup.ts')).createSetup({
      send,
      clock,
      product,
      confirm,
      files,
      catalog: await catalog,
      secrets: await secrets(),
      canReceive: (redirectUri) => browser.redirectError(redirectUri),
      onChange: changed,
    }),
  );

  async function open(): Promise<void> {
    const parts = { vault: await vault, accounts: await accounts };
    // A sign-in that was waiting when the app ended is part of the first state that has the accounts.
    if (recordsOf(parts.vault, 'attempt').length > 0) await signIns();
    state.opened = parts;
    changed();
    if (existsSync(join(dataDir, 'history')))
      void history().then((stored) => stored.keepOnly(() => parts.vault.storedIds()));
  }

  async function rereadProviders(): Promise<void> {
    if (await (await catalog).reload()) changed();
  }

  /** These callers are still removing their partial files. */
  const closing = new Set<Promise<unknown>>();

  function openCaller(onProgress?: (progress: Progress) => void): Caller {
    const api = lazily(async () => (await proxy()).openCaller({ onProgress }));
    const parts = { state, accounts, signIns, api, history, setup, rereadProviders, browser };
    const handlers = createHandlers(parts, given.host);
    return {
      call: (name, input) => dispatch(handlers, log, name, input),
      picture: async (url) => (await api()).picture(url),
      close() {
        if (!api.started) return;
        const closed = api.started.then((calls) => calls.close()).finally(() => closing.delete(closed));
        closing.add(closed);
      },
    };
  }

  return {
    log,
    state,
    catalog,
    accounts,
    secrets,
    signIns,
    /** Resolves when the state has the stored accounts. */
    opened: open(),
    openCaller,
    rereadProviders,
    receiveLink: async (link: string) => (await signIns()).openLink(link),
    retryRevocations: async () => (await accounts).retryRevocations(),
    /** Tells whether a sign-in, refresh or transfer is under way. */
    isBusy: async (): Promise<boolean> =>
      Boolean(proxy.built?.transferring() || state.opened?.accounts.refreshing || state.signIns?.pending),
    /** This is the one value that leaves unredacted. No call of the bridge leads here. */
    getAccessToken: async (input: AccessTokenRequest) =>
      (await import('./proxy/access-token.ts'))
        .getAccessToken(findAccess, input)
        .catch((error: unknown) => valueOf<never>(failed(log, 'getAccessToken', error))),
    /** Tells whether a quit would now lose something. */
    isSaving: (): boolean =>
      Boolean(
        closing.size > 0 ||
        state.opened?.accounts.refreshing ||
        state.signIns?.pending?.step === 'finishing' ||
        history.built?.saving ||
        state.opened?.vault.saving,
      ),
    /** Resolves when all that a provider has issued is on disk. */
    async saved(): Promise<void> {
      const { vault: opened, accounts: stored } = state.opened ?? {};
      // A quit may not outlast a refresh that hangs, so what is already here is saved first.
      await Promise.all([
        opened?.save(),
        stored?.settled(),
        state.signIns?.settled(),
        history.built?.settled(),
        ...closing,
      ]);
      await opened?.save();
    },
  };
}
