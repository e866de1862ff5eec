import { afterAll, afterEach, beforeAll, vi } from 'vitest';
import { startDemo, type Demo, type DemoOptions, type Hook } from '../../demo/server.ts';
import { FoyerError } from '../../shared/errors.ts';
import type { ProviderSettings } from '../providers/settings.ts';
import { startCore, type Core, type CoreOptions } from './core.ts';

/** Moves the provider's clock and the app's together, as sleep does. No timer fires. */
export function sleepFor(milliseconds: number) {
  const then = Date.now() + milliseconds;
  vi.useFakeTimers({ toFake: ['Date'] });
  vi.setSystemTime(then);
}

/** An API call, as a page makes it. */
export async function call(core: Core, accountId: string, url = 'me', method = 'GET') {
  const result = await core.caller.call('request', { accountId, url, method });
  if (!result.ok) throw new FoyerError(result.error.code, result.error.message, result.error.field);
  const response = result.value;
  return { ...response, json: JSON.parse(Buffer.from(response.body).toString() || 'null') };
}

/** One demo provider for a test file. Hooks, apps and the clock are reset after each test. */
export function demoRig(options: DemoOptions = {}) {
  const undo: (() => void)[] = [];
  const rig = {
    demo: undefined! as Demo,

    settings(changes: Partial<ProviderSettings> = {}): ProviderSettings {
      const defaults = {
        grant: 'code',
        clientAuth: 'none',
        discovery: true,
        endpoints: {},
        redirect: 'scheme',
      } as const;
      return { ...rig.demo.entry, ...defaults, ...changes };
    },

    async start(changes: Partial<ProviderSettings> = {}, core: Partial<CoreOptions> = {}) {
      const started = await startCore({ providers: [rig.settings(changes)], ...core });
      undo.push(started.kill);
      return started;
    },

    /** Gives the function that removes the hook. */
    at(path: string, hook: Hook) {
      const remove = rig.demo.intercept((request, proceed) =>
        request.url.pathname === path ? hook(request, proceed) : proceed(),
      );
      undo.push(remove);
      return remove;
    },

    /** Changes the JSON of each successful response. */
    rewrite(path: string, change: (body: Record<string, string>) => object | Promise<object>) {
      return rig.at(path, async (_request, proceed) => {
        const response = await proceed();
        return response.status < 300
          ? { ...response, body: await change(response.body as Record<string, string>) }
          : response;
      });
    },

    /** Lets the provider act on the next request, and holds its response back until `release`. */
    hold(path: string) {
      const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
      const remove = rig.at(path, async (_request, proceed) => {
        const response = await proceed();
        if (response.status >= 300) return response;
        remove();
        reached.resolve();
        await released.promise;
        return response;
      });
      return { reached: reached.promise, release: released.resolve };
    },

    /** Counts the token requests of a kind from now on. */
    counter(grantType: string) {
      const before = rig.demo.tokenRequests(grantType).length;
      return () => rig.demo.tokenRequests(grantType).length - before;
    },
  };

  beforeAll(async () => {
    rig.demo = await startDemo({ providerIds: ['demo', 'second'], ...options });
  });
  afterEach(() => {
    for (const step of undo.splice(0)) step();
    vi.useRealTimers();
    rig.demo.revokeGrants();
  });
  afterAll(() => rig.demo.close());
  return rig;
}
