import { once } from 'node:events';
import { join } from 'node:path';
import { WebSocketServer } from 'ws';
import { startDemo } from '../../demo/server.ts';
import { visit } from '../../demo/testing/user-agent.ts';
import { isRunning, readIfThere } from '../support/wait.ts';
import { expect, test, waitFor } from './fixtures.ts';
import type { Guest } from './guest-app.ts';

const fetchMe = (app: Guest, accountId: string) =>
  app.electron.evaluate(async (_electron, id) => {
    const response = await globalThis.guest.foyer.createFetch(id)('me');
    return { status: response.status, ...(await response.json()) };
  }, accountId);

test('an app with no window signs in, calls, and signs out, and keeps what is its own', async ({
  guest,
  demo,
}) => {
  const app = await guest();
  await app.electron.evaluate(() => {
    globalThis.guest.foyer.onState((state) => (globalThis.seen = state));
  });
  const { accountId } = await app.signIn();
  expect(await fetchMe(app, accountId)).toMatchObject({ status: 200, tokenType: 'DPoP' });
  expect(await app.main('getAccessToken', { accountId })).toMatchObject({ code: 'not_allowed' });
  expect(await app.electron.evaluate(() => globalThis.seen.accounts)).toMatchObject([{ id: accountId }]);

  app.sendLink('com.example.foyer:/notes/42');
  await expect
    .poll(() => app.electron.evaluate(() => globalThis.guest.ownLinks))
    .toEqual(['com.example.foyer:/notes/42']);
  expect(await app.main('getState')).toMatchObject({ storage: 'keyring', notices: [] });
  const { before, after } = await app.electron.evaluate(() => globalThis.guest.shared());
  expect(after).toEqual(before);

  expect(await app.main('signOut', { accountId })).toEqual({ revoked: true });
  expect(await app.main('signOut', { accountId })).toMatchObject({
    name: 'FoyerError',
    code: 'invalid_input',
  });
  demo.revokeGrants();
});

test('main’s sign-ins need no click to open a tab, and one that ends while the app is closed completes', async ({
  guest,
  desktop,
}) => {
  const first = await guest();
  let page = '';
  for (let tabs = 0; tabs < 12; tabs++) {
    page = await desktop.catchUrl(() => void first.main('signIn', { providerId: 'demo' }).catch(() => {}));
  }
  await first.kill();
  const app = await guest({ dataDir: first.dataDir, args: [(await visit(page)).url] });
  const account = await waitFor('the account', async () => (await app.main('getState')).accounts[0]);
  expect(await fetchMe(app, account.id)).toMatchObject({ status: 200 });
});

test('the secret’s prompt works with no window, and its closing does not quit the app', async ({
  guest,
  demo,
}) => {
  const { clientIds, secret } = demo.service;
  const entry = {
    grant: 'client_credentials',
    clientId: clientIds.secretBasic,
    clientAuth: 'client_secret_basic',
  };
  const app = await guest({ entry: { ...entry, scopes: undefined, par: undefined }, staysOpen: false });
  const [declined, cancelled] = [
    app.electron.waitForEvent('window'),
    app.main('signIn', { providerId: 'demo' }),
  ];
  await (
    await declined
  )
    .getByLabel('Client secret')
    .press('Escape')
    .catch(() => {});
  expect(await cancelled).toMatchObject({ code: 'cancelled' });
  const [opened, signedIn] = [
    app.electron.waitForEvent('window'),
    app.main('signIn', { providerId: 'demo' }),
  ];
  await (await opened).getByLabel('Client secret').fill(secret);
  await app.electron.evaluate(
    ({ app: own }) => own.once('before-quit', () => (globalThis.quitting = true)) && null,
  );
  await (await opened).keyboard.press('Enter').catch(() => {});
  expect(await fetchMe(app, (await signedIn).accountId)).toMatchObject({ status: 200 });
  expect(await app.electron.evaluate(() => globalThis.quitting)).toBeUndefined();

  await (await app.open({ url: app.fileUrl() })).close();
  await waitFor('the app to quit with its last window', () => !isRunning(app.pid));
});

test('a quit waits for a refresh, and one that the app cancels leaves all working', async ({
  guest,
  demo,
}) => {
  const app = await guest({ entry: { redirect: 'loopback' } });
  const { accountId } = await app.signIn();
  async function duringRefresh(act: () => Promise<unknown>) {
    const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
    const remove = demo.intercept(async (request, proceed) => {
      const response = await proceed();
      if (request.url.pathname !== '/token' || response.status !== 200) return response;
      reached.resolve();
      return released.promise.then(() => response);
    });
    demo.expireAccessTokens();
    const call = fetchMe(app, accountId).catch(() => undefined);
    await reached.promise;
    await act();
    released.resolve();
    remove();
    return call;
  }

  const cancelledQuit = () =>
    app.electron.evaluate(({ app: own }) => {
      own.once('will-quit', (event) => event.preventDefault());
      own.quit();
    });
  expect(await duringRefresh(cancelledQuit)).toMatchObject({ status: 200 });
  await duringRefresh(() => app.electron.evaluate(({ app: own }) => own.quit()));
  await waitFor('the quit to go on', () => !isRunning(app.pid));
  demo.expireAccessTokens();
  expect(await fetchMe(await guest({ dataDir: app.dataDir }), accountId)).toMatchObject({ status: 200 });
});

test('the reference’s examples give a WebSocket and a child process the token', async ({
  guest,
  desktop,
}) => {
  const demo = await startDemo({ requireDpop: false });
  desktop.onStop(demo.close);
  const sockets = new WebSocketServer({
    host: '127.0.0.1',
    port: 0,
    verifyClient: ({ req }) =>
      demo.liveTokens().access.includes(req.headers.authorization.slice('Bearer '.length)),
  });
  await once(sockets, 'listening');
  desktop.onStop(async () => sockets.close());
  const host = `127.0.0.1:${sockets.address().port}`;
  const app = await guest({
    entry: { ...demo.entry, redirect: 'loopback', dpop: false, apis: [demo.api, `http://${host}/live/`] },
  });
  const { accountId } = await app.signIn();
  const connect = (url: string) =>
    app.electron.evaluate(
      ({}, input) =>
        globalThis.guest.examples.connect(globalThis.guest.foyer, ...input).then(
          (socket) => socket.close() ?? 'opened',
          ({ code }) => code,
        ),
      [accountId, url],
    );

  const refreshes = demo.tokenRequests('refresh_token').length;
  demo.expireAccessTokens();
  expect(await Promise.all([1, 2, 3].map(() => connect(`ws://${host}/live/notes`)))).toEqual(
    Array(3).fill('opened'),
  );
  expect(demo.tokenRequests('refresh_token')).toHaveLength(refreshes + 1);
  for (const path of ['other', 'live/..%2fother'])
    expect(await connect(`ws://${host}/${path}`)).toBe('not_allowed');

  const printed = await app.electron.evaluate(
    ({}, id) => globalThis.guest.examples.runTool(globalThis.guest.foyer, id, 'printenv', ['ACME_TOKEN']),
    accountId,
  );
  expect(demo.liveTokens().access).toContain(printed.trim());
  expect(readIfThere(join(app.dataDir, 'foyer/logs/foyer.log'))).toContain('refreshed');
  expect(await app.main('getAccessToken', { accountId, url: 7 })).toMatchObject({ code: 'invalid_input' });
});
