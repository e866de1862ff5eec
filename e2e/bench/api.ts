import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { Readable } from 'node:stream';
import { now } from './processes.ts';

export const gibibyte = 1024 ** 3;
const small = Buffer.from(JSON.stringify({ text: 'x'.repeat(1013) }));
const rows = Buffer.from(JSON.stringify(Array(1e6).fill({ id: 1234567, name: 'Notes' })));
const mebibyte = Buffer.alloc(1024 ** 2, 'foyer');

/** An API that does no work, and checks no token or proof, so that what is measured is the client. */
export async function startApi() {
  const seen = { uploadStarted: 0, uploaded: 0 };
  const server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, (request, response) => {
    response.setHeader('access-control-allow-origin', '*').setHeader('cache-control', 'no-store');
    if (request.method === 'OPTIONS') {
      // The window's own fetch gets its best case: one preflight, remembered.
      response
        .writeHead(204, { 'access-control-allow-headers': 'authorization', 'access-control-max-age': 7200 })
        .end();
    } else if (request.url === '/small' || request.url === '/rows') {
      response.setHeader('content-type', 'application/json').end(request.url === '/small' ? small : rows);
    } else if (request.method === 'GET') {
      response.writeHead(200, { 'content-type': 'application/octet-stream', 'content-length': gibibyte });
      Readable.from(Array(1024).fill(mebibyte)).pipe(response);
    } else {
      Object.assign(seen, { uploadStarted: now(), uploaded: 0 });
      request.on('data', (chunk) => (seen.uploaded += chunk.length)).on('end', () => response.end('{}'));
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
  return { url, seen, close: () => server.close().closeAllConnections() };
}
