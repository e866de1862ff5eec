import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import type { AddressInfo } from 'node:net';
import { buffer } from 'node:stream/consumers';

export interface Seen {
  method: string;
  url: string;
  headers: http.IncomingHttpHeaders;
  body: Buffer;
}

export type Handler = (seen: Seen, response: http.ServerResponse) => unknown;

export type RecordingServer = Awaited<ReturnType<typeof startRecordingServer>>;

/** A server on loopback that notes every request, and answers with whatever `handle` is at the time. */
export async function startRecordingServer(tls?: https.ServerOptions) {
  const server = tls ? https.createServer(tls) : http.createServer();
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const self = {
    server,
    port,
    origin: `${tls ? 'https' : 'http'}://127.0.0.1:${port}`,
    seen: [] as Seen[],
    connections: 0,
    handle: ((_seen, response) => response.end('ok')) as Handler,
    async close() {
      const closed = once(server.close(), 'close');
      server.closeAllConnections();
      await closed;
    },
  };
  server.on('connection', () => self.connections++);
  server.on('request', async (request, response) => {
    const { method = '', url = '', headers } = request;
    const body = await buffer(request).catch(() => undefined);
    if (!body) return;
    self.seen.push({ method, url, headers, body });
    await self.handle({ method, url, headers, body }, response);
  });
  return self;
}

/** Serves `content` as a file server would, with one byte range if that is asked for. */
export function serveRange({ headers }: Seen, response: http.ServerResponse, content: Buffer): void {
  const [, from, to] = /^bytes=(\d*)-(\d*)$/.exec(headers.range ?? '') ?? [];
  if (from === undefined) return void response.end(content);
  const first = from ? Number(from) : Math.max(0, content.length - Number(to));
  const last = Math.min(from && to ? Number(to) : Infinity, content.length - 1);
  if (first > last) response.writeHead(416, { 'content-range': `bytes */${content.length}` }).end();
  else {
    response.writeHead(206, { 'content-range': `bytes ${first}-${last}/${content.length}` });
    response.end(content.subarray(first, last + 1));
  }
}
