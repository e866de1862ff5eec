import { describe, expect, test } from 'vitest';
import { UserAgent, visit } from '../../demo/testing/user-agent.ts';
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
    const pauses: number[] = [];
    const { after } = core.clock;
    core.clock.after = (milliseconds, callback) => {
      pauses.push(milliseconds);
      queueMicrotask(() => core.clock.advance(0));
      return after(0, callback);
    };
    core.clock.advance(5000);
    await result;
    expect(pauses).toEqual([1000, 6000, 11_000]);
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

describe('who signs in', () => {
  test('asks who for another account, though the browser is logged in', async () => {
    const core = await rig.start();
    const browser = new UserAgent();
    await core.deliver(await browser.visit((await core.begin()).url));
    await core.deliver(await browser.visit((await core.begin()).url, { user: 'bob' }));
    expect(core.state().accounts.map(({ profile }) => profile.id)).toEqual(['alice', 'bob']);
  });

  test('keeps one account for one person, and one for each provider', async () => {
    const core = await rig.start({}, { providers: [rig.settings(), rig.settings({ id: 'second' })] });
    const id = await core.signIn();
    expect(await core.signIn()).toBe(id);
    expect(await core.signIn({ providerId: 'second' })).not.toBe(id);
    expect(core.state().accounts).toHaveLength(2);
  });

  test('leaves an account alone when somebody else answers its sign-in', async () => {
    const core = await rig.start();
    const accountId = await core.signIn();
    const before = core.vault.records.get(accountId);
    expect(await core.signIn({ accountId, user: 'bob' })).not.toBe(accountId);
    expect(core.vault.records.get(accountId)).toBe(before);
    expect(core.state().notices).toMatchObject([{ code: 'different_person' }]);
  });

  test('shows a new account before userinfo answers', async () => {
    const core = await rig.start();
    const userinfo = rig.hold('/userinfo');
    const signedIn = core.signIn();
    await core.until(() => core.state().lastSignIn?.ok);
    expect(core.state().accounts).toMatchObject([{ profile: { id: 'alice' } }]);
    userinfo.release();
    await signedIn;
  });

  test('keeps the account when userinfo is down, and reads the profile later', async () => {
    const core = await rig.start();
    const mend = rig.at('/userinfo', () => ({ status: 503 }));
    const accountId = await core.signIn();
    expect(core.state().accounts).toMatchObject([{ status: 'offline' }]);
    mend();
    await core.accounts.refreshProfile({ accountId });
    expect(core.state().accounts).toMatchObject([{ status: 'active', profile: { name: 'Alice Moreau' } }]);
  });

  test('keeps tokens that a profile echoes or carries out of the claims', async () => {
    const core = await rig.start();
    rig.rewrite('/userinfo', (body) => {
      const [token] = rig.demo.liveTokens().access;
      return { ...body, echo: [`Bearer ${token}`], _claim_sources: { a: { access_token: 'another-token' } } };
    });
    await core.signIn();
    expect(core.state().accounts[0]!.profile.claims).toMatchObject({ echo: ['Bearer [hidden]'] });
    expect(JSON.stringify(core.state())).not.toContain('another-token');
  });
});

describe('what is asked for', () => {
  test('sends the entry’s and the call’s parameters', async () => {
    const resource = [rig.demo.api];
    const core = await rig.start({ par: false, resource, params: { audience: 'a&b=c' }, acrValues: ['x'] });
    const { url } = await core.begin({ prompt: 'login', loginHint: 'bob@example.com', maxAge: 0 });
    expect(Object.fromEntries(url.searchParams)).toMatchObject({
      prompt: 'login consent',
      login_hint: 'bob@example.com',
      max_age: '0',
      acr_values: 'x',
      resource: rig.demo.api,
      audience: 'a&b=c',
      code_challenge_method: 'S256',
      state: expect.stringMatching(/^[A-Za-z\d]{32}$/),
    });
  });

  test('shows a scope that was not granted, and asks for more', async () => {
    const core = await rig.start();
    const accountId = await core.signIn({ untick: ['email'] });
    expect(core.state().accounts[0]!.missingScopes).toEqual(['email']);
    await core.signIn({ accountId, scopes: ['reports:read'] });
    await core.signIn({ accountId });
    const [account] = core.state().accounts;
    expect(account!.grantedScopes).toEqual(expect.arrayContaining(['email', 'reports:read']));
    expect(account!.missingScopes).toEqual([]);
  });

  test('shows the ordinary sign-in when the browser is opened again during a renewal', async () => {
    const core = await rig.start({ scopes: ['openid'], par: false });
    const accountId = await core.signIn();
    const { result } = await core.begin({ accountId, renew: true });
    await core.accounts.signIns.reopenBrowser();
    expect(core.opened.slice(1).map((url) => url.searchParams.get('prompt'))).toEqual(['none', null]);
    await core.deliver(await visit(core.opened[2]!));
    await expect(result).resolves.toEqual({ accountId });
  });

  test('renews with no page, and falls back on the ordinary sign-in', async () => {
    const core = await rig.start({ scopes: ['openid', 'profile'], redirect: 'loopback' });
    const browser = new UserAgent();
    const first = await core.begin();
    await core.deliver(await browser.visit(first.url));
    const { accountId } = await first.result;

    const silent = await browser.visit((await core.begin({ accountId, renew: true })).url);
    expect(silent.steps).toEqual([]);
    expect((await core.deliver(silent))!.text).toContain('You are signed in');

    const { url, result } = await core.begin({ accountId, renew: true });
    expect(core.opened.at(-1)).toBe(url);
    expect((await core.deliver(await visit(url)))!.text).toContain('One more step');
    await core.deliver(await visit(core.opened.at(-1)!));
    await expect(result).resolves.toEqual({ accountId });
  });
});
