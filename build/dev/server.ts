// Vite's development server. The window keeps its own origin and policy: the app's main process fetches each
// file from here, and only Vite's WebSocket is reached by the page itself.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import path from 'node:path';
import * as vite from 'vite';
import { page } from '../bundle/parts.ts';
import type { ProductFile } from '../product-file.ts';
import { sourceFile } from '../project.ts';

export interface DevServer {
  /** The app finds the server by these variables. */
  env: Record<string, string>;
  close(): Promise<void>;
}

/** When .env or the configuration changes, Vite's client would wait for the restart in a blob: worker. */
const waitWithoutWorker: vite.Plugin = {
  name: 'foyer:wait-without-worker',
  transform: {
    filter: { id: /vite\/dist\/client\/client\.mjs/ },
    handler: (code) => code.replace('typeof SharedWorker === "undefined"', 'true'),
  },
};

export async function startDevServer(outDir: string, product: ProductFile): Promise<DevServer> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  // The nonce marks Vite's own inline tags, and keeps other users of this computer from reading the source.
  const nonce = randomUUID();
  const config = page(outDir, product);
  // At a restart the page reloads before the old server has closed, and must get the new one's files.
  let latest: vite.ViteDevServer;
  const follow: vite.Plugin = { name: 'foyer:latest', configureServer: (made) => void (latest = made) };
  process.env.NODE_ENV = 'development';
  const running = await vite
    .createServer(
      vite.mergeConfig(config, {
        logLevel: 'info',
        clearScreen: false,
        cacheDir: path.join(outDir, 'node_modules/.vite'),
        plugins: [waitWithoutWorker, follow],
        html: { cspNonce: nonce },
        server: {
          middlewareMode: true,
          ws: { server, protocol: 'ws', host: '127.0.0.1', clientPort: port },
          // The app prints the page's errors, and with them what the policy refused.
          forwardConsole: false,
          fs: { allow: [vite.searchForWorkspaceRoot(config.root ?? ''), sourceFile('renderer')] },
          watch: { ignored: ['dist', 'release'].map((name) => path.join(config.root ?? '', name)) },
        },
      } satisfies vite.InlineConfig),
    )
    .catch((error: unknown) => {
      server.close();
      throw error;
    });
  server.on('request', (request, response) =>
    request.headers['x-nonce'] === nonce
      ? latest.middlewares(request, response)
      : response.writeHead(403).end(),
  );
  return {
    env: { FOYER_DEV_PORT: String(port), FOYER_DEV_NONCE: nonce },
    close: () => running.close().finally(() => server.close().closeAllConnections()),
  };
}
