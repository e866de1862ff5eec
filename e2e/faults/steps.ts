// What a fault run draws from. Each step leaves the network, the disk and the providers in working order.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { DemoResponse, Hook } from '../../demo/server.ts';
import { visit } from '../../demo/testing/user-agent.ts';
import { filesUnder } from '../support/leaks.ts';
import { endProcess, isRunning, waitFor } from '../support/wait.ts';
import type { Account, Scene } from './scene.ts';

export interface Draw {
  /** Some account that is signed in. */
  account: Account;
  pick: <T>(choices: readonly T[]) => T;
}

export type Step = (scene: Scene, draw: Draw) => Promise<unknown>;

const userIds = ['alice', 'bob'] as const;
const ignore = () => {};

/** Puts `hook` before the account's refresh requests while `work` runs, and makes its next call refresh. */
async function duringRefresh<T>({ demo, user }: Account, hook: Hook, work: () => Promise<T>) {
  const remove = demo.intercept((request, proceed) =>
    request.form.has('refresh_token') ? hook(request, proceed) : proceed(),
  );
  demo.expireAccessTokens(user);
  return work().finally(remove);
}

/** Lets the provider rotate the refresh token, and runs `meanwhile` before its response goes out. */
export function afterRotation(
  scene: Scene,
  account: Account,
  meanwhile: (release: () => void) => Promise<unknown>,
) {
  const [rotated, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
  const hold: Hook = async (_request, proceed) => {
    const response = await proceed();
    if (response.status !== 200) return response;
    rotated.resolve();
    return released.promise.then(() => response);
  };
  return duringRefresh(account, hold, async () => {
    const call = scene.get(account).catch(ignore);
    await rotated.promise;
    await meanwhile(released.resolve).finally(released.resolve);
    await call;
  });
}

/** Kills the app's processes of one type, in Chromium's words, and waits until it has started another. */
async function killChild({ app }: Scene, type: string) {
  const session = await app.page.context().browser()!.newBrowserCDPSession();
  const find = async () => {
    const { processInfo } = await session.send('SystemInfo.getProcessInfo');
    return processInfo.filter((each) => each.type === type).map(({ id }) => id);
  };
  const pids = await find();
  assert.ok(pids.length > 0, `The app has no ${type} process.`);
  await Promise.all(pids.map((pid) => endProcess(pid, 'SIGKILL')));
  await waitFor(`a new ${type} process`, async () => (await find()).some((pid) => !pids.includes(pid)));
}

const outages: DemoResponse[] = [
  { status: 500, body: { error: 'server_error' } },
  { status: 502, headers: { 'content-type': 'text/html' }, body: '<h1>Bad gateway</h1>' },
  { status: 200, headers: { 'content-type': 'text/html' }, body: '<h1>Log in to the hotel’s network</h1>' },
  { status: 503, body: { error: 'temporarily_unavailable' } },
];

export const ordinarySteps: Record<string, Step> = {
  'sign in': (scene, { pick }) => scene.signIn(pick(scene.providers), pick(userIds)),

  async 'sign out'(scene, { account }) {
    assert.deepEqual(await scene.call('signOut', { accountId: account.id }), {
      ok: true,
      value: { revoked: true },
    });
    scene.accounts.delete(account.id);
  },

  async 'many calls at an expiry'(scene, { account }) {
    account.demo.expireAccessTokens(account.user);
    const before = account.demo.tokenRequests('refresh_token').length;
    const results = await Promise.all(Array.from({ length: 8 }, () => scene.get(account)));
    assert.deepEqual(
      results.map(({ value }) => value?.status),
      Array(8).fill(200),
    );
    assert.equal(account.demo.tokenRequests('refresh_token').length, before + 1);
  },
};

export const faults: Record<string, Step> = {
  async 'an API quotes live tokens after a new sign-in, and redirects to a stranger'(scene, { account }) {
    await scene.signIn(
      scene.providers.find(({ demo }) => demo === account.demo)!,
      account.user,
    );
    await scene.get(account, `echo?user=${account.user}`);
    await scene.get(account, 'away');
  },

  async 'a link that the app did not ask for'({ app }, { account }) {
    await app.sendLink(`com.example.foyer:/oauth/callback/${account.providerId}?state=forged&code=forged`);
    await app.until(({ notices }) => notices.some(({ code }) => code === 'unexpected_link'));
  },

  async 'the app is killed while the person is in the browser'(scene, { pick }) {
    const [{ id: providerId, demo }, user, { app }] = [pick(scene.providers), pick(userIds), scene];
    const page = await scene.desktop.catchUrl(() => void app.call('signIn', { providerId }).catch(ignore));
    await app.kill();
    const { url } = await visit(page, { user });
    scene.desktop.spawn(app.executable, [...app.args, '--remote-debugging-port=0', url]);
    await app.attach();
    const outcome = await app.until(({ lastSignIn }) => lastSignIn);
    assert.ok(outcome.ok, `Promise 3: ${JSON.stringify(outcome)}`);
    scene.accounts.set(outcome.accountId, { id: outcome.accountId, providerId, demo, user });
  },

  async 'the app is killed while userinfo hangs after a new sign-in'(scene, { account }) {
    const { app, desktop } = scene;
    const { id: accountId, providerId, demo, user } = account;
    const asked = Promise.withResolvers<void>();
    demo.revokeGrants(user);
    const remove = demo.intercept(({ server, url }, proceed) =>
      server === 'provider' && url.pathname === '/userinfo' ? new Promise(() => asked.resolve()) : proceed(),
    );
    const page = await desktop.catchUrl(
      () => void app.call('signIn', { providerId, accountId }).catch(ignore),
    );
    await app.sendLink((await visit(page, { user })).url);
    await asked.promise;
    await app.kill();
    remove();
    await app.start();
  },

  'the network service is killed': (scene) => killChild(scene, 'network.mojom.NetworkService'),

  async 'the page is killed during a refresh'(scene, { account }) {
    await afterRotation(scene, account, async () => {
      await killChild(scene, 'renderer');
      await scene.app.attach();
    });
  },

  async 'the app is killed between a rotation and its response'(scene, { account }) {
    scene.atRisk.add(account.id);
    await afterRotation(scene, account, () => scene.app.kill());
    await scene.app.start();
  },

  async 'the app is killed at some moment of back-to-back refreshes'(scene, { account, pick }) {
    const { demo, user, id } = account;
    const used = new Set<string | undefined>();
    let [newest, underWay, refreshes] = ['', 0, 0];
    const remove = demo.intercept(async ({ server, headers, form }, proceed) => {
      used.add(headers.authorization?.split(' ')[1]);
      underWay++;
      const response = await proceed().finally(() => underWay--);
      if (response.status === 200 && server === 'api') demo.expireAccessTokens(user);
      if (response.status === 200 && form.has('refresh_token')) {
        newest = response.body.access_token;
        refreshes++;
      }
      return response;
    });
    await scene.app.page.evaluate((accountId) => {
      const call = () => void window.foyer.request({ accountId, url: 'me' }).then(call);
      call();
    }, id);
    await waitFor('refreshes to begin', () => refreshes > 1);
    // The delays span several refreshes, so a kill is as likely at one point of a refresh as at another.
    await pause(pick(Array.from({ length: 150 }, (_, delay) => delay)));
    await scene.app.kill();
    await scene.app.start();
    await waitFor('the provider to finish what it was sent', () => underWay === 0);
    remove();
    // An access token is used only once its refresh token is on disk.
    if (!used.has(newest)) scene.atRisk.add(id);
  },

  async 'the vault is damaged or removed under the app'({ app, dataDir }, { pick }) {
    const file = join(dataDir, 'vault.json');
    pick([() => writeFileSync(file, '{'), () => writeFileSync(file, ''), () => rmSync(file)])();
    await app.restart();
  },

  async 'the updates beside the vault are removed, and then the app is killed'(scene, { pick }) {
    const provider = pick(scene.providers);
    await scene.signIn(provider, 'bob');
    provider.demo.expireAccessTokens('bob');
    await scene.get(
      [...scene.accounts.values()].find(({ demo, user }) => demo === provider.demo && user === 'bob')!,
    );
    const vault = () => readFileSync(join(scene.dataDir, 'vault.json'), 'utf8');
    const before = vault();
    rmSync(join(scene.dataDir, 'vault.updates'), { recursive: true });
    await waitFor('the vault to be written again', () => vault() !== before);
    await scene.app.kill();
    await scene.app.start();
  },

  async 'the provider is unreachable'(scene, { account }) {
    await account.demo.setReachable(false);
    const result = await scene.get(account).finally(() => account.demo.setReachable(true));
    assert.equal(result.error?.code, 'offline');
  },

  async 'the token endpoint has an outage'(scene, { account, pick }) {
    const outage = pick(outages);
    const result = await duringRefresh(
      account,
      () => outage,
      () => scene.get(account),
    );
    assert.ok(!result.ok && result.error.code !== 'sign_in_required', JSON.stringify(result));
  },

  async 'the token endpoint asks for a pause'(scene, { account }) {
    let asked = 0;
    const slowDown = () => (asked++, { status: 429, headers: { 'retry-after': '2' } });
    await duringRefresh(account, slowDown, () => scene.get(account));
    await waitFor('the pause to end', async () => (await scene.get(account)).ok);
    assert.equal(asked, 1);
  },

  async 'the response to a rotation is lost'(scene, { account }) {
    let dropped = false;
    const dropOnce: Hook = async (_request, proceed) => {
      const response = await proceed();
      if (dropped || response.status !== 200) return response;
      dropped = true;
      return 'drop';
    };
    scene.atRisk.add(account.id);
    await duringRefresh(account, dropOnce, () => scene.get(account));
  },

  async 'calls hang at one server while another is called'(scene, { account }) {
    const other = scene.providers.find(({ demo }) => demo !== account.demo)!;
    await scene.signIn(other, 'alice');
    const [reached, released] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()];
    const remove = account.demo.intercept(({ url }, proceed) => {
      if (url.pathname !== '/v1/hang') return proceed();
      reached.resolve();
      return released.promise.then(() => ({ status: 204 }));
    });
    const hung = Array.from({ length: 70 }, () => scene.get(account, 'hang'));
    await reached.promise;
    const result = await scene.get([...scene.accounts.values()].find(({ demo }) => demo === other.demo)!);
    released.resolve();
    await Promise.all(hung).finally(remove);
    assert.equal(result.value?.status, 200);
  },

  async 'one path refuses every token'(scene, { account }) {
    const before = account.demo.tokenRequests('refresh_token').length;
    for (let count = 0; count < 10; count++) await scene.get(account, 'refusing');
    assert.ok(account.demo.tokenRequests('refresh_token').length <= before + 2);
  },

  async 'the provider ends a session'(scene, { account }) {
    account.demo.revokeGrants(account.user);
    assert.equal((await scene.get(account)).error?.code, 'sign_in_required');
    await scene.signIn(
      scene.providers.find(({ demo }) => demo === account.demo)!,
      account.user,
    );
  },
};

/** These need Foyer's own app, which waits for the single-instance lock and is not run as root. */
export const appFaults: Record<string, Step> = {
  async 'the app is started again while it quits'(scene, { account }) {
    const { app } = scene;
    await afterRotation(scene, account, async (release) => {
      const quitting = app.pid!;
      process.kill(quitting, 'SIGTERM');
      await app.page.waitForEvent('close', { timeout: 500 }).catch(ignore);
      app.spawn();
      release();
      await waitFor('the first app to end', () => !isRunning(quitting));
    });
    await app.attach();
  },

  async 'the disk is read-only during a refresh'(scene, { account }) {
    chmodSync(scene.app.dataDir, 0o555);
    account.demo.expireAccessTokens(account.user);
    const result = await scene.get(account).finally(() => chmodSync(scene.app.dataDir, 0o700));
    assert.equal(result.value?.status, 200);
    await scene.app.restart();
  },

  async 'a sign-out while the history is read-only, and then a kill'(scene, { account }) {
    const { app, dataDir } = scene;
    const request = { method: 'GET', url: 'me', headers: [], body: '' };
    await scene.call('addToHistory', { accountId: account.id, request });
    await scene.call('saveDraft', { accountId: account.id, name: 'request', text: 'half typed' });
    const digest = createHash('sha256').update(account.id).digest('hex').slice(0, 32);
    const folder = join(dataDir, 'history', digest);
    chmodSync(folder, 0o555);
    await ordinarySteps['sign out']!(scene, { account } as Draw);
    await app.kill();
    chmodSync(folder, 0o700);
    await app.start();
    const isLeftOver = (name: string) => name.includes(digest) || name.endsWith('.part');
    await waitFor('the start to clear up', () => !Object.keys(filesUnder(dataDir)).some(isLeftOver));
  },
};

/** These take long, so only the soak has them. */
export const slowFaults: Record<string, Step> = {
  async 'the app is frozen for longer than a deadline, as a refresh is answered'(scene, { account }) {
    const before = account.demo.tokenRequests('refresh_token').length;
    await afterRotation(scene, account, async (release) => {
      process.kill(scene.app.pid!, 'SIGSTOP');
      release();
      await pause(33_000);
      process.kill(scene.app.pid!, 'SIGCONT');
    });
    assert.equal(scene.results.at(-1)?.ok, true, JSON.stringify(scene.results.at(-1)));
    assert.equal(
      account.demo.tokenRequests('refresh_token').length,
      before + 1,
      'The old token was replayed.',
    );
  },
};
