// The process is stopped between the provider's rotation of the refresh token and its response.
import { setTimeout as pause } from 'node:timers/promises';
import { expect, launchApp, quickSignIn, test } from './support/fixtures.ts';

/** Holds back the response to the next refresh, which the next call causes. */
function holdRefresh(demo) {
  const [rotated, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  const remove = demo.intercept(async (request, proceed) => {
    const response = await proceed();
    if (!request.form.has('refresh_token') || response.status !== 200) return response;
    remove();
    rotated.resolve();
    return released.promise.then(() => response);
  });
  demo.expireAccessTokens();
  return { rotated: rotated.promise, release: released.resolve };
}

test('a response that arrives during a freeze longer than its deadline is read', async ({
  desktop,
  demo,
}) => {
  test.slow();
  const app = await launchApp(desktop, { providers: [demo.entry], inspect: false });
  const accountId = await quickSignIn(app);
  const refresh = holdRefresh(demo);
  const call = app.call('request', { accountId, url: 'me' });
  await refresh.rotated;
  process.kill(app.pid!, 'SIGSTOP');
  refresh.release();
  await pause(33_000);
  process.kill(app.pid!, 'SIGCONT');
  expect(await call).toMatchObject({ value: { status: 200 } });
  demo.expireAccessTokens();
  expect(await app.call('request', { accountId, url: 'me' })).toMatchObject({ value: { status: 200 } });
  await app.quit();
});

test('the start finishes a refresh that a kill interrupted, with no call', async ({ desktop, demo }) => {
  const app = await launchApp(desktop, { providers: [demo.entry], inspect: false });
  const accountId = await quickSignIn(app);
  const [{ tokenExpiresAt }] = (await app.state()).accounts;
  demo.lifetimes.rotationGrace = 60;
  const refresh = holdRefresh(demo);
  app.call('request', { accountId, url: 'me' }).catch(() => {});
  await refresh.rotated;
  await app.kill();
  refresh.release();
  await app.start();
  await app.until(({ accounts }) => accounts[0].tokenExpiresAt !== tokenExpiresAt);
  demo.lifetimes.rotationGrace = 0;
  demo.expireAccessTokens();
  expect(await app.call('request', { accountId, url: 'me' })).toMatchObject({ value: { status: 200 } });
  await app.quit();
});
