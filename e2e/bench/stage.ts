import { createPackage } from '@electron/asar';
import { cpSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { setDefaultCACertificates } from 'node:tls';
import { sandboxArgs } from '../../build/toolchain/electron-runtime.ts';
import { packageApp } from '../../build/installers/package-app.ts';
import { startDemo } from '../../demo/server.ts';
import { newAuthority } from '../proxy/office-network.ts';
import { App } from '../support/app.ts';
import { Desktop } from '../support/desktop.ts';
import { quickSignIn } from '../support/sign-in.ts';
import { endProcess } from '../support/wait.ts';
import { startApi } from './api.ts';
import { startFarLink } from './far-link.ts';
import { openPage } from './page.ts';
import { now } from './processes.ts';

export type Stage = Awaited<ReturnType<typeof buildStage>>;

/** A program and its data folder, which can be started with nothing attached to it. */
export type Program = Pick<App, 'executable' | 'args' | 'dataDir'>;

/** The packaged app, the baseline in a copy of the same package, a desktop, a provider and an API. */
export async function buildStage() {
  const folder = mkdtempSync(join(tmpdir(), 'foyer-bench-'));
  const { executable } = await packageApp({ outDir: folder });
  /** Gives the executable of a copy of that package, with another app in it. */
  async function packageWith(name: string, appFolder: string) {
    cpSync(dirname(executable), join(folder, name), { recursive: true });
    await createPackage(appFolder, join(folder, name, 'resources/app.asar'));
    // The package's fuses keep file: URLs out of an asar.
    cpSync(join(import.meta.dirname, 'bare/index.html'), join(folder, name, 'resources/index.html'));
    return join(folder, name, basename(executable));
  }
  const bareExecutable = await packageWith('bare', join(import.meta.dirname, 'bare'));

  const providerIds = ['demo', ...Array.from({ length: 100 }, (_, index) => `p${index}`)];
  const lifetimes = { accessToken: 86_400 };
  const [demo, api, site, desktop] = await Promise.all([
    startDemo({ requireDpop: false, providerIds, lifetimes }),
    startApi(),
    startApi(),
    Desktop.start(),
  ]);
  const { tls, trust } = await newAuthority(desktop, 'far');
  await trust();
  setDefaultCACertificates([readFileSync(join(desktop.home, 'far/root'), 'utf8')]);
  const far = { api: await startFarLink(api.url, tls), provider: await startFarLink(demo.issuer, tls) };
  const apis = [api.url, `${far.api.origin}/`];
  const entry = { ...demo.entry, redirect: 'loopback', dpop: false, par: false, apis };

  /** Makes the metadata name far addresses for all that a client calls. Gives the function that undoes it. */
  const moveProviderFar = () =>
    demo.intercept(async ({ url }, proceed) => {
      const response = await proceed();
      if (!url.pathname.startsWith('/.well-known/')) return response;
      const paths = { token_endpoint: '/token', jwks_uri: '/jwks', userinfo_endpoint: '/userinfo' };
      const moved = Object.entries(paths).map(([name, path]) => [name, far.provider.origin + path]);
      const near = { issuer: demo.issuer, authorization_endpoint: `${demo.issuer}/auth` };
      return { ...response, body: { ...response.body, ...near, ...Object.fromEntries(moved) } };
    });

  const foyer = (providers: object[] = [entry]) =>
    new App(desktop, { executable, args: sandboxArgs, providers });
  const bare = (...args: string[]) =>
    new App(desktop, { executable: bareExecutable, args: [...sandboxArgs, ...args] });

  /** A bare window whose page has an origin of its own, for calls with `fetch`. */
  const fetching = (...args: string[]) => bare(`--page=${site.url}index.html`, ...args);

  /** The debugger connects only when `page` is called, so that it is no part of a start. */
  function start({ executable: program, args, dataDir }: Program) {
    rmSync(join(dataDir, 'DevToolsActivePort'), { force: true });
    const startedAt = now();
    const pid = desktop.spawn(program, [...args, '--remote-debugging-port=0']).pid!;
    return {
      pid,
      startedAt,
      page: () => openPage(dataDir),
      stop: () => endProcess(pid, 'SIGTERM'),
    };
  }

  /** A data folder with this many accounts, and a providers file that names one provider. */
  async function signedIn(count = 1) {
    const entries = providerIds.map((id) => ({ ...entry, id }));
    const app = await foyer(entries).start();
    for (let index = 0; index < count; index++) {
      // A page may open only so many tabs without a click.
      if (index === 100) await app.restart();
      await quickSignIn(app, { providerId: providerIds[index >> 1], user: index % 2 ? 'bob' : 'alice' });
    }
    await app.quit();
    writeFileSync(app.providersFile!, JSON.stringify({ providers: entries.slice(0, 1) }));
    return app;
  }

  async function close() {
    for (const server of [api, site, far.api, far.provider]) server.close();
    await Promise.all([desktop.stop(), demo.close()]);
    rmSync(folder, { recursive: true });
  }

  return {
    demo,
    api,
    far,
    desktop,
    entry,
    moveProviderFar,
    bare,
    packageWith,
    fetching,
    start,
    signedIn,
    close,
  };
}
