import { describe, expect, test } from 'vitest';
import { visit } from '../../demo/testing/user-agent.ts';
import { demoRig, sleepFor } from '../testing/demo-rig.ts';

const rig = demoRig();
const minute = 60_000;

function altered(link: string, name: string, value?: string) {
  const url = new URL(link);
  if (value === undefined) url.searchParams.delete(name);
  else url.searchParams.set(name, value);
  return url.href;
}

describe('the ways back', () => {
  test.each([
    ['scheme', 'query'],
    ['scheme', 'fragment'],
    ['loopback', 'query'],
    ['loopback', 'fragment'],
    ['loopback', 'form_post'],
  ] as const)('signs in by %s with the answer in %s', async (redirect, responseMode) => {
    const core = await rig.start({ redirect, responseMode });
    const id = await core.signIn();
    expect(core.state()).toMatchObject({
      pending: null,
      accounts: [
        {
          id,
          status: 'active',
          dpop: true,
          missingScopes: [],
          profile: { id: 'alice', name: 'Alice Moreau', email: 'alice@example.com', emailVerified: true },
        },
      ],
    });
    expect([...core.opened[0]!.searchParams.keys()]).toEqual(['client_id', 'request_uri']);
  });

  test('finishes after the app was killed, at the place that the window noted', async () => {
    const first = await rig.start({ par: false });
    const { url } = await first.begin({ returnTo: 'api/secret-place' });
    expect(url.href).not.toContain('secret-place');
    // Not even the provider's entry is needed.
    const core = await first.restart({ providers: [] });
    expect(core.state().pending).toMatchObject({ providerId: 'demo', step: 'browser' });
    await core.deliver(await visit(url));
    expect(core.state().lastSignIn).toMatchObject({ ok: true, returnTo: 'api/secret-place' });
    expect((await core.restart()).state()).toMatchObject({ pending: null, accounts: [{ status: 'active' }] });
  });

  test('listens on its loopback port again when the app is restarted in time', async () => {
    const first = await rig.start({ redirect: 'loopback' });
    const { url } = await first.begin();
    const core = await first.restart();
    expect(await core.deliver(await visit(url))).toMatchObject({ status: 200 });
    expect(core.state().accounts).toHaveLength(1);
  });

  test.each(['/token', '/jwks'])('outlasts a brief outage of %s after a cold start', async (path) => {
    const first = await rig.start();
    const arrival = await visit((await first.begin()).url);
    const core = await first.restart();
    core.clock.skipUpTo = 2000;
    let faults = 3;
    rig.at(path, (_request, proceed) => (faults-- > 0 ? { status: 503 } : proceed()));
    await core.deliver(arrival);
    expect(core.state().accounts).toMatchObject([{ status: 'active' }]);
  });

  test('gives up with a cause when the outage lasts', async () => {
    const core = await rig.start();
    core.clock.skipUpTo = 2000;
    rig.at('/token', () => 'drop');
    await expect(core.signIn()).rejects.toMatchObject({ code: 'offline' });
    expect(core.clock.skipped).toEqual([500, 1000, 2000]);
  });

  test('gives a fresh pushed request for the same sign-in when the link is copied', async () => {
    const core = await rig.start();
    const { url, result } = await core.begin();
    await core.accounts.signIns.copy('link');
    expect(core.copied[0]).not.toBe(url.href);
    await core.deliver(await visit(core.copied[0]!));
    await expect(result).resolves.toHaveProperty('accountId');
  });

  test('polls in the device flow through waits, slow-downs and outages', async () => {
    const core = await rig.start();
    const { result } = await core.begin();
    await core.accounts.signIns.switchToDeviceFlow();
    const pending = core.state().pending!;
    if (pending.step !== 'device') throw new Error(`the step is ${pending.step}`);
    await core.accounts.signIns.copy('code');
    expect(core.copied).toEqual([pending.userCode]);

    const faults = [
      { status: 400, body: { error: 'authorization_pending' } },
      { status: 400, body: { error: 'slow_down' } },
      'drop' as const,
    ];
    rig.at('/token', (_request, proceed) => faults.shift() ?? proceed());
    await visit(pending.verificationUri, { userCode: pending.userCode, user: 'bob' });
    core.clock.skipUpTo = 60_000;
    core.clock.advance(1000);
    await result;
    expect(core.clock.skipped).toEqual([1000, 6000, 11_000]);
    expect(core.state().accounts).toMatchObject([{ profile: { name: 'Bob Tanaka' } }]);
  });

  test('still takes the browser’s answer after a switch to the device flow', async () => {
    const core = await rig.start();
    const { url, result } = await core.begin();
    await core.accounts.signIns.switchToDeviceFlow();
    await core.deliver(await visit(url));
    await expect(result).resolves.toHaveProperty('accountId');
    expect(core.clock.timers.size).toBe(0);
  });

  test('shows a failure, not success, in the tab when a check fails', async () => {
    const core = await rig.start({ redirect: 'loopback' });
    rig.rewrite('/userinfo', (body) => ({ ...body, sub: 'bob' }));
    const { url } = await core.begin();
    const page = await core.deliver(await visit(url));
    expect(page).toMatchObject({ status: 400, text: expect.stringContaining('did not finish') });
    expect(core.state()).toMatchObject({ accounts: [], lastSignIn: { error: { code: 'invalid_response' } } });
    expect((await core.restart()).state().accounts).toEqual([]);
  });
});

describe('callbacks that are not the awaited one', () => {
  test.each([
    ['a forged state', (link: string) => altered(link, 'state', 'x'.repeat(32))],
    ['no state', (link: string) => altered(link, 'state')],
    ['a forged refusal', () => 'com.example.foyer:/oauth/callback/demo?error=access_denied'],
    ['another provider’s path', (link: string) => link.replace('/demo?', '/second?')],
    ['another scheme', (link: string) => link.replace('com.example.foyer', 'other.app')],
    ['a link past the limit', (link: string) => altered(link, 'padding', 'x'.repeat(16 * 1024))],
  ])('%s changes nothing, and the real one still finishes', async (_name, forge) => {
    const core = await rig.start();
    const exchanges = rig.counter('authorization_code');
    const { url, result } = await core.begin();
    const real = await visit(url);
    const stored = core.disk.text;
    await core.accounts.openLink(forge(real.url));
    expect(exchanges()).toBe(0);
    expect(core.disk.text).toBe(stored);
    expect(core.state()).toMatchObject({ pending: { step: 'browser' }, notices: [{}] });
    await core.deliver(real);
    await expect(result).resolves.toHaveProperty('accountId');
  });

  test('a link that comes twice at once, and again later, is exchanged once', async () => {
    const core = await rig.start();
    const exchanges = rig.counter('authorization_code');
    const arrival = await visit((await core.begin()).url);
    await Promise.all([core.deliver(arrival), core.deliver(arrival)]);
    expect(core.state().notices).toEqual([]);
    const later = await core.restart();
    await later.deliver(arrival);
    expect(exchanges()).toBe(1);
    expect(later.state()).toMatchObject({
      accounts: [{ status: 'active' }],
      notices: [{ code: 'unexpected_link' }],
    });
  });

  test.each([
    ['another', 'https://other.example'],
    ['no', undefined],
  ])('%s iss ends the attempt before the code is exchanged', async (_name, iss) => {
    const core = await rig.start();
    const exchanges = rig.counter('authorization_code');
    const { url, result } = await core.begin();
    await core.accounts.openLink(altered((await visit(url)).url, 'iss', iss));
    await expect(result).rejects.toMatchObject({
      code: 'invalid_response',
      message: expect.stringContaining('"iss"'),
    });
    expect(exchanges()).toBe(0);
  });

  test.each(['running', 'restarted'])(
    'a callback after 15 minutes of sleep is not exchanged (%s)',
    async (how) => {
      const first = await rig.start();
      const exchanges = rig.counter('authorization_code');
      const arrival = await visit((await first.begin()).url);
      sleepFor(15 * minute);
      const core = how === 'running' ? first : await first.restart();
      await core.deliver(arrival);
      expect(exchanges()).toBe(0);
      expect(core.state()).toMatchObject({ pending: null, accounts: [] });
      expect(core.vault.records.size).toBe(0);
    },
  );

  test('refuses a redirect URI that another server shares, unless both send iss', async () => {
    const redirect = 'com.example.foyer:/oauth/callback/demo';
    const endpoints = { authorization: 'https://other.example/auth', token: 'https://other.example/token' };
    const other = rig.settings({ id: 'other', issuer: undefined, discovery: false, endpoints, redirect });
    const core = await rig.start({}, { providers: [rig.settings(), other] });
    await expect(core.begin()).rejects.toMatchObject({ code: 'not_allowed' });
    expect(core.opened).toEqual([]);
  });
});

describe('sign-ins that end early', () => {
  test.each([
    ['access_denied', async (core, url) => core.deliver(await visit(url, { deny: true }))],
    ['cancelled', (core) => core.accounts.signIns.cancel()],
    ['timeout', (core) => core.clock.advance(15 * minute)],
  ])('%s leaves the other accounts and no attempt', async (code, end) => {
    const core = await rig.start();
    const id = await core.signIn();
    const { url, result } = await core.begin();
    await end(core, url);
    await expect(result).rejects.toMatchObject({ code });
    expect((await core.restart()).state()).toMatchObject({
      pending: null,
      accounts: [{ id, status: 'active' }],
    });
  });

  test('opens no browser when the provider is unreachable', async () => {
    const core = await rig.start();
    rig.at('/.well-known/openid-configuration', () => 'drop');
    await expect(core.begin()).rejects.toMatchObject({ code: 'offline' });
    expect(core.opened).toEqual([]);
  });

  test('stores nothing if it is cancelled while the code is exchanged', async () => {
    const core = await rig.start();
    const { url, result } = await core.begin();
    const exchange = rig.hold('/token');
    const delivered = core.deliver(await visit(url));
    await exchange.reached;
    await core.accounts.signIns.cancel();
    exchange.release();
    await delivered;
    await expect(result).rejects.toMatchObject({ code: 'cancelled' });
    expect(core.vault.records.size).toBe(0);
  });

  test('gives way to a newer sign-in', async () => {
    const core = await rig.start();
    const { result } = await core.begin();
    await core.signIn();
    await expect(result).rejects.toMatchObject({ code: 'cancelled' });
    expect(core.vault.records.size).toBe(1);
  });
});
