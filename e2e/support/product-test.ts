// This is foyer/test: Playwright's `test`, whose `page` is the window of a team's product, signed in to
// the demo provider. The sign-in is the real flow, with a scripted person in the browser's place.
import { _electron, test as base, type ElectronApplication } from '@playwright/test';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundle } from '../../build/bundle/bundle.ts';
import { devProduct } from '../../build/dev/plan.ts';
import { readProduct, type ProductFile } from '../../build/product-file.ts';
import { projectFolderOf } from '../../build/project.ts';
import { electronCommand } from '../../build/toolchain/electron-runtime.ts';
import { productUrlHeader } from '../../demo/exchange.ts';
import { startDemo, type Demo } from '../../demo/server.ts';
import { visit } from '../../demo/testing/user-agent.ts';
import type { UserId } from '../../demo/users.ts';
import { resolveBundled } from '../../electron/providers/catalog.ts';
import type { Foyer } from '../../shared/contract.ts';
import { Desktop } from './desktop.ts';

export { expect } from '@playwright/test';

declare const window: { foyer: Foyer };

interface ForEachTest {
  /** This person is signed in when the test begins. With null, nobody is. */
  user: UserId | null;
  electronApp: ElectronApplication;
  /** Plays the person in the browser, for a sign-in or step-up that `action` starts in the window. */
  finishSignIn: (action: () => unknown, user?: UserId) => Promise<void>;
}

interface Shared {
  /** The demo provider and its API. `demo.intercept` can respond in the API's place. */
  demo: Demo;
  /** The base URLs of the APIs in the product file. The demo's account may call them, and `demo.intercept` responds. */
  productApis: string[];
  /** This folder holds the product, built with the demo as its only provider. */
  productBundle: string;
  /** On Linux the app gets a display, keyring and default browser of its own. */
  desktop: Desktop | undefined;
}

const slow = { timeout: 120_000 };

/** Where there is no private desktop, the address is taken through the inspector before it reaches the browser. */
async function catchUrl(app: ElectronApplication, action: () => unknown): Promise<string> {
  const caught = await app.evaluateHandle(({ shell }) => ({
    url: new Promise<string>((resolve) => (shell.openExternal = async (url: string) => resolve(url))),
  }));
  await action();
  return caught.evaluate(({ url }) => url);
}

function productOf({ rootDir }: { rootDir: string }): ProductFile {
  return devProduct(readProduct(join(projectFolderOf(join(rootDir, 'package.json')), 'product.json')));
}

/** Has the app's requests to these APIs go to the demo. It is done through the inspector, so the app needs no switch. */
async function sendToDemo(app: ElectronApplication, apis: string[], demo: Demo): Promise<void> {
  const route = { origins: apis.map((api) => new URL(api).origin), url: demo.api, header: productUrlHeader };
  await app.evaluate(({ net }, { origins, url, header }) => {
    const request = net.request.bind(net);
    net.request = (options) =>
      typeof options === 'object' && options.url && origins.includes(new URL(options.url).origin)
        ? request({ ...options, url, headers: { ...options.headers, [header]: options.url } })
        : request(options);
  }, route);
}

export const test = base.extend<ForEachTest, Shared>({
  user: ['alice', { option: true }],
  demo: [
    async ({}, provide) => {
      const demo = await startDemo();
      await provide(demo);
      await demo.close();
    },
    { scope: 'worker', ...slow },
  ],
  desktop: [
    async ({}, provide) => {
      const desktop = process.platform === 'linux' ? await Desktop.start() : undefined;
      await provide(desktop);
      await desktop?.stop();
    },
    { scope: 'worker', ...slow },
  ],
  productApis: [
    async ({}, provide, { config }) => {
      const { providers } = resolveBundled(productOf(config).providers);
      await provide([...new Set(providers.flatMap(({ apis }) => apis))]);
    },
    { scope: 'worker', option: true },
  ],
  productBundle: [
    async ({ demo, productApis }, provide, { config }) => {
      const outDir = await mkdtemp(join(tmpdir(), 'foyer-test-'));
      // With a loopback redirect, the tests register no scheme on the computer.
      const entry = { ...demo.entry, redirect: 'loopback', apis: [demo.api, ...productApis] };
      await bundle({ outDir, product: { ...productOf(config), providers: [entry] } });
      await provide(outDir);
      await rm(outDir, { recursive: true, force: true });
    },
    { scope: 'worker', ...slow },
  ],
  electronApp: [
    async ({ productBundle, productApis, demo, desktop }, provide) => {
      const dataDir = await mkdtemp(join(tmpdir(), 'foyer-data-'));
      const { executable, args } = electronCommand(productBundle);
      const { ELECTRON_RUN_AS_NODE: _, ...env } = desktop?.env ?? process.env;
      const app = await _electron.launch({
        executablePath: executable,
        args: [...args, `--user-data-dir=${dataDir}`, '--use-mock-keychain'],
        env: env as Record<string, string>,
        chromiumSandbox: true,
      });
      await sendToDemo(app, productApis, demo);
      await provide(app);
      await app.close();
      await rm(dataDir, { recursive: true, force: true, maxRetries: 10 });
    },
    slow,
  ],
  finishSignIn: ({ electronApp, desktop, user: usual }, provide) =>
    provide(async (action, user = usual ?? 'alice') => {
      const { url } = await visit(await (desktop?.catchUrl(action) ?? catchUrl(electronApp, action)), {
        user,
      });
      await (await fetch(url)).text();
    }),
  page: [
    async ({ electronApp, finishSignIn, user }, provide) => {
      const page = await electronApp.firstWindow();
      await page.waitForFunction(() => 'foyer' in window);
      if (user) {
        let outcome!: ReturnType<Foyer['signIn']>;
        await finishSignIn(
          () => void (outcome = page.evaluate(() => window.foyer.signIn({ providerId: 'demo' }))),
        );
        const result = await outcome;
        if (!result.ok) throw new Error(`The sign-in to the demo failed: ${result.error.message}`);
      }
      await provide(page);
    },
    { scope: 'test', ...slow },
  ],
});
