const { ipcMain, net } = require('electron');
const { once } = require('node:events');
const { createReadStream, createWriteStream } = require('node:fs');
const { pipeline } = require('node:stream/promises');

// The size in which Foyer reads and writes files. Node's smaller default would slow this upload.
const buffering = { highWaterMark: 512 * 1024 };

ipcMain.handle('download', async (_event, url, file) => {
  const [response] = await once(net.request({ url, cache: 'no-store' }).end(), 'response');
  await pipeline(response, createWriteStream(file, buffering));
});

ipcMain.handle('upload', async (_event, url, file) => {
  const request = net.request({ url, method: 'PUT' });
  request.chunkedEncoding = true;
  createReadStream(file, buffering).pipe(request);
  const [response] = await once(request, 'response');
  await once(response.resume(), 'end');
});
