import { expect, test } from 'vitest';
import type { Core } from './testing/core.ts';
import { call, demoRig, sleepFor } from './testing/demo-rig.ts';
import { plainProvider, type Reply } from './testing/plain-provider.ts';

const rig = demoRig();
const traceOf = (core: Core) => core.accounts.signIns.trace();

test('has every step of an account’s life, no API call, and none of the provider’s secrets', async () => {
  const core = await rig.start();
  const accountId = await core.signIn();
  sleepFor(3_600_000);
  await call(core, accountId);
  await core.accounts.signOut({ accountId, atProvider: true });

  const trace = traceOf(core);
  expect([...new Set(trace.map(({ step }) => step))].sort()).toEqual(
    [
      'sign-in started',
      'discovery',
      'keys',
      'pushed request',
      'authorization',
      'callback',
      'token',
      'profile',
      'signed in',
      'refresh',
      'revocation',
      'logout',
    ].sort(),
  );
  expect(trace.find(({ step }) => step === 'callback')!.received).toEqual({
    code: null,
    state: null,
    iss: rig.demo.issuer,
  });
  expect(trace.findLast(({ step }) => step === 'token')).toMatchObject({
    providerId: 'demo',
    url: `${rig.demo.issuer}/token`,
    status: 200,
    sent: { grant_type: 'authorization_code', code: null, code_verifier: null },
    received: {
      access_token: null,
      token_type: 'DPoP',
      expires_in: '600',
      scope: expect.stringContaining('openid'),
    },
  });
  const text = JSON.stringify(trace);
  expect(rig.demo.secrets.size).toBeGreaterThan(5);
  expect([...rig.demo.secrets.keys(), rig.demo.api].filter((secret) => text.includes(secret))).toEqual([]);
});

test('names the check that failed', async () => {
  const core = await rig.start();
  rig.rewrite('/userinfo', (body) => ({ ...body, sub: 'bob' }));
  await core.signIn().catch(() => {});
  expect(traceOf(core).at(-1)).toMatchObject({
    step: 'sign-in failed',
    failed: expect.stringContaining('"sub"'),
  });
});

test('has the words that the message has, and none from a link that anybody could have written', async () => {
  const provider = await plainProvider();
  const { url, result } = await provider.core.begin();
  for (const [state, words] of [
    ['other', 'Call+this+number'],
    [url.searchParams.get('state'), 'Not+today'],
  ])
    await provider.core.accounts.openLink(
      `com.example.foyer:/oauth/callback/plain?error=odd&error_description=${words}&state=${state}`,
    );
  const { message } = await result.catch((error) => error);
  const trace = traceOf(provider.core);
  expect(trace.slice(-2)).toMatchObject([
    { received: { error_description: 'Not today' } },
    { failed: message },
  ]);
  expect(JSON.stringify(trace)).not.toContain('number');
});

// This secret is short and has only letters, so nothing about its form gives it away.
const secret = 'hunter';
const everywhere = {
  error_description: secret,
  scope: secret,
  token_type: secret,
  iss: secret,
  expires_in: secret,
  [secret]: 1,
};

test.each<[string, Reply]>([
  ['/token', [400, { ...everywhere, error: secret }]],
  ['/token', [400, { ...everywhere, error: 'invalid_client' }]],
  ['/token', [200, { ...everywhere, access_token: secret }]],
  ['/token', [200, { [secret]: { access_token: 'T' } }]],
  ['/token', [302, secret, { location: `/${secret}` }]],
  ['/token', [500, secret]],
  ['/me', [403, everywhere, { 'www-authenticate': `Bearer error="${secret}"` }]],
])('holds no secret that %s quotes in %j', async (path, reply) => {
  const provider = await plainProvider({ clientAuth: 'client_secret_post', clientSecret: secret });
  provider.routes[path] = reply;
  await provider.signIn({}, { ...everywhere, iss: provider.at(''), code: secret });
  expect(traceOf(provider.core).map(({ url }) => url)).toContain(provider.at(path));
  expect(JSON.stringify(traceOf(provider.core))).not.toContain(secret);
});

test('keeps one entry for a device flow’s many polls', async () => {
  const provider = await plainProvider({ grant: 'device' });
  let polls = 0;
  provider.routes['/device'] = { device_code: 'd', user_code: 'u', verification_uri: provider.at('/go') };
  provider.routes['/token'] = () => [400, { error: ++polls < 5 ? 'authorization_pending' : 'access_denied' }];
  await provider.core.accounts.signIn({ providerId: 'plain' }).catch(() => {});
  expect(traceOf(provider.core).map(({ step, failed }) => [step, failed])).toEqual([
    ['sign-in started', undefined],
    ['device', undefined],
    ['token', 'Access was not granted at Plain (access_denied).'],
    ['sign-in failed', 'Access was not granted at Plain (access_denied).'],
  ]);
});
