import { expect, test } from 'vitest';
import { call, demoRig, sleepFor } from '../testing/demo-rig.ts';

async function renew(core, id: string) {
  const session = core.accounts.access(id);
  await session.accessToken({ rejected: session.record.tokens.access });
  return session.record.tokens;
}

const rig = demoRig({ requireDpop: false });
const hour = 3_600_000;

/** Signs in, and has the API and userinfo quote that sign-in's access token from then on. */
async function withEcho() {
  const core = await rig.start();
  const id = await core.signIn();
  const [first] = rig.demo.liveTokens().access;
  rig.at('/v1/echo', () => ({ status: 200, body: { first } }));
  rig.rewrite('/userinfo', (body) => ({ ...body, name: `Alice ${first}` }));
  return { core, id, first: first!, stars: { first: '*'.repeat(first!.length) } };
}

test('every token that may be live is redacted, after refreshes, a new sign-in and a restart', async () => {
  const core = await rig.start();
  const id = await core.signIn();
  const history: string[] = [];
  rig.at('/v1/me', ({ headers }) => {
    const token = headers.authorization!.split(' ')[1]!;
    if (history.includes(token)) return { status: 401 };
    history.push(token);
    return { status: 200, body: history };
  });
  for (let round = 0; round < 20; round++) await call(core, id);
  await core.signIn({ accountId: id });
  const later = await core.restart();
  const { json } = await call(later, id);
  expect(json).toEqual(Array(21).fill('*'.repeat(history[0]!.length)));

  sleepFor(hour);
  await call(later, id);
  expect(JSON.stringify(later.vault.records.get(id))).not.toContain(history[0]);
});

test("an earlier sign-in's refresh token is still redacted after many rotations and a restart", async () => {
  const core = await rig.start({ dpop: false });
  const id = await core.signIn();
  const [first] = rig.demo.liveTokens().refresh;
  await core.signIn({ accountId: id });
  for (let round = 0; round < 30; round++) await renew(core, id);
  rig.at('/v1/echo', () => ({ status: 200, body: { first } }));
  expect(rig.demo.liveTokens().refresh).toContain(first);
  expect((await call(await core.restart(), id, 'echo')).json).toEqual({ first: '*'.repeat(first!.length) });
});

test('the tokens of a refresh that a new sign-in overtook are redacted after a restart', async () => {
  const core = await rig.start({ dpop: false });
  const id = await core.signIn();
  const slow = rig.hold('/token');
  const renewal = renew(core, id);
  await slow.reached;
  await core.signIn({ accountId: id });
  slow.release();
  const { access, refresh } = await renewal;
  rig.at('/v1/echo', () => ({ status: 200, body: [access, refresh] }));
  await expect.poll(() => core.refreshing()).toBe(false);
  const { json } = await call(await core.restart(), id, 'echo');
  expect(json).toEqual([access, refresh].map((token) => '*'.repeat(token!.length)));
});

test('an earlier token is redacted from the scopes, and from a refusal of the profile', async () => {
  const core = await rig.start();
  const plain = rig.rewrite('/token', (body) => ({ ...body, refresh_token: 'a-short-token' }));
  const id = await core.signIn();
  plain();
  rig.rewrite('/token', (body) => ({ ...body, scope: `${body.scope} a-short-token` }));
  await core.signIn({ accountId: id });
  expect(core.state().accounts[0]!.grantedScopes).toContain('[hidden]');
  expect(JSON.stringify(core.state())).not.toContain('a-short-token');
  const body = { error: 'access_denied', error_description: 'not a-short-token' };
  rig.at('/userinfo', () => ({ status: 403, body }));
  await expect(core.accounts.refreshProfile({ accountId: id })).rejects.toThrow('not [hidden]');
});

test('an earlier token is redacted from the profile', async () => {
  const { core, id, first } = await withEcho();
  await core.signIn({ accountId: id });
  expect(core.state().accounts[0]!.profile.name).toBe('Alice [hidden]');
  await core.accounts.refreshProfile({ accountId: id });
  expect(JSON.stringify(core.state())).not.toContain(first);
});

test("an earlier sign-in's token, which a sign-out could not revoke, is redacted afterwards", async () => {
  const { core, id, first, stars } = await withEcho();
  rig.at('/token/revocation', () => ({ status: 400, body: { error: 'unauthorized_client' } }));
  await core.signIn({ accountId: id });
  expect(await core.accounts.signOut({ accountId: id })).toEqual({ revoked: false });
  const again = await core.signIn();
  expect(rig.demo.liveTokens().access).toContain(first);
  expect((await call(core, again, 'echo')).json).toEqual(stars);
});

test('a token whose revocation is still pending is redacted after a restart', async () => {
  const { core, id, stars } = await withEcho();
  rig.at('/token/revocation', () => ({ status: 503 }));
  await core.accounts.signOut({ accountId: id });
  const later = await core.restart();
  expect((await call(later, await later.signIn(), 'echo')).json).toEqual(stars);
});
