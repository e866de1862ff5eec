// Starts the real accounts and proxy, set up from an entry of the providers file.
import { once } from 'node:events';
import net from 'node:net';
import { onTestFinished } from 'vitest';
import type { ExampleRequest } from '../../shared/views.ts';
import type { Send } from '../ports.ts';
import { createProxy } from '../proxy/proxy.ts';
import { startCore } from './core.ts';
import { nodeSend } from './node-send.ts';
import type { ProviderSettings } from '../providers/settings.ts';

export async function freePort(): Promise<number> {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as net.AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** `secret` is what the person types when main asks for one. */
export async function startClient(settings: ProviderSettings, { send = nodeSend as Send, secret = '' } = {}) {
  const prompts: string[] = [];
  const prompt = async ({ title }) => (prompts.push(title), [secret]);
  const core = await startCore({ providers: [settings], send, prompt });
  onTestFinished(core.kill);
  const chosen = { path: '' };
  const proxy = createProxy({
    findAccess: async (accountId) => core.accounts.access(accountId),
    send,
    files: { open: async () => chosen.path, save: async () => chosen.path, markDownloaded: async () => {} },
  }).openCaller();
  const account = () => core.state().accounts[0]!;

  return {
    core,
    proxy,
    prompts,
    chosen,
    account,

    /** `browse` stands for the person: it takes the page that was opened to the provider's last redirect. */
    async signIn(browse: (url: URL) => Promise<string>) {
      const { url, result } = await core.begin();
      result.catch(() => {});
      const callback = await browse(url);
      // A browser keeps the fragment to itself where the response is in the query.
      await core.deliver({ url: /^http:.*\?/.test(callback) ? callback.replace(/#.*/, '') : callback });
      await result;
      return account();
    },

    /** Lets the time between two polls pass. */
    async nextPoll() {
      const due = () => [...core.clock.timers].some(({ at }) => at < core.clock.now() + 30_000);
      while (core.state().pending && !due()) await new Promise((resolve) => setImmediate(resolve));
      if (core.state().pending) core.clock.advance(5000);
    },

    async call(request: string | Omit<ExampleRequest, 'name'>) {
      const { url, method, headers, body }: Omit<ExampleRequest, 'name'> =
        typeof request === 'string' ? { url: request } : request;
      const response = await proxy.request({ accountId: account().id, url, method, headers, body });
      const text = Buffer.from(response.body).toString();
      return { ...response, text, json: () => JSON.parse(text) };
    },
  };
}
