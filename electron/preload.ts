// This is `foyer/preload`. It gives its page `window.foyer`, and main decides whether that page is served.
import { contextBridge, ipcRenderer, type IpcRendererEvent } from 'electron';
import { channel, type Events, type StateRequest } from '../shared/channels.ts';
import type { CallName, Output } from '../shared/contract.ts';
import { withBody, type BodyReader } from '../shared/deferred-body.ts';
import { valueOf, type Result } from '../shared/errors.ts';
import { applyPatch, diffState, type StatePatch } from '../shared/state-patch.ts';
import type { State } from '../shared/views.ts';
import type { PageSetUp } from './ipc/set-up-faults.ts';

// The build takes these from the contract, so that no page has to load its schemas.
declare const CALL_NAMES: CallName[];

const noMain = 'Nothing answers the bridge. In the main process, call createFoyer before the app is ready.';
const refusal = (message: string): Result<never> => ({ ok: false, error: { code: 'not_allowed', message } });

const pageId = crypto.getRandomValues(new Uint32Array(4)).join('-');
const inbound = (name: keyof Events): string => `${channel(name)}:${pageId}`;

/** The listener gets the value alone: Electron's event object would hand the page raw IPC. */
function subscription<Name extends keyof Events>(name: Name) {
  return (listener: (value: Events[Name]) => void): (() => void) => {
    const relay = (_event: IpcRendererEvent, value: Events[Name]) => listener(value);
    ipcRenderer.on(inbound(name), relay);
    return () => void ipcRenderer.off(inbound(name), relay);
  };
}

function caller<Name extends CallName>(name: Name): (input: unknown) => Promise<Result<Output<Name>>> {
  const message = `${name}: the input cannot cross the bridge. Pass plain data.`;
  return (input: unknown) =>
    ipcRenderer
      .invoke(channel(name), input)
      .catch(async () =>
        (await watching) ? { ok: false, error: { code: 'invalid_input', message } } : refusal(noMain),
      );
}

const bodyReader: BodyReader = {
  readStream: caller('readStream'),
  // Each piece has a task of its own, so that the page can draw in between and a listener's error stops nothing.
  onPiece: (piece) =>
    scheduler.postTask(() => queueMicrotask(() => ipcRenderer.emit(inbound('piece'), undefined, piece))),
};

function apiCaller(name: 'request' | 'download' | 'upload' | 'readPicture') {
  const call = caller(name);
  return async (input: Parameters<typeof withBody>[1]) => withBody(await call(input), input, bodyReader);
}

const onPatch = subscription('state');
let state: State | undefined;
// Main answers with the whole state, and sends only changes after that. This request goes out before the
// page's own scripts have loaded, so the state is here by the time that they want it.
onPatch((patch) => {
  if (state || patch.product) state = applyPatch(state, patch);
});
const ask = <Value>(name: StateRequest, input?: unknown): Promise<Result<Value>> =>
  ipcRenderer.invoke(channel(name), input) as Promise<Result<Value>>;
const setUp: PageSetUp = {
  pageId,
  contextIsolated: process.contextIsolated,
  sandboxed: process.sandboxed === true,
};
const watching = ask('watchState', setUp).catch(() => undefined);

/** Has main open the keyring. A page that waits for a state is told if none will come, and why. */
function expectState(): void {
  if (state?.storage !== 'keyring') ask('pageLoaded').catch(() => undefined);
  void watching.then(
    (result) => state || result?.ok || console.error(`Foyer: ${result?.error.message ?? noMain}`),
  );
}

function watchState(listener: (patch: StatePatch) => void): () => void {
  expectState();
  let started = false;
  const relay = (patch?: StatePatch): void => {
    if (!state) return;
    const next = started && patch ? patch : diffState(undefined, state);
    started = true;
    listener(next);
  };
  relay();
  return onPatch(relay);
}

const bridge = {
  ...Object.fromEntries(CALL_NAMES.map((name) => [name, caller(name)])),
  request: apiCaller('request'),
  download: apiCaller('download'),
  upload: apiCaller('upload'),
  readPicture: apiCaller('readPicture'),
  getState: async () => valueOf(await ask<State>('getState').catch(() => refusal(noMain))),
  onState(listener: (state: State) => void) {
    expectState();
    return onPatch(() => state && listener(state));
  },
  watchState,
  onProgress: subscription('progress'),
  onPiece: subscription('piece'),
};
// Without isolation there is no bridge to cross, and main answers each call with the cure.
if (process.contextIsolated) contextBridge.exposeInMainWorld('foyer', bridge);
else Object.assign(window, { foyer: bridge });
