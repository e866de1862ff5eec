import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';

const small = Buffer.from(JSON.stringify({ text: 'x'.repeat(1013) }));
const rows = Buffer.from(JSON.stringify(Array(1e6).fill({ id: 1234567, name: 'Notes' })));
const page = readFileSync(join(import.meta.dirname, 'bare/index.html'));

/** An API that does no work, and checks no token or proof, so that what is measured is the client. */
export async function startApi() {
  const seen = { requests: 0, preflights: 0, connections: 0 };
  let refusals = 0;
  const server = createServer({ keepAliveTimeout: 0, requestTimeout: 0 }, (request, response) => {
    const [path] = request.url!.split('?');
    response.setHeader('access-control-allow-origin', '*').setHeader('cache-control', 'no-store');
    seen[request.method === 'OPTIONS' ? 'preflights' : 'requests']++;
    if (request.method === 'OPTIONS') {
      const allowed = 'authorization, content-type';
      response
        .writeHead(204, { 'access-control-allow-headers': allowed, 'access-control-max-age': 7200 })
        .end();
    } else if (refusals > 0 && refusals--) {
      response.writeHead(401).end();
    } else if (path === '/index.html' || path === '/favicon.ico') {
      response.setHeader('content-type', 'text/html').end(page);
    } else if (path === '/small' || path === '/rows') {
      response.setHeader('content-type', 'application/json');
      request.resume().on('end', () => response.end(path === '/small' ? small : rows));
    } else {
      response.writeHead(404).end();
    }
  });
  server.on('connection', () => seen.connections++);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    seen,
    /** Makes the next call's token count as expired. */
    refuseOnce: () => void (refusals = 1),
    close: () => server.close().closeAllConnections(),
  };
}
