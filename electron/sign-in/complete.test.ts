import { decodeJwt, generateKeyPair, importJWK, SignJWT, UnsecuredJWT } from 'jose';
import { describe, expect, test } from 'vitest';
import { visit } from '../../demo/testing/user-agent.ts';
import type { AccountRecord } from '../accounts/records.ts';
import { call, demoRig, sleepFor } from '../testing/demo-rig.ts';

const rig = demoRig();
const now = () => Math.floor(Date.now() / 1000);

async function sign(claims, key?) {
  const { alg = 'RS256', kid } = rig.demo.signingKey;
  return new SignJWT(claims)
    .setProtectedHeader({ alg, kid })
    .sign(key ?? (await importJWK(rig.demo.signingKey, alg)));
}

const reissue = (make) =>
  rig.rewrite('/token', async (body) => ({ ...body, id_token: await make(decodeJwt(body.id_token!)) }));
const withClaims = (changes) => (claims) => sign({ ...claims, ...changes });

test('accepts a reissued ID token that is right, with several audiences and azp', async () => {
  reissue((claims) => sign({ ...claims, aud: [claims.aud, 'api'], azp: claims.aud }));
  await expect((await rig.start()).signIn({ maxAge: 0 })).resolves.toBeTypeOf('string');
});

test.each([
  [
    'signature',
    async (claims) => sign(claims, (await generateKeyPair(rig.demo.signingKey.alg ?? 'RS256')).privateKey),
  ],
  ['"alg"', (claims) => new UnsecuredJWT(claims).encode()],
  ['"alg"', (claims) => new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32))],
  ['"iss"', withClaims({ iss: 'https://other.example' })],
  ['"aud"', withClaims({ aud: 'other' })],
  ['"azp"', (claims) => sign({ ...claims, aud: [claims.aud, 'other'] })],
  ['"nonce"', withClaims({ nonce: 'other' })],
  ['"nonce"', withClaims({ nonce: undefined })],
  ['"exp"', withClaims({ exp: now() - 120 })],
  ['"exp"', withClaims({ exp: undefined })],
  ['"sub"', withClaims({ sub: undefined })],
  ['"auth_time"', withClaims({ auth_time: now() - 3600 })],
  ['"auth_time"', withClaims({ auth_time: undefined })],
  ['no ID token', () => null],
  ['not a signed JWT', () => 'nonsense'],
])('refuses an ID token and names the fault: %s', async (fault, make) => {
  const core = await rig.start();
  reissue(make);
  await expect(core.signIn({ maxAge: 60 })).rejects.toMatchObject({
    code: 'invalid_response',
    message: expect.stringContaining(fault),
  });
  expect(core.vault.records.size).toBe(0);
});

test.each([2, -2])('names the clock when it is %i hours off', async (hours) => {
  const core = await rig.start();
  core.clock.offset = hours * 3_600_000;
  await expect(core.signIn()).rejects.toThrow(/clock/);
});

test('picks up a key that was rotated while the person was in the browser', async () => {
  const core = await rig.start();
  const keys = rig.hold('/jwks');
  const { url, result } = await core.begin();
  await keys.reached;
  keys.release();
  await rig.demo.rotateKeys();
  await core.deliver(await visit(url));
  await expect(result).resolves.toHaveProperty('accountId');
});

test('keeps the earlier session when userinfo contradicts a second sign-in', async () => {
  const core = await rig.start();
  const accountId = await core.signIn();
  const { earlierTokens: _redacted, ...before } = core.vault.records.get(accountId) as AccountRecord;
  rig.rewrite('/userinfo', (body) => ({ ...body, sub: 'bob' }));
  await expect(core.signIn({ accountId })).rejects.toMatchObject({ code: 'invalid_response' });
  expect(core.vault.records.get(accountId)).toMatchObject(before);
});

test('keeps the tokens of a refresh that was under way when a second sign-in was undone', async () => {
  const core = await rig.start();
  const accountId = await core.signIn();
  sleepFor(3_600_000);
  const slow = rig.hold('/token');
  const waiting = call(core, accountId);
  await slow.reached;
  rig.rewrite('/userinfo', (body) => ({ ...body, sub: 'bob' }));
  await expect(core.signIn({ accountId })).rejects.toMatchObject({ code: 'invalid_response' });
  slow.release();
  await waiting;
  sleepFor(3_600_000);
  expect((await call(await core.restart(), accountId)).status).toBe(200);
});

test('keeps the code and verifier out of a message that quotes them', async () => {
  const core = await rig.start();
  rig.at('/token', ({ form }) => ({
    status: 400,
    body: {
      error: 'invalid_grant',
      error_description: `${form.get('code')} ${form.get('code_verifier')}\nbad`,
    },
  }));
  await expect(core.signIn()).rejects.toThrow('"[hidden] [hidden] bad" (invalid_grant)');
});

test('refuses a token answer of more than 1 MiB', async () => {
  rig.rewrite('/token', (body) => ({ ...body, padding: 'x'.repeat(1024 * 1024) }));
  await expect((await rig.start()).signIn()).rejects.toMatchObject({ code: 'too_large' });
});

test('names RS256 as the cure for an ID token that is signed with the client secret', async () => {
  reissue((claims) => new SignJWT(claims).setProtectedHeader({ alg: 'HS256' }).sign(new Uint8Array(32)));
  await expect((await rig.start()).signIn()).rejects.toThrow(/HS256.*Switch the client.*RS256/s);
});

test('finds keys that have no kid, behind a redirect within the origin', async () => {
  const { keys } = await (await fetch(`${rig.demo.issuer}/jwks`)).json();
  rig.at('/jwks', () => ({ status: 301, headers: { location: '/jwks/' } }));
  rig.at('/jwks/', () => ({ status: 200, body: { keys: keys.map(({ kid: _kid, ...key }) => key) } }));
  await expect((await rig.start()).signIn()).resolves.toBeTypeOf('string');
});

test('takes a numeric sub in the ID token and in userinfo for the same person', async () => {
  const core = await rig.start();
  reissue(withClaims({ sub: 35 }));
  rig.rewrite('/userinfo', (body) => ({ ...body, sub: '35' }));
  await core.signIn();
  expect(core.state().accounts).toMatchObject([{ profile: { id: '35', name: 'Alice Moreau' } }]);
});

test('ends the session when a refresh gives an ID token for another client', async () => {
  const core = await rig.start();
  const id = await core.signIn();
  reissue(withClaims({ azp: 'other' }));
  sleepFor(3_600_000);
  await expect(call(core, id)).rejects.toMatchObject({ code: 'sign_in_required' });
});

test('says why userinfo was refused, where that leaves the account with no name', async () => {
  const core = await rig.start();
  reissue(({ iss, sub, aud, exp, iat, nonce }) => sign({ iss, sub, aud, exp, iat, nonce }));
  rig.at('/userinfo', () => ({ status: 403, body: { message: 'Not on the list' } }));
  await core.signIn();
  expect(core.state().notices).toMatchObject([{ message: expect.stringContaining('Not on the list') }]);
});

test('takes an empty azp for none, and keeps a name that userinfo leaves blank', async () => {
  const core = await rig.start();
  reissue(withClaims({ azp: '', name: 'From the token' }));
  rig.rewrite('/userinfo', ({ sub }) => ({ sub, name: null }));
  await core.signIn();
  expect(core.state().accounts).toMatchObject([{ profile: { name: 'From the token' } }]);
});

test('names a wrong issuer in the trace', async () => {
  const core = await rig.start();
  for (const name of ['openid-configuration', 'oauth-authorization-server'])
    rig.rewrite(`/.well-known/${name}`, (body) => ({ ...body, issuer: 'https://other.example' }));
  await expect(core.signIn()).rejects.toThrow('calls itself');
  expect(core.accounts.signIns.trace().at(-1)!.failed).toContain('"issuer"');
});

describe('userinfo that is a JWT', () => {
  const signUserinfo = (make) =>
    rig.at('/userinfo', async (_request, proceed) => {
      const response = await proceed();
      if (response.status !== 200) return response;
      const claims = { ...(response.body as object), iss: rig.demo.issuer, aud: rig.demo.entry.clientId };
      return { status: 200, headers: { 'content-type': 'application/jwt' }, body: await make(claims) };
    });

  test('is verified and used', async () => {
    const core = await rig.start();
    signUserinfo(withClaims({ name: 'Signed Alice' }));
    await core.signIn();
    expect(core.state().accounts).toMatchObject([{ profile: { name: 'Signed Alice' } }]);
  });

  test('is named in the trace when it fails at a later refresh', async () => {
    const core = await rig.start();
    const accountId = await core.signIn();
    signUserinfo(withClaims({ aud: 'other' }));
    await expect(core.accounts.refreshProfile({ accountId })).rejects.toThrow('"aud"');
    const step = core.accounts.signIns.trace().findLast(({ step }) => step === 'profile');
    expect(step!.failed).toContain('"aud"');
  });

  test.each([
    [
      'signature',
      async (claims) => sign(claims, (await generateKeyPair(rig.demo.signingKey.alg ?? 'RS256')).privateKey),
    ],
    ['"alg"', (claims) => new UnsecuredJWT(claims).encode()],
    ['not a signed JWT', () => 'nonsense'],
    ['"iss"', withClaims({ iss: 'https://other.example' })],
    ['"aud"', withClaims({ aud: 'other' })],
    ['"sub"', withClaims({ sub: 'bob' })],
    ['"exp"', withClaims({ exp: now() - 600 })],
  ])('is refused for its %s', async (fault, make) => {
    const core = await rig.start();
    signUserinfo(make);
    await expect(core.signIn()).rejects.toMatchObject({
      code: 'invalid_response',
      message: expect.stringContaining(fault),
    });
    expect(core.state().accounts).toEqual([]);
  });
});
