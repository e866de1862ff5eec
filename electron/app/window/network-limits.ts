// The page's policy already limits its network. These limits hold even where that policy does not reach.
import { session, type Session } from 'electron';
import { once } from 'node:events';
import { connect, type AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';

function hostAndPort(origin: string): string {
  const { protocol, hostname, port } = new URL(origin);
  return `${hostname}:${port || (['https:', 'wss:'].includes(protocol) ? 443 : 80)}`;
}

/**
 * Passes tunnels to these hosts on to their HTTP proxies, and hangs up on any other. Gives its port. A PAC
 * script cannot do this, because Chromium's resolver fails for a page with a scheme of its own.
 */
async function startRelay(proxies: Map<string, string>): Promise<number> {
  const { createServer } = await import('node:http');
  const relay = createServer((request) => request.destroy()).on('connect', ({ url = '' }, socket) => {
    const [, host, port] = /^PROXY \[?(.+?)]?:(\d+)(;|$)/.exec(proxies.get(url) ?? '') ?? [];
    if (!port) return void socket.destroy();
    const onward = connect(Number(port), host);
    onward.write(`CONNECT ${url} HTTP/1.1\r\nHost: ${url}\r\n\r\n`);
    pipeline(socket, onward, socket, () => undefined);
  });
  await once(relay.unref().listen(0, '127.0.0.1'), 'listening');
  return (relay.address() as AddressInfo).port;
}

/**
 * WebRTC and preconnect hints bypass the policy and the filter, so an unreachable proxy stops them. A listed
 * origin goes the way that the system gives it.
 */
async function routeOnly(own: Session, origins: string[]): Promise<void> {
  const route = (port: number, direct: string[]): Promise<void> =>
    own.setProxy({
      proxyRules: `http://127.0.0.1:${port}`,
      proxyBypassRules: ['<-loopback>', ...direct].join(';'),
    });
  await route(0, []);
  const direct: string[] = [];
  const proxies = new Map<string, string>();
  for (const origin of origins) {
    const proxy = await session.defaultSession.resolveProxy(origin);
    if (proxy.startsWith('DIRECT')) direct.push(hostAndPort(origin));
    else proxies.set(hostAndPort(origin), proxy);
  }
  if (origins.length > 0) await route(proxies.size > 0 ? await startRelay(proxies) : 0, direct);
}

/** Lets a session's pages reach these origins and no others. */
export function limitNetwork(own: Session, origins: string[]): void {
  const routed = routeOnly(own, origins);
  own.webRequest.onBeforeRequest(
    { urls: ['http://*/*', 'https://*/*', 'ws://*/*', 'wss://*/*', 'file:///*'] },
    ({ url }, decide) =>
      void routed.finally(() => decide({ cancel: !origins.includes(new URL(url).origin) })),
  );
}
