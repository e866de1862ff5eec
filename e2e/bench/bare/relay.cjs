// The floor for calls: the least that takes a page's call through the main process. It checks nothing, and sends
// a long body on as fast as it comes.
const { ipcMain, net, session } = require('electron');

const through = session.fromPartition('relay', { cache: false });
// Without such a listener, Chromium cannot be kept from holding back a plain-text stream.
through.webRequest.onHeadersReceived((_details, proceed) => proceed({}));

ipcMain.on('relay', ({ sender }, request) => {
  const call = net.request({ ...request, session: through, credentials: 'omit' });
  call.on('response', (response) => {
    const chunks = [];
    let size = 0;
    const pass = (done) => sender.send('piece', new Uint8Array(Buffer.concat(chunks.splice(0))), done);
    response.on('end', () => pass(true));
    response.on('data', (chunk) => {
      chunks.push(chunk);
      if ((size += chunk.length) < 512 * 1024) return;
      size = 0;
      pass(false);
    });
  });
  call.end();
});
