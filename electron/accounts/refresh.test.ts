import { describe, expect, onTestFinished, test } from 'vitest';
import type { Hook } from '../../demo/server.ts';
import type { Send } from '../ports.ts';
import { call, demoRig, sleepFor } from '../testing/demo-rig.ts';
import { nodeSend } from '../testing/node-send.ts';

const rig = demoRig({ requireDpop: false });
const hour = 3_600_000;

async function signedIn(settings = {}, send?: Send) {
  const core = await rig.start({ dpop: false, par: false, ...settings }, { send });
  const id = await core.signIn();
  const status = async (url = 'me') => (await call(core, id, url)).status;
  return {
    core,
    id,
    status,
    account: () => core.state().accounts[0]!,
    refreshes: rig.counter('refresh_token'),
  };
}

/** Puts a hook before the token endpoint, and counts the requests that reach it. */
function atToken(hook: Hook) {
  const seen = { count: 0, mend: rig.at('/token', (...input) => (seen.count++, hook(...input))) };
  return seen;
}

describe('Retry-After', () => {
  test.each([
    [429, () => ({ 'retry-after': '60' })],
    [403, () => ({ 'retry-after': '60' })],
    [502, () => ({ 'retry-after': '60' })],
    [503, () => ({ 'retry-after': 'Sun, 06 Nov 1994 08:50:37 GMT', date: 'Sun, 06 Nov 1994 08:49:37 GMT' })],
  ])('with status %i is honoured, and the error says how long to wait', async (code, headers) => {
    const { status } = await signedIn();
    sleepFor(hour);
    const token = atToken(() => ({ status: code, headers: headers() }));
    for (let round = 0; round < 10; round++) await expect(status()).rejects.toThrow('in 60 seconds');
    token.mend();
    sleepFor(45_000);
    await expect(status()).rejects.toMatchObject({
      code: 'offline',
      message: expect.stringContaining('15 seconds'),
    });
    sleepFor(15_000);
    expect([token.count, await status()]).toEqual([1, 200]);
  });

  test('of a year holds the account back for an hour', async () => {
    const { status } = await signedIn();
    sleepFor(hour);
    const token = atToken(() => ({ status: 429, headers: { 'retry-after': '31536000' } }));
    await expect(status()).rejects.toThrow('60 minutes');
    token.mend();
    sleepFor(hour);
    expect(await status()).toBe(200);
  });
});

test('a rate limit in the form of an OAuth error does not ask for a sign-in', async () => {
  const { status, account } = await signedIn();
  sleepFor(hour);
  atToken(() => ({ status: 429, body: { error: 'slow_down' } }));
  await expect(status()).rejects.toMatchObject({ code: 'offline' });
  expect(account().status).toBe('offline');
});

describe('an API that refuses fresh tokens too', () => {
  const refuse = (code = 401) =>
    rig.demo.intercept((request, proceed) =>
      request.url.href.includes('never') || request.method === 'DELETE' ? { status: code } : proceed(),
    );

  test.each([
    ['at one path', () => ['never']],
    ['at many paths', (round) => [`never/${round}`]],
    ['between calls that work', () => ['never', 'me']],
    ['at new ids between calls that work', (round) => [`never/${round}`, 'me']],
    ['for one query of a path that works', () => ['me?never', 'me']],
  ])('%s causes two refreshes in 20 calls, and a real expiry is still cured', async (_name, paths) => {
    onTestFinished(refuse());
    const { status, refreshes, account } = await signedIn();
    await status();
    for (let round = 0; round < 20; round++) {
      for (const path of paths(round)) expect(await status(path)).toBe(path === 'me' ? 200 : 401);
    }
    expect([refreshes(), account().status]).toEqual([2, 'active']);
    for (let round = 0; round < 3; round++) {
      rig.demo.expireAccessTokens();
      expect(await status()).toBe(200);
    }
  });

  test('for one method of a path that works causes two refreshes', async () => {
    onTestFinished(refuse());
    const { core, id, status, refreshes } = await signedIn();
    for (let round = 0; round < 5; round++)
      expect([await status(), (await call(core, id, 'me', 'DELETE')).status]).toEqual([200, 401]);
    expect(refreshes()).toBe(2);
  });

  test('at every address that once worked causes two refreshes, and one for the last that did', async () => {
    const { status, refreshes } = await signedIn();
    const urls = Array.from({ length: 8 }, (_, page) => `me?page=${page}`);
    for (const url of urls) await status(url);
    rig.at('/v1/me', () => ({ status: 401 }));
    for (const url of [...urls, ...urls]) await status(url);
    expect(refreshes()).toBe(3);
  });

  test('is tried with a fresh token again after a wait that grows', async () => {
    onTestFinished(refuse());
    const { status, refreshes } = await signedIn();
    const counts: number[] = [];
    for (const wait of [0, 0, 0, 31_000, 31_000, 31_000]) {
      sleepFor(wait);
      await status('never');
      counts.push(refreshes());
    }
    expect(counts).toEqual([1, 2, 2, 3, 3, 4]);
  });

  test.each([
    [undefined, 403, 0],
    [[403], 200, 1],
  ])('with refreshOnStatus %j, an expiry told by 403 ends in %i', async (refreshOnStatus, last, count) => {
    rig.at('/v1/me', async (_request, proceed) =>
      (await proceed()).status === 401 ? { status: 403 } : { status: 200 },
    );
    const { status, refreshes } = await signedIn({ refreshOnStatus });
    rig.demo.expireAccessTokens();
    expect([await status(), refreshes()]).toEqual([last, count]);
  });
});

test('a slow early refresh holds up no call whose token is still good, though one path refused it', async () => {
  const { core, status, refreshes, account } = await signedIn();
  const outage = atToken(() => ({ status: 503 }));
  rig.at('/v1/never', () => ({ status: 401 }));
  await expect(status('never')).rejects.toMatchObject({ code: 'offline' });
  outage.mend();
  await status();
  const { tokenExpiresAt } = account();
  sleepFor(580_000);
  const slow = rig.hold('/token');
  expect(await status()).toBe(200);
  await slow.reached;
  expect(await status()).toBe(200);
  expect(core.refreshing()).toBe(true);
  slow.release();
  await core.until(() => account().tokenExpiresAt !== tokenExpiresAt);
  expect(refreshes()).toBe(1);
});

describe('a response that is lost after the rotation', () => {
  async function loseOnce(loss, then = () => {}) {
    rig.demo.lifetimes.rotationGrace = 5;
    onTestFinished(() => void (rig.demo.lifetimes.rotationGrace = 0));
    const app = await signedIn();
    sleepFor(hour);
    const token = atToken(async (_request, proceed) => (await proceed(), token.mend(), then(), loss));
    return app;
  }

  const cutShort = ['application/json', 'text/plain'].map((type) => ({
    status: 200,
    headers: { 'content-type': type },
    body: '{"access_token":"a',
  }));

  test.each(['drop', { status: 502 }, { status: 504 }, ...cutShort])(
    'as %j is asked for again at once',
    async (loss) => {
      const { status, refreshes } = await loseOnce(loss);
      expect([await status(), refreshes()]).toEqual([200, 2]);
    },
  );

  test('is asked for again within the grace period, though no call wants it', async () => {
    let outage;
    const { core, status, account } = await loseOnce(
      'drop',
      () => (outage = atToken(() => ({ status: 503 }))),
    );
    await expect(status()).rejects.toMatchObject({ code: 'offline' });
    outage.mend();
    core.clock.advance(1000);
    await core.until(() => account().status === 'active');
    sleepFor(hour);
    expect([await status(), core.clock.timers.size]).toEqual([200, 0]);
  });

  test('is asked for again after a pause that the provider asked for', async () => {
    let busy;
    const { core, status, account } = await loseOnce(
      'drop',
      () => (busy = atToken(() => ({ status: 503, headers: { 'retry-after': '2' } }))),
    );
    await expect(status()).rejects.toMatchObject({ code: 'offline' });
    busy.mend();
    core.clock.advance(1000);
    await expect.poll(() => core.clock.timers.size).toBe(1);
    core.clock.advance(2000);
    await core.until(() => account().status === 'active');
  });

  test('to a kill is asked for again at the next start, and at no later one', async () => {
    rig.demo.lifetimes.rotationGrace = 5;
    onTestFinished(() => void (rig.demo.lifetimes.rotationGrace = 0));
    const { core, id, status, refreshes } = await signedIn();
    rig.demo.expireAccessTokens();
    const held = rig.hold('/token');
    status().catch(() => {});
    await held.reached;
    const later = await core.restart();
    held.release();
    later.clock.advance(0);
    await expect.poll(() => [refreshes(), later.refreshing()]).toEqual([2, false]);
    const last = await later.restart();
    expect(last.clock.timers.size).toBe(0);
    sleepFor(hour);
    expect((await call(last, id)).status).toBe(200);
  });

  test('is not asked for again once a new sign-in has replaced the session', async () => {
    const { core, id, status, refreshes } = await signedIn();
    sleepFor(hour);
    const token = atToken(async (_request, proceed) => {
      await proceed();
      token.mend();
      await core.signIn({ accountId: id });
      return { status: 502 };
    });
    await expect(status()).rejects.toMatchObject({ code: 'offline' });
    expect([await status(), refreshes()]).toEqual([200, 1]);
  });

  test('is not confused with a whole response that is refused, whose cause is named', async () => {
    const { status, refreshes } = await signedIn();
    sleepFor(hour);
    rig.rewrite('/token', (body) => ({ data: body }));
    await expect(status()).rejects.toThrow('"tokenResponsePath": "data"');
    expect(refreshes()).toBe(1);
  });

  test('is not confused with a plain outage, which fails at once and is left alone', async () => {
    const { core, status } = await signedIn();
    sleepFor(hour);
    const token = atToken(() => ({ status: 503 }));
    await expect(status()).rejects.toMatchObject({ code: 'offline' });
    expect([token.count, core.clock.timers.size]).toEqual([1, 0]);
  });
});

describe('the bare access token', () => {
  test('is that of the API that holds the URL, or the sign-in’s own', async () => {
    const { api, ordersApi: url } = rig.demo;
    const apiTokens = [{ url, grant: 'refresh_token', scopes: ['orders:read'], resource: [url] }];
    const { core, id, account } = await signedIn({ apis: [api, url], apiTokens });
    const get = (address?: string) =>
      core.accounts.access(id).accessToken({ url: address ? new URL(address) : undefined });
    const statusWith = async ({ accessToken }, address) =>
      (await fetch(address, { headers: { authorization: `Bearer ${accessToken}` } })).status;
    const [own, orders] = [await get(), await get(`${url}recent`)];
    expect([await statusWith(own, `${api}me`), await statusWith(orders, `${url}recent`)]).toEqual([200, 200]);
    expect(orders.accessToken).not.toBe(own.accessToken);
    expect(own.expiresAt).toBe(account().tokenExpiresAt);
  });

  test('is renewed once for all who name it as rejected, early or late', async () => {
    const { core, id, refreshes } = await signedIn();
    const access = core.accounts.access(id);
    const { accessToken: rejected } = await access.accessToken({});
    const renewed = await Promise.all([1, 2, 3].map(() => access.accessToken({ rejected })));
    renewed.push(await access.accessToken({ rejected }));
    expect(new Set([rejected, ...renewed.map(({ accessToken }) => accessToken)]).size).toBe(2);
    expect(refreshes()).toBe(1);
  });

  test('takes a sign-in once it is rejected with no refresh token', async () => {
    const { core, id, account } = await signedIn({ scopes: ['openid'] });
    const access = core.accounts.access(id);
    const { accessToken: rejected } = await access.accessToken({});
    await expect(access.accessToken({ rejected })).rejects.toMatchObject({ code: 'sign_in_required' });
    expect(account().status).toBe('needs-sign-in');
  });

  test('is not given when it is bound to a DPoP key', async () => {
    const { core, id } = await signedIn({ dpop: true });
    await expect(core.accounts.access(id).accessToken({})).rejects.toMatchObject({ code: 'not_allowed' });
  });
});

test('a refresh is repeatable, and sends the scopes only with refreshWithScope', async () => {
  const sent: unknown[] = [];
  for (const refreshWithScope of [undefined, true]) {
    let repeatable;
    const { status } = await signedIn({ refreshWithScope }, (request) => {
      if (request.url.endsWith('/token')) ({ repeatable } = request);
      return nodeSend(request);
    });
    sleepFor(hour);
    await status();
    sent.push([repeatable, rig.demo.tokenRequests().at(-1)!.form.get('scope')]);
  }
  expect(sent).toEqual([
    [true, null],
    [true, rig.demo.entry.scopes.join(' ')],
  ]);
});

test('each refresh carries refreshParams, and the code exchange does not', async () => {
  const { api, ordersApi: url } = rig.demo;
  const apiTokens = [{ url, grant: 'refresh_token', scopes: ['orders:read'], resource: [url] }];
  const { status } = await signedIn({ apis: [api, url], apiTokens, refreshParams: { client_key: 'a&b' } });
  sleepFor(hour);
  expect([await status(), await status(`${url}recent`)]).toEqual([200, 200]);
  const sent = rig.demo.tokenRequests().slice(-3);
  expect(sent.map(({ form }) => form.get('client_key'))).toEqual([null, 'a&b', 'a&b']);
});

test('a refresh with a DPoP proof is not left to the network to repeat', async () => {
  const seen: unknown[] = [];
  const { status } = await signedIn({ dpop: true }, (request) => {
    if (String(request.body).includes('grant_type=refresh_token')) seen.push(request.repeatable);
    return nodeSend(request);
  });
  sleepFor(hour);
  expect([await status(), new Set(seen)]).toEqual([200, new Set([false])]);
});

test('a quit saves what the disk refused earlier, without waiting for a refresh that hangs', async () => {
  const { core, id, status } = await signedIn();
  const bob = await core.signIn({ user: 'bob' });
  sleepFor(hour);
  const hung = rig.hold('/token');
  call(core, bob).catch(() => {});
  await hung.reached;
  core.disk.fault = 'EROFS';
  await status();
  core.disk.fault = undefined;
  void core.accounts.close();
  await core.until(() => core.state().notices.length === 0);
  sleepFor(hour);
  expect((await call(await core.restart(), id)).status).toBe(200);
});

test('a refresh leaves the views of other accounts, and its own profile, the same objects', async () => {
  const { core, status } = await signedIn();
  await core.signIn({ user: 'bob' });
  const before = core.state().accounts;
  sleepFor(hour);
  await status();
  const after = core.state().accounts;
  expect(after[0]!.tokenExpiresAt).toBeGreaterThan(before[0]!.tokenExpiresAt!);
  expect(after[0]!.profile).toBe(before[0]!.profile);
  expect(after[1]).toBe(before[1]);
});
