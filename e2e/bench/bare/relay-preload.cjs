const { contextBridge, ipcRenderer } = require('electron');

contextBridge.exposeInMainWorld('relay', {
  call: (request) => ipcRenderer.send('relay', request),
  onPiece: (listener) => void ipcRenderer.on('piece', (_event, bytes, done) => listener(bytes, done)),
});
