import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { systemClock } from '../clock.ts';

const lifetime = 120_000;

/**
 * Gives a loopback address that redirects to `url` once. Windows opens no link of more than 2,081
 * characters, and a logout URL with its ID token can be longer.
 */
export async function shortLinkTo(url: URL): Promise<string> {
  const path = `/${randomUUID()}`;
  let used = false;
  const server = createServer((request, response) => {
    if (used || request.url !== path) return void response.writeHead(404).end();
    used = true;
    const headers = { location: url.href, 'cache-control': 'no-store', 'referrer-policy': 'no-referrer' };
    response.writeHead(302, { ...headers, connection: 'close' }).end();
    server.close();
  });
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  server.once(
    'close',
    systemClock.after(lifetime, () => server.close()),
  );
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}${path}`;
}
