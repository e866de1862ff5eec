// This is `foyer/main`: the core on Electron's adapters, as a guest that changes nothing the whole app shares.
import { app, type IpcMainInvokeEvent, type WebContents } from 'electron';
import path from 'node:path';
import { setImmediate } from 'node:timers/promises';
import type { CallName, Input, Output } from '../shared/contract.ts';
import { FoyerError, toFailure, valueOf, type Result } from '../shared/errors.ts';
import { createBridgeFetch, type FetchOptions } from '../shared/fetch.ts';
import { isCallback } from '../shared/redirect-uri.ts';
import type { State } from '../shared/views.ts';
import type { Caller, Core } from './core.ts';
import { serveBridge } from './ipc/bridge.ts';
import { setUpFaults, type SetUpFault } from './ipc/set-up-faults.ts';
import { checkOptions, type FoyerOptions } from './options.ts';
import { TabAllowance } from './platform/links/tab-allowance.ts';
import type { AccessToken, AccessTokenRequest } from './proxy/access-token.ts';

export { FoyerError, type ErrorCode } from '../shared/errors.ts';
export { FetchError } from '../shared/fetch.ts';
export type { ProviderOptions } from '../shared/provider-entry.ts';
export type { Account, State } from '../shared/views.ts';
export type { LogEvent } from './ports.ts';
export type { FoyerOptions } from './options.ts';
export type { AccessToken, AccessTokenRequest };

/** A call that fails rejects with a `FoyerError`, whose `code` is one of the bridge's. */
export interface Foyer {
  /**
   * Gives the bridge to the top frame, while it shows a page with the scheme, host and port of `url`, or a file
   * in the folder of `url`, which may be an absolute path. Returns a function that detaches.
   */
  attach(webContents: WebContents, options: { url: string | URL }): () => void;
  /** Tells whether an IPC message of the app's own came from a page that may use the bridge. */
  isAttached(event: Pick<IpcMainInvokeEvent, 'sender' | 'senderFrame'>): boolean;
  signIn(input: Input<'signIn'>): Promise<Output<'signIn'>>;
  cancelSignIn(): Promise<void>;
  signOut(input: Input<'signOut'>): Promise<Output<'signOut'>>;
  /** Waits for the vault to open. */
  getState(): Promise<State>;
  /** Calls the listener after each change, until the returned function is called. */
  onState(listener: (state: State) => void): () => void;
  createFetch(accountId: string, options?: FetchOptions): typeof fetch;
  /** Gives a token for what cannot use `createFetch`. Keep it from windows, logs and the disk. */
  getAccessToken(input: AccessTokenRequest): Promise<AccessToken>;
  /** Tells whether a deep link is Foyer's, so that the app's own handler can skip it. */
  ownsLink(url: string): boolean;
}

let created = false;

/** Reads the links that start the app or are handed to it. On macOS they can arrive before `ready`. */
function readLinks(reader: (link: string) => void): void {
  process.argv.forEach((link) => reader(link));
  app.on('second-instance', (_event, argv) => argv.forEach((link) => reader(link)));
  app.on('open-url', (_event, link) => reader(link));
}

/** Call it once, before `ready`. It returns at once, and throws for a fault in the options. */
export function createFoyer(options: FoyerOptions): Foyer {
  if (created || app.isReady())
    throw new FoyerError('invalid_input', setUpFaults[created ? 'twice' : 'late']);
  const bundled = checkOptions(options);
  created = true;
  const { scheme, host, providers = [], links = [], allowUserProviders = false } = options;
  const tabs = new TabAllowance();
  const { promise: pageIsUp, resolve: pageLoaded } = Promise.withResolvers<void>();
  let started: Core | undefined;

  const warned = new Set<SetUpFault>();
  function warn(fault: SetUpFault): void {
    if (warned.has(fault)) return;
    warned.add(fault);
    void core.then(
      ({ log }) => log({ event: 'warning', message: setUpFaults[fault] }),
      () => undefined,
    );
    // The others stop the app from working, so its developer must not have to look for them.
    if (fault !== 'sandbox') console.warn(`Foyer: ${setUpFaults[fault]}`);
  }

  const core: Promise<Core> = app.whenReady().then(async () => {
    if (!app.hasSingleInstanceLock()) throw new FoyerError('not_allowed', setUpFaults.lock);
    // The app opens its window first, so that its page loads while the core is built.
    await setImmediate();
    const { startCore } = await import('./adapters.ts');
    const { name = app.name, dataDir = path.join(app.getPath('userData'), 'foyer') } = options;
    const product = { ...options, name, providers: [...providers], links: [...links], allowUserProviders };
    if (bridge.isEmpty) pageLoaded();
    return (started = startCore({
      product,
      dataDir,
      log: options.log,
      tabs,
      window: bridge.window,
      pageIsUp,
      host,
    }));
  });
  const bridge = serveBridge({ core, warn, pageLoaded, onInput: tabs.giveBack });

  const ownsLink = (url: string): boolean =>
    isCallback(url, scheme, started?.state.catalog?.list() ?? bundled);
  async function receive(link: string): Promise<void> {
    const opened = await core;
    await opened.catalog;
    if (!host && !ownsLink(link)) return;
    // A guest's window may be one that loads only on demand.
    if (!host) pageLoaded();
    tabs.calledBack();
    await opened.receiveLink(link);
  }
  (host ?? { readLinks }).readLinks((link) => void receive(link).catch(() => undefined));

  /** Main's own calls wait for no page. */
  function wanted(): Promise<Core> {
    pageLoaded();
    return core;
  }
  let caller: Caller | undefined;
  const call = <Name extends CallName>(name: Name, input?: Input<Name>): Promise<Result<Output<Name>>> =>
    wanted().then(
      (opened) => (caller ??= opened.openCaller()).call(name, input),
      (error: unknown) => ({ ok: false, error: toFailure(error) }),
    );
  /** The limit on tabs is there for a page's script. Main has no clicks to renew it with, and needs none. */
  async function callWithTabs<Name extends CallName>(name: Name, input: Input<Name>): Promise<Output<Name>> {
    tabs.renew();
    return valueOf(await call(name, input));
  }
  async function getState(): Promise<State> {
    const { opened, state } = await wanted();
    await opened;
    return state.current();
  }

  return {
    attach: (contents, given) => bridge.attach(contents, given?.url),
    isAttached: bridge.isAttached,
    signIn: (input) => callWithTabs('signIn', input),
    cancelSignIn: async () => valueOf(await call('cancelSignIn')),
    signOut: (input) => callWithTabs('signOut', input),
    // The app gets copies, so that nothing it does to one reaches a window.
    getState: async () => structuredClone(await getState()),
    onState(listener) {
      let listening = true;
      // A listener that throws must not keep the state from the others.
      const relay = (state: State): void =>
        queueMicrotask(() => listening && listener(structuredClone(state)));
      const stop = core.then(({ state }) => state.subscribe(relay)).catch(() => undefined);
      return () => {
        listening = false;
        void stop.then((unsubscribe) => unsubscribe?.());
      };
    },
    createFetch: (accountId, fetchOptions) =>
      createBridgeFetch(
        {
          request: (input) => call('request', input),
          readStream: (input) => call('readStream', input),
          cancelRequest: (input) => call('cancelRequest', input),
          getState,
        },
        accountId,
        fetchOptions,
      ),
    getAccessToken: async (input) => (await wanted()).getAccessToken(input),
    ownsLink,
  };
}
