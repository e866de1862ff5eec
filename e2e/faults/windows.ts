// An app that uses the library has two windows, which open, reload and close at random.
import assert from 'node:assert/strict';
import { setTimeout as pause } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import type { Page } from '@playwright/test';
import { visit } from '../../demo/testing/user-agent.ts';
import { waitFor } from '../support/wait.ts';
import type { Scene } from './scene.ts';
import { afterRotation, type Draw, type Step } from './steps.ts';

const ignore = () => {};
const windowsOf = ({ app }: Scene) => app.page.context().pages();
const otherWindow = (scene: Scene) => windowsOf(scene).find((page) => page !== scene.app.page)!;

const call = (page: Page, name: string, input?: object) =>
  page.evaluate(([method, given]) => window.foyer[method](given), [name, input] as const);

/** Each of these ends the page, and with it the page's calls. */
const endings = [(page: Page) => page.reload(), (page: Page) => page.close()];

/** Opens a second window if there is none, and has each follow the state. */
async function twoWindows(scene: Scene) {
  if (windowsOf(scene).length < 2) await scene.app.page.evaluate(() => void window.open());
  await waitFor(
    'two windows',
    () => windowsOf(scene).filter((page) => page.url().startsWith('notes:')).length === 2,
  );
  for (const page of windowsOf(scene)) {
    await page.waitForFunction(() => 'foyer' in window);
    await page.evaluate(async () => {
      if (window.seen) return;
      window.foyer.onState((state) => (window.seen = state));
      const first = await window.foyer.getState();
      window.seen ??= first;
    });
  }
}

/** Takes a step in either window, while the other may reload or close. Both must then show the same state. */
export const amongWindows =
  (step: Step): Step =>
  async (scene, draw) => {
    await twoWindows(scene);
    scene.app.page = draw.pick(windowsOf(scene));
    const [other, end, delay] = [
      otherWindow(scene),
      draw.pick([...endings, undefined]),
      draw.pick([0, 5, 20, 100]),
    ];
    const needsBoth = Object.values(windowFaults).includes(step);
    // A step may kill the app, and the other window with it.
    const meanwhile = needsBoth
      ? undefined
      : pause(delay)
          .then(() => end?.(other))
          .catch(ignore);
    await step(scene, draw);
    await meanwhile;
    await twoWindows(scene);
    for (const page of windowsOf(scene)) {
      await waitFor('each window to have the state', async () =>
        isDeepStrictEqual(await page.evaluate(() => window.seen), await scene.app.state()),
      );
    }
  };

export const windowFaults: Record<string, Step> = {
  async 'the window that caused a refresh goes, while the other waits for it'(
    scene,
    { account, pick }: Draw,
  ) {
    const [leaving, staying] = [scene.app.page, otherWindow(scene)];
    const before = account.demo.tokenRequests('refresh_token').length;
    await afterRotation(scene, account, async (release) => {
      scene.app.page = staying;
      const waiting = scene.get(account);
      await pick(endings)(leaving);
      release();
      assert.equal((await waiting).value?.status, 200);
    });
    assert.equal(account.demo.tokenRequests('refresh_token').length, before + 1);
  },

  async 'one of two windows goes, each with a stream of the same callId'(scene, { account, pick }) {
    const stream = { accountId: account.id, url: 'events', stream: true, callId: 'events' };
    for (const page of windowsOf(scene))
      assert.equal((await call(page, 'request', stream)).value?.status, 200);
    await pick(endings)(otherWindow(scene));
    const read = await call(scene.app.page, 'readStream', { callId: 'events' });
    assert.equal(read.value?.done, false, JSON.stringify(read));
    await scene.call('cancelRequest', { callId: 'events' });
  },

  async 'a window goes while its calls take every place'(scene, { account, pick }) {
    const [leaving, released] = [otherWindow(scene), Promise.withResolvers<void>()];
    let reached = 0;
    const remove = account.demo.intercept(({ url }, proceed) =>
      url.pathname === '/v1/hang' ? (reached++, released.promise.then(() => ({ status: 204 }))) : proceed(),
    );
    await leaving.evaluate((accountId) => {
      for (let count = 0; count < 70; count++) void window.foyer.request({ accountId, url: 'hang' });
    }, account.id);
    await waitFor('the calls to hang', () => reached > 0);
    await pick(endings)(leaving);
    const result = await scene.get(account);
    released.resolve();
    remove();
    assert.equal(result.value?.status, 200);
  },

  async 'the window that began a sign-in goes before the browser returns'(scene, { account, pick }) {
    const { id: accountId, providerId, demo, user } = account;
    const leaving = otherWindow(scene);
    // Only the new sign-in can then make the account work.
    demo.revokeGrants(user);
    const page = await scene.desktop.catchUrl(
      () => void call(leaving, 'signIn', { providerId, accountId }).catch(ignore),
    );
    await pick(endings)(leaving);
    await scene.app.sendLink((await visit(page, { user })).url);
    const outcome = await scene.app.until(({ pending, lastSignIn }) => !pending && lastSignIn);
    assert.ok(outcome.ok, `Promise 3: ${JSON.stringify(outcome)}`);
  },
};
