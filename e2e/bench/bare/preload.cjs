const { contextBridge, ipcRenderer } = require('electron');

contextBridge.exposeInMainWorld('pipe', (...call) => ipcRenderer.invoke(...call));
