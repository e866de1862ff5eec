const { ipcMain, net } = require('electron');
const { once } = require('node:events');
const { createReadStream, createWriteStream } = require('node:fs');
const { pipeline } = require('node:stream/promises');

ipcMain.handle('download', async (_event, url, file) => {
  const [response] = await once(net.request({ url, cache: 'no-store' }).end(), 'response');
  await pipeline(response, createWriteStream(file));
});

ipcMain.handle('upload', async (_event, url, file) => {
  const request = net.request({ url, method: 'PUT' });
  request.chunkedEncoding = true;
  createReadStream(file).pipe(request);
  const [response] = await once(request, 'response');
  await once(response.resume(), 'end');
});
