import { decodeJwt, UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { visit } from '../../demo/testing/user-agent.ts';
import { call, demoRig, sleepFor } from '../testing/demo-rig.ts';

const rig = demoRig();
const hour = 3_600_000;
const statusOf = (core) => core.state().accounts[0]?.status;

async function signedIn(settings = {}) {
  const core = await rig.start(settings);
  const id = await core.signIn();
  return { core, id, refreshes: rig.counter('refresh_token') };
}

describe('refresh', () => {
  test.each([
    ['has lapsed in sleep', () => sleepFor(2 * hour)],
    ['is refused by the API', () => rig.demo.expireAccessTokens()],
  ])('500 calls at once on a token that %s cause one refresh', async (_name, expire) => {
    const { core, id, refreshes } = await signedIn();
    expire();
    const answers = await Promise.all(Array.from({ length: 500 }, () => call(core, id)));
    expect(answers.filter(({ status }) => status === 200)).toHaveLength(500);
    expect(refreshes()).toBe(1);
  });

  test('the rotated token is on disk before the new access token is used', async () => {
    const { core, id } = await signedIn();
    sleepFor(hour);
    let before;
    const seen: boolean[] = [];
    rig.at('/token', (_request, proceed) => ((before = core.disk.text), proceed()));
    rig.at('/v1/me', (_request, proceed) => (seen.push(core.disk.text !== before), proceed()));
    await Promise.all([call(core, id), call(core, id)]);
    expect(new Set(seen)).toEqual(new Set([true]));
    sleepFor(hour);
    expect((await call(await core.restart(), id)).status).toBe(200);
  });

  test.each([
    ['drops the connection', 'drop'],
    ['answers 503', { status: 503, body: { error: 'invalid_grant' } }],
    ['answers 429', { status: 429 }],
    ['is a Wi-Fi portal', { status: 200, body: '<html>Log in to the hotel network</html>' }],
    ['redirects to a portal', { status: 302, headers: { location: 'http://127.0.0.1/portal' } }],
    ['is a firewall', { status: 403, body: '<html>Blocked</html>' }],
  ] as const)('keeps the account when the token endpoint %s', async (_name, answer) => {
    const { core, id } = await signedIn();
    sleepFor(hour);
    const mend = rig.at('/token', () => answer);
    await expect(call(core, id)).rejects.toMatchObject({ code: 'offline' });
    expect(statusOf(core)).toBe('offline');
    mend();
    expect((await call(core, id)).status).toBe(200);
    expect(statusOf(core)).toBe('active');
  });

  test('offers a new sign-in after any other refusal, and still tries again', async () => {
    const { core, id } = await signedIn();
    sleepFor(hour);
    const mend = rig.at('/token', () => ({ status: 400, body: { error: 'invalid_request' } }));
    await expect(call(core, id)).rejects.toThrow('sign in again');
    expect(statusOf(core)).toBe('needs-sign-in');
    mend();
    expect([(await call(core, id)).status, statusOf(core)]).toEqual([200, 'active']);
  });

  test('uses a token that is still good when an early refresh fails', async () => {
    const { core, id } = await signedIn();
    sleepFor(580_000);
    let tries = 0;
    rig.at('/token', () => (tries++, { status: 503 }));
    expect((await call(core, id)).status).toBe(200);
    await expect.poll(() => tries).toBe(1);
  });

  test('tries once after invalid_grant, also across a restart', async () => {
    const { core, id, refreshes } = await signedIn();
    rig.demo.revokeGrants();
    await expect(call(core, id)).rejects.toMatchObject({ code: 'sign_in_required' });
    await expect(call(core, id)).rejects.toMatchObject({ code: 'sign_in_required' });
    const later = await core.restart();
    await expect(call(later, id)).rejects.toMatchObject({ code: 'sign_in_required' });
    expect([refreshes(), statusOf(later)]).toEqual([1, 'needs-sign-in']);
    await later.signIn({ accountId: id });
    expect((await call(later, id)).status).toBe(200);
  });

  test('keeps the refresh token when the answer has none', async () => {
    const { core, id } = await signedIn();
    const sent: (string | null)[] = [];
    rig.at('/token', ({ form }) => {
      sent.push(form.get('refresh_token'));
      return {
        status: 200,
        body: { access_token: 'new', token_type: 'DPoP', expires_in: 60, refresh_token: null },
      };
    });
    for (let round = 0; round < 2; round++) {
      sleepFor(hour);
      await core.accounts.access(id).credential();
    }
    expect(sent).toEqual([...rig.demo.liveTokens().refresh, ...rig.demo.liveTokens().refresh]);
  });

  test.each([2591999, '3600', undefined, null, 0, 20])(
    'does not refresh needlessly with expires_in %j',
    async (value) => {
      rig.rewrite('/token', (body) => ({ ...body, expires_in: value }));
      const { core, id, refreshes } = await signedIn();
      await call(core, id);
      await call(core, id);
      expect([refreshes(), core.clock.timers.size]).toEqual([0, 0]);
    },
  );

  test('refuses a refresh that names somebody else', async () => {
    const { core, id } = await signedIn();
    rig.rewrite('/token', (body) => ({
      ...body,
      id_token: new UnsecuredJWT({ ...decodeJwt(body.id_token!), sub: 'bob' }).encode(),
    }));
    sleepFor(hour);
    await expect(call(core, id)).rejects.toMatchObject({ code: 'sign_in_required' });
    expect(JSON.stringify([...core.vault.records.values()])).not.toContain(rig.demo.liveTokens().refresh[0]);
  });

  test('asks for a sign-in, and opens no browser, when a token with no refresh token lapses', async () => {
    const { core, id } = await signedIn({ scopes: ['openid'] });
    sleepFor(hour);
    await expect(call(core, id)).rejects.toMatchObject({ code: 'sign_in_required' });
    expect([statusOf(core), core.opened.length]).toEqual(['needs-sign-in', 1]);
  });

  test('goes on in memory when the disk is full, and saves once there is room', async () => {
    const { core, id } = await signedIn();
    core.disk.fault = 'ENOSPC';
    sleepFor(hour);
    expect((await call(core, id)).status).toBe(200);
    core.disk.fault = undefined;
    await core.accounts.close();
    sleepFor(hour);
    expect((await call(await core.restart(), id)).status).toBe(200);
  });

  test('a quit waits for a refresh under way', async () => {
    const { core, id } = await signedIn();
    sleepFor(hour);
    const answer = rig.hold('/token');
    void core.accounts.access(id).credential();
    await answer.reached;
    const closed = core.accounts.close().then(() => core.restart());
    answer.release();
    expect((await call(await closed, id)).status).toBe(200);
  });

  test('a late refresh does not replace a newer sign-in', async () => {
    const { core, id } = await signedIn();
    sleepFor(hour);
    const answer = rig.hold('/token');
    const late = core.accounts.access(id).credential();
    await answer.reached;
    await core.signIn({ accountId: id });
    const newer = core.vault.records.get(id);
    answer.release();
    await late;
    await expect.poll(() => core.refreshing()).toBe(false);
    expect(core.vault.records.get(id)).toEqual({ ...newer, earlierTokens: expect.any(Array) });
  });

  test('an edit of the provider sends no existing token anywhere new', async () => {
    const { core, id } = await signedIn();
    const moved = rig.settings({
      apis: [`${rig.demo.downloadOrigin}/`],
      endpoints: { token: `${rig.demo.downloadOrigin}/token` },
    });
    const later = await core.restart({ providers: [moved] });
    sleepFor(hour);
    await expect(call(later, id, `${rig.demo.downloadOrigin}/x`)).rejects.toMatchObject({
      code: 'not_allowed',
    });
    expect((await call(later, id)).status).toBe(200);
  });
});

describe('sign-out', () => {
  const nothing = { access: [], refresh: [] };

  test('revokes the tokens and leaves nothing in the vault', async () => {
    const { core, id } = await signedIn();
    expect(await core.accounts.signOut({ accountId: id })).toEqual({ revoked: true });
    expect(rig.demo.liveTokens()).toEqual(nothing);
    expect(JSON.parse(core.disk.text!).records).toEqual({});
  });

  test('removes the account offline, and revokes at a later start', async () => {
    const { core, id } = await signedIn();
    const mend = rig.at('/token/revocation', () => ({ status: 403, body: 'Blocked by the network' }));
    expect(await core.accounts.signOut({ accountId: id })).toEqual({ revoked: false });
    expect(core.state()).toMatchObject({ accounts: [], notices: [{ code: 'revocation_pending' }] });
    mend();
    expect(rig.demo.liveTokens().refresh).toHaveLength(1);
    const later = await core.restart();
    await later.accounts.retryRevocations();
    expect([rig.demo.liveTokens(), later.vault.records.size]).toEqual([nothing, 0]);
  });

  test('holds a late revocation back while the same person is signed in again', async () => {
    const { core, id } = await signedIn();
    const mend = rig.at('/token/revocation', () => 'drop');
    await core.accounts.signOut({ accountId: id });
    mend();
    const again = await core.signIn();
    const later = await core.restart();
    await later.accounts.retryRevocations();
    expect(rig.demo.liveTokens().refresh).toHaveLength(2);
    await later.accounts.signOut({ accountId: again });
    await later.accounts.retryRevocations();
    expect(rig.demo.liveTokens()).toEqual(nothing);
  });

  test('a refresh that comes back afterwards does not revive the account', async () => {
    const { core, id } = await signedIn();
    sleepFor(hour);
    const answer = rig.hold('/token');
    const late = call(core, id);
    await answer.reached;
    await core.accounts.signOut({ accountId: id });
    const revocation = rig.hold('/token/revocation');
    answer.release();
    await expect(late).rejects.toMatchObject({ code: 'sign_in_required' });
    await revocation.reached;
    revocation.release();
    expect((await core.restart()).state().accounts).toEqual([]);
    expect(rig.demo.liveTokens()).toEqual(nothing);
  });

  test('a quit waits for that refresh, and keeps its tokens to revoke them', async () => {
    const { core, id } = await signedIn();
    sleepFor(hour);
    rig.at('/token/revocation', () => 'drop');
    const answer = rig.hold('/token');
    call(core, id).catch(() => {});
    await answer.reached;
    await core.accounts.signOut({ accountId: id });
    const closed = core.accounts.close().then(() => core.restart());
    answer.release();
    expect(JSON.stringify([...(await closed).vault.records.values()])).toContain(
      rig.demo.liveTokens().refresh[0],
    );
  });

  test('ends a sign-in of the same account that is under way', async () => {
    const { core, id } = await signedIn();
    const userinfo = rig.hold('/userinfo');
    const again = core.signIn({ accountId: id }).catch((error) => error.code);
    await userinfo.reached;
    await core.accounts.signOut({ accountId: id });
    userinfo.release();
    expect([await again, core.state().accounts]).toEqual(['cancelled', []]);
  });

  test.each(['scheme', 'loopback'])('also signs out in the browser and returns by %s', async (redirect) => {
    const { core, id } = await signedIn({ redirect });
    await core.accounts.signOut({ accountId: id, atProvider: true });
    await core.deliver(await visit(core.opened[1]!));
    expect(core.state().notices).toMatchObject([{ code: 'signed_out_in_browser' }]);
    expect(core.clock.timers.size).toBe(0);
  });
});
