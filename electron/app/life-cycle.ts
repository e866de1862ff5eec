// What drives the parts: the window's calls, the system's links, the start and the quit.
import { app } from 'electron';
import { setTimeout } from 'node:timers/promises';
import { recordsOf } from '../accounts/records.ts';
import type { Parts } from './start.ts';
import { serveBridge } from '../ipc/bridge.ts';
import { createHandlers } from '../ipc/handlers.ts';
import type { LinkReader } from '../platform/links/inbox.ts';
import { finishBeforeQuit } from './quitting.ts';
import { product } from './product.ts';

async function finishStart({ state, browser, onScreen, signIns, updater, ...parts }: Parts): Promise<void> {
  const [vault, accounts] = await Promise.all([parts.vault, parts.accounts]);
  // A sign-in that was waiting when the app ended is part of the first state that has the accounts.
  if (recordsOf(vault, 'attempt').length > 0) await signIns();
  state.opened = { vault, accounts };
  state.changed();

  // Starting xdg-mime at once would take the processor from the window's first paint.
  await onScreen;
  await setTimeout(500);
  if (product.updates) {
    const check = (): void => void updater().then((loaded) => loaded.checkIfDue());
    app.on('browser-window-focus', check);
    check();
  }
  await Promise.all([accounts.retryRevocations(state.signIns?.pending?.providerId), browser.offerScheme()]);
}

export function run(parts: Parts, readLinks: (reader: LinkReader) => void): void {
  const { log, window, state, browser, catalog, signIns, proxy, history } = parts;
  const rereadProviders = async (): Promise<void> => {
    if (await (await catalog).reload()) state.changed();
  };

  serveBridge({
    window: window.current,
    getState: () => catalog.then(() => state.current()),
    watchState: () => catalog.then(() => state.sendWhole()),
    pageLoaded: parts.pageLoaded,
    handlers: createHandlers({
      ...parts,
      copyText: (text) => browser.copy(text),
      dismissNotice: state.dismissNotice,
      rereadProviders,
    }),
    log,
  });
  readLinks((links) => {
    window.comeForward();
    for (const link of links) void signIns().then((loaded) => loaded.openLink(link));
  });
  app.on('activate', window.comeForward);
  app.on('browser-window-focus', () => void rereadProviders());
  finishBeforeQuit(() =>
    Promise.all([
      state.opened?.accounts.close(async () => state.signIns?.close()),
      proxy.started?.then((calls) => calls.cancelAll()),
      history.started?.then((requests) => requests.settled()),
    ]),
  );

  log({
    event: 'start',
    version: app.getVersion(),
    electron: process.versions.electron,
    system: `${process.platform} ${process.arch}`,
  });
  void finishStart(parts);
}
