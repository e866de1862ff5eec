import { contextBridge, ipcRenderer, type IpcRendererEvent } from 'electron';
import { calls, channel, type CallName, type Events } from '../shared/contract.ts';

/** The listener gets the value alone: Electron's event object would hand the page raw IPC. */
function subscription<Name extends keyof Events>(name: Name) {
  return (listener: (value: Events[Name]) => void): (() => void) => {
    const relay = (_event: IpcRendererEvent, value: Events[Name]) => listener(value);
    ipcRenderer.on(channel(name), relay);
    return () => void ipcRenderer.off(channel(name), relay);
  };
}

function caller(name: CallName): (input: unknown) => Promise<unknown> {
  const message = `${name}: the input cannot cross the bridge. Pass plain data.`;
  return (input) =>
    ipcRenderer
      .invoke(channel(name), input)
      .catch(() => ({ ok: false, error: { code: 'invalid_input', message } }));
}

contextBridge.exposeInMainWorld('foyer', {
  ...Object.fromEntries((Object.keys(calls) as CallName[]).map((name) => [name, caller(name)])),
  getState: () => ipcRenderer.invoke(channel('getState')),
  onState: subscription('state'),
  onProgress: subscription('progress'),
  onPiece: subscription('piece'),
});
