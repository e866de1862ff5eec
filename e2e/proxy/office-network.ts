import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { connect, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Desktop } from '../support/desktop.ts';

/** Makes an authority, and a certificate from it for 127.0.0.1. `trust` puts it in the desktop's store. */
export async function newAuthority(desktop: Desktop, name: string) {
  const file = (part) => join(desktop.folder(name), part);
  const make = (part, ...more) =>
    desktop.run(
      'openssl',
      ...'req -x509 -days 2 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256'.split(' '),
      ...`-subj /CN=${name}-${part} -keyout ${file(`${part}.key`)} -out ${file(part)}`.split(' '),
      ...more,
    );
  await make('root');
  const extensions = '-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE'.split(' ');
  await make('server', '-CA', file('root'), '-CAkey', file('root.key'), ...extensions);
  return {
    tls: { key: readFileSync(file('server.key')), cert: readFileSync(file('server')) },
    async trust() {
      const store = `sql:${desktop.folder('.pki/nssdb')}`;
      await desktop.run('certutil', '-d', store, '-N', '--empty-password');
      await desktop.run('certutil', '-d', store, '-A', '-t', 'C,,', '-n', name, '-i', file('root'));
    },
  };
}

/** A forward proxy that relays to 127.0.0.1 alone. It demands `login` while that is set. */
export async function startForwardProxy() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const sockets = new Set();
  const proxy = {
    address: `127.0.0.1:${(server.address() as AddressInfo).port}`,
    login: undefined as string | undefined,
    relayed: [] as string[],
    hangUp: () => sockets.forEach((socket) => socket.destroy()),
    close() {
      proxy.hangUp();
      server.close();
    },
  };

  /** The status with which a request is turned away, if it is. */
  function refusal({ method, url, headers }, hostname) {
    if (hostname !== '127.0.0.1') return 403;
    if (proxy.login && headers['proxy-authorization'] !== `Basic ${btoa(proxy.login)}`) {
      return 407;
    }
    proxy.relayed.push(`${method} ${url}`);
    return undefined;
  }
  const challenge = 'Basic realm="office"';

  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  server.on('request', (incoming, response) => {
    const status = refusal(incoming, new URL(incoming.url).hostname);
    if (status) return response.writeHead(status, { 'proxy-authenticate': challenge }).end();
    const { 'proxy-authorization': _login, ...headers } = incoming.headers;
    const onward = request(incoming.url, { method: incoming.method, headers }, (answer) =>
      answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
    );
    return incoming.pipe(onward.on('error', () => response.destroy()));
  });
  server.on('connect', (incoming, socket) => {
    const [hostname, port] = incoming.url.split(':');
    const status = refusal(incoming, hostname);
    if (status) {
      return socket.end(
        `HTTP/1.1 ${status} No\r\nProxy-Authenticate: ${challenge}\r\nConnection: close\r\n\r\n`,
      );
    }
    const onward = connect(Number(port), hostname, () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(onward).pipe(socket);
    });
    socket.on('close', () => onward.destroy());
    return onward.on('error', () => socket.end('HTTP/1.1 502 No\r\n\r\n'));
  });
  return proxy;
}
