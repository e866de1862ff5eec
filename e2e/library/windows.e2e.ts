import type { Page } from '@playwright/test';
import { join } from 'node:path';
import { startRecordingServer } from '../../electron/testing/recording-server.ts';
import { readIfThere } from '../support/wait.ts';
import { expect, test } from './fixtures.ts';
import { html } from './guest-app.ts';

const call = (page: Pick<Page, 'evaluate'>, name: string, input?: object) =>
  page.evaluate(([method, given]) => window.foyer[method](given), [name, input] as const);
const stateError = (page: Page) =>
  page.evaluate(() => window.foyer.getState().catch(({ message }) => message));
const refused = (words: string) => ({
  error: { code: 'not_allowed', message: expect.stringContaining(words) },
});

async function pageServer() {
  const server = await startRecordingServer();
  server.handle = ({ url }, response) => {
    if (url === '/sandboxed') response.setHeader('content-security-policy', 'sandbox allow-scripts');
    response
      .setHeader('content-type', 'text/html')
      .end(url === '/framed' ? `${html}<iframe src="/"></iframe>` : html);
  };
  return server;
}

test('windows from a file, a server and the app’s scheme share one state and one refresh, and own their calls', async ({
  guest,
  demo,
  desktop,
}) => {
  const server = await pageServer();
  desktop.onStop(server.close);
  const app = await guest();
  const pages: Page[] = [];
  for (const url of [app.fileUrl(), `${server.origin}/`, 'notes://app/']) pages.push(await app.open({ url }));
  for (const page of pages) await page.evaluate(() => window.foyer.onState((state) => (window.seen = state)));
  const { accountId } = (await app.signIn(() => call(pages[0], 'signIn', { providerId: 'demo' }))).value;
  for (const page of pages) await page.waitForFunction(() => window.seen?.accounts[0]?.profile.name);

  const refreshes = demo.tokenRequests('refresh_token').length;
  demo.expireAccessTokens();
  const responses = await Promise.all(
    pages.map((page) => call(page, 'request', { accountId, url: 'me', callId: 'a' })),
  );
  expect(responses.map(({ value }) => value.status)).toEqual([200, 200, 200]);
  expect(demo.tokenRequests('refresh_token')).toHaveLength(refreshes + 1);

  const stream = { accountId, url: 'events', stream: true, callId: 'events' };
  const read = (page: Page) => call(page, 'readStream', { callId: 'events' });
  for (const page of pages.slice(0, 2))
    expect(await call(page, 'request', stream)).toMatchObject({ ok: true });
  expect(await read(pages[2])).toMatchObject({ error: { code: 'invalid_input' } });
  await call(pages[2], 'cancelRequest', { callId: 'events' });
  await pages[1].reload();
  expect(await read(pages[1])).toMatchObject({ error: { code: 'invalid_input' } });
  expect(await read(pages[0])).toMatchObject({ value: { done: false } });
});

test('a page that is not attached, a frame and a window that has left get no call and no state', async ({
  guest,
  desktop,
}) => {
  const [server, other] = [await pageServer(), await pageServer()];
  desktop.onStop(() => Promise.all([server.close(), other.close()]));
  const app = await guest({ entry: { redirect: 'loopback' } });
  const settings = { preload: 'raw.cjs', nodeIntegrationInSubFrames: true };
  const watcher = await app.open({ url: app.fileUrl(), ...settings });
  const heard = (page) => page.evaluate(() => window.raw.heard().length);

  async function expectShutOut(page, words: string) {
    const [own, others] = [await heard(page), await heard(watcher)];
    for (const name of ['getState', 'watchState', 'listPresets', 'cancelSignIn']) {
      expect(await page.evaluate((channel) => window.raw.invoke(channel), `foyer:${name}`)).toMatchObject(
        refused(words),
      );
    }
    expect(await page.evaluate(() => window.raw.invoke('own'))).toBe(false);
    await call(watcher, 'dismissNotice', { code: 'none' });
    await expect.poll(() => heard(watcher)).toBeGreaterThan(others);
    expect(await heard(page)).toBe(own);
  }

  const stranger = await app.open({ url: app.fileUrl(), attach: null, ...settings });
  await expectShutOut(stranger, 'foyer.attach(');
  expect(await stateError(stranger)).toMatch(/^This window may not use the bridge/);

  const page = await app.open({ url: `${server.origin}/framed`, ...settings });
  expect(await page.evaluate(() => window.raw.invoke('own'))).toBe(true);
  await expectShutOut(page.frames()[1], 'A frame');
  for (const url of [`${other.origin}/`, `${server.origin}/sandboxed`, app.fileUrl()]) {
    await page.goto(url);
    await expectShutOut(page, url.endsWith('sandboxed') ? 'no origin' : 'not at the address');
    expect(await heard(page)).toBe(0);
  }
  await page.goto(`${server.origin}/back`);
  // A load that fails before it has begun leaves the page as it was.
  await (await app.electron.browserWindow(page)).evaluate((own) => own.loadURL('no address').catch(() => {}));
  expect(await call(page, 'cancelSignIn')).toMatchObject({ ok: true });
  await app.electron.evaluate(() => globalThis.guest.detach());
  await expectShutOut(page, 'foyer.attach(');

  // A file's script may rewrite its address to any other file's, which neither wins the bridge nor loses it.
  const outside = await app.open({
    url: app.fileUrl('pages-too/index.html'),
    attach: app.fileUrl(),
    ...settings,
  });
  await outside.evaluate((url) => history.pushState(null, '', url), app.fileUrl());
  expect(outside.url()).toBe(app.fileUrl());
  await expectShutOut(outside, 'not at the address');
  await (
    await app.electron.browserWindow(outside)
  ).evaluate(
    ({ webContents }, url) => void globalThis.guest.foyer.attach(webContents, { url }),
    app.fileUrl(),
  );
  await expectShutOut(outside, 'before the window loads');
  await watcher.evaluate(() => history.pushState(null, '', '/orders/42'));
  expect(await call(watcher, 'cancelSignIn')).toMatchObject({ ok: true });
});

test('each mistake in a window’s set-up names its cure', async ({ guest }) => {
  const app = await guest();
  const url = app.fileUrl();
  const log = () => readIfThere(join(app.dataDir, 'foyer/logs/foyer.log'));
  await call(await app.open({ url }), 'cancelSignIn');
  expect(log()).not.toContain('warning');

  await app.open({ url, preload: null });
  await expect.poll(() => app.output).toContain("import 'foyer/preload'");
  const open = await app.open({ url, contextIsolation: false });
  expect(await call(open, 'listPresets')).toMatchObject(refused('contextIsolation'));
  await expect.poll(log).toContain('contextIsolation');
  for (const _twice of [1, 2]) {
    expect(await call(await app.open({ url, sandbox: false }), 'cancelSignIn')).toMatchObject({ ok: true });
  }
  expect(log().match(/sandbox: true/g)).toHaveLength(1);

  await expect(app.electron.evaluate(() => globalThis.guest.createFoyer({ scheme: 'a.b' }))).rejects.toThrow(
    'called twice',
  );
  await expect(app.open({ url: 'data:text/html,' })).rejects.toThrow('"url" must be');
  const window = await app.electron.browserWindow(open);
  await expect(window.evaluate((own) => globalThis.guest.foyer.attach(own, {}))).rejects.toThrow(
    'window.webContents',
  );
  await expect(window.evaluate((own) => globalThis.guest.foyer.attach(own.webContents))).rejects.toThrow(
    '"url"',
  );
});

test('without the lock, the vault stays closed and every call names it', async ({ guest }) => {
  const app = await guest({ lock: false });
  const lock = { code: 'not_allowed', message: expect.stringContaining('requestSingleInstanceLock') };
  for (const member of ['getState', 'signIn', 'getAccessToken']) {
    expect(await app.main(member, { providerId: 'demo' })).toEqual({ name: 'FoyerError', ...lock });
  }
  const page = await app.open({ url: app.fileUrl() });
  expect(await call(page, 'listPresets')).toMatchObject({ error: lock });
  expect(await stateError(page)).toEqual(lock.message);
  expect(readIfThere(join(app.dataDir, 'foyer/logs/foyer.log'))).toBe('');
});
