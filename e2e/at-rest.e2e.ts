import { readFileSync } from 'node:fs';
import { expect, launchApp, quickSignIn, test } from './support/fixtures.ts';

test('at rest the app has no timer, and it has asked for nothing but what the person did', async ({
  desktop,
  demo,
}) => {
  const netLog = desktop.write('at-rest/net-log.json', '');
  const app = await launchApp(desktop, { providers: [demo.entry], args: [`--log-net-log=${netLog}`] });
  // Unlike Node's own list of what keeps it running, this also sees timers that have been unreferenced.
  await app.electron.evaluate(() => {
    const timers = (globalThis.timers = new Set());
    process.mainModule
      .require('node:async_hooks')
      .createHook({
        init: (id, type) => type === 'Timeout' && timers.add(id),
        destroy: (id) => timers.delete(id),
      })
      .enable();
  });
  await app.page.evaluate(() => {
    const timers = (globalThis.timers = new Set());
    const { setTimeout: start, clearTimeout: stop, setInterval: repeat } = window;
    window.setTimeout = (callback, delay) => {
      const id = start(() => (timers.delete(id), callback()), delay);
      return (timers.add(id), id);
    };
    window.setInterval = (...call) => (timers.add(repeat(...call)), [...timers].at(-1));
    window.clearTimeout = window.clearInterval = (id) => (timers.delete(id), stop(id));
  });

  const accountId = await quickSignIn(app);
  demo.expireAccessTokens();
  expect(await app.call('request', { accountId, url: 'me' })).toMatchObject({ value: { status: 200 } });
  await expect(app.page.getByRole('heading', { name: 'Alice Moreau' })).toBeVisible();

  await expect.poll(() => app.electron.evaluate(() => globalThis.timers.size)).toBe(0);
  await expect
    .poll(() => app.page.evaluate(() => globalThis.timers.size + document.getAnimations().length))
    .toBe(0);
  await app.quit();
  const origins = [...readFileSync(netLog, 'utf8').matchAll(/"url":"(https?:\/\/[^/"]+)/g)].map(
    ([, origin]) => origin,
  );
  expect(new Set(origins)).toEqual(new Set([demo.issuer, new URL(demo.api).origin]));
});
