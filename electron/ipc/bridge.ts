import { ipcMain, type BrowserWindow, type IpcMainInvokeEvent } from 'electron';
import { calls, channel, stateRequests, type CallName, type Events } from '../../shared/contract.ts';
import { windowOrigin } from '../../shared/pictures.ts';
import { diffState } from '../../shared/state-patch.ts';
import type { State } from '../../shared/views.ts';
import type { Caller, Core } from '../core.ts';

type CurrentWindow = () => BrowserWindow | undefined;

/** Accepts only the top frame of the app's own window, showing the app's own page. */
function checkSender({ sender, senderFrame }: IpcMainInvokeEvent, window: CurrentWindow): void {
  const own =
    sender === window()?.webContents && senderFrame?.parent === null && senderFrame.origin === windowOrigin;
  if (!own) throw new Error('This page may not use the bridge.');
}

export function serveBridge(core: Core, window: CurrentWindow, pageLoaded: () => void) {
  let caller: Caller | undefined;
  let ended: Promise<unknown> | undefined;
  /** What the page has been sent. It is undefined until a page has asked for the state. */
  let sent: State | undefined;

  function tell<Name extends keyof Events>(name: Name, value: Events[Name]): void {
    const current = window();
    if (current && !current.isDestroyed()) current.webContents.send(channel(name), value);
  }
  const sendState = (earlier: State | undefined, state: State): void =>
    tell('state', diffState(earlier, (sent = state)));
  const currentCaller = (): Caller => (caller ??= core.openCaller((progress) => tell('progress', progress)));
  core.state.subscribe((state) => sent && sendState(sent, state));

  const getState = (): Promise<State> => core.catalog.then(() => core.state.current());
  const answers = { getState, watchState: async () => sendState(undefined, await getState()), pageLoaded };
  for (const name of stateRequests) {
    ipcMain.handle(channel(name), (event) => {
      checkSender(event, window);
      return answers[name]();
    });
  }
  for (const name of Object.keys(calls) as CallName[]) {
    ipcMain.handle(channel(name), (event, input: unknown) => {
      checkSender(event, window);
      return currentCaller().call(name, input);
    });
  }

  return {
    caller: currentCaller,
    endCalls(): Promise<unknown> {
      ended = Promise.all([ended, caller?.close()]);
      caller = undefined;
      return ended;
    },
  };
}
