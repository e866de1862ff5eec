// The preload of a product that has main code: the bridge, and the product's own calls.
import { contextBridge, ipcRenderer } from 'electron';
import '../preload.ts';

contextBridge.exposeInMainWorld('product', {
  call: (name: string, ...args: unknown[]) => ipcRenderer.invoke(`product:${name}`, ...args),
});
