import { decodeJwt, decodeProtectedHeader } from 'jose';
import { describe, expect, test } from 'vitest';
import { call, demoRig, sleepFor } from '../testing/demo-rig.ts';
import { plainProvider } from '../testing/plain-provider.ts';

const rig = demoRig();
const hour = 3_600_000;
const nothing = { access: [], refresh: [] };

test('a sign-out ends every sign-in of the account, after a restart too, and nobody else’s', async () => {
  const core = await rig.start();
  const accountId = await core.signIn();
  await core.signIn({ accountId });
  await core.signIn({ accountId });
  const bob = await core.signIn({ user: 'bob' });
  const later = await core.restart();
  await later.accounts.retryRevocations();
  expect(rig.demo.liveTokens('alice').refresh).toHaveLength(3);
  expect(await later.accounts.signOut({ accountId })).toEqual({ revoked: true });
  expect([rig.demo.liveTokens('alice'), [...later.vault.records.keys()]]).toEqual([nothing, [bob]]);
  expect([(await call(later, bob)).status, later.state().notices]).toEqual([200, []]);
});

test('each sign-in is revoked with a proof by the key that its tokens are bound to', async () => {
  const keyOf = (headers) => decodeProtectedHeader(headers.dpop).jwk!.x;
  const [bound, proven] = [new Map(), new Map()];
  rig.at('/token', async ({ headers }, proceed) => {
    const response = await proceed();
    const { access_token, refresh_token } = response.body as Record<string, string>;
    if (access_token) bound.set(access_token, keyOf(headers)).set(refresh_token, keyOf(headers));
    return response;
  });
  rig.at('/token/revocation', ({ headers, form, url }, proceed) => {
    if (decodeJwt(String(headers.dpop)).htu === url.href) proven.set(form.get('token'), keyOf(headers));
    return proceed();
  });
  const core = await rig.start();
  const accountId = await core.signIn();
  await core.signIn({ accountId });
  await core.accounts.signOut({ accountId });
  expect([proven, new Set(bound.values()).size]).toEqual([bound, 2]);
});

test('a replaced sign-in is forgotten once none of its tokens can work', async () => {
  const core = await rig.start({ scopes: ['openid'] });
  const accountId = await core.signIn();
  await core.signIn({ accountId });
  await core.accounts.retryRevocations();
  expect(core.vault.records.size).toBe(2);
  sleepFor(hour);
  await core.accounts.retryRevocations();
  expect([...core.vault.records.keys()]).toEqual([accountId]);
});

/** A provider that numbers its tokens, and rotates the refresh token. */
async function numbered(settings = {}) {
  const provider = await plainProvider(settings);
  let count = 0;
  provider.providers[0]!.endpoints.revocation = provider.at('/revoke');
  provider.routes['/revoke'] = {};
  provider.routes['/token'] = () => ({
    access_token: `access-token-${++count}`,
    refresh_token: `refresh-token-${count}`,
    expires_in: 600,
  });
  return Object.assign(provider, {
    signOut: (accountId: string) => provider.core.accounts.signOut({ accountId }),
    revoked: () =>
      provider.requests('/revoke').map(({ body }) => new URLSearchParams(`${body}`).get('token')),
    notices: () => provider.core.state().notices,
  });
}

test('an account keeps its latest 100 earlier sign-ins, though a page signs a service in without end', async () => {
  const secret = { clientAuth: 'client_secret_post', clientSecret: 'the-secret' };
  const provider = await numbered({ grant: 'client_credentials', ...secret });
  for (let round = 0; round < 103; round++) await provider.core.accounts.signIn({ providerId: 'plain' });
  const kept = [...provider.core.vault.records.values()].map(({ tokens }) => tokens.access);
  expect([kept.length, kept.includes('access-token-2'), kept.includes('access-token-3')]).toEqual([
    101,
    false,
    true,
  ]);
});

test('an access token that a refresh replaced is revoked too', async () => {
  const provider = await numbered();
  const id = await provider.signIn();
  await provider.core.accounts.access(id).accessToken({ rejected: 'access-token-1' });
  await provider.signOut(id);
  expect(provider.revoked()).toEqual(['refresh-token-2', 'access-token-2', 'access-token-1']);
});

test('so is the refresh token of an earlier exchange, which nothing has rotated', async () => {
  const provider = await numbered();
  const url = new URL(provider.at('/orders/'));
  const apiTokens = [{ url: url.href, grant: 'token_exchange' }];
  Object.assign(provider.providers[0]!, { apis: [provider.at('/'), url.href], apiTokens });
  const id = await provider.signIn();
  for (const rejected of ['none', 'access-token-2'])
    await provider.core.accounts.access(id).accessToken({ url, rejected });
  await provider.signOut(id);
  expect(provider.revoked()).toEqual(expect.arrayContaining(['refresh-token-2', 'refresh-token-3']));
});

test.each([
  ['the same client', {}, 'the-new-secret'],
  ['another client', { clientId: 'other' }, 'the-old-secret'],
])(
  'after a sign-in with a new secret for %s, the earlier one is revoked with its client’s',
  async (_name, change, secret) => {
    const provider = await numbered({ clientAuth: 'client_secret_post', clientSecret: 'the-old-secret' });
    const accountId = await provider.signIn();
    provider.providers[0] = { ...provider.providers[0]!, clientSecret: 'the-new-secret', ...change };
    await provider.signIn({ accountId });
    await provider.signOut(accountId);
    const { body } = provider.requests('/revoke').find(({ body }) => `${body}`.includes('refresh-token-1'))!;
    expect(new URLSearchParams(`${body}`).get('client_secret')).toBe(secret);
  },
);

test('a new secret does not go to the token endpoint of an earlier sign-in', async () => {
  const revocation = { method: 'POST', auth: 'token' };
  const provider = await numbered({ clientAuth: 'client_secret_post', clientSecret: 'old', revocation });
  const entry = provider.providers[0]!;
  delete entry.endpoints.profile;
  const accountId = await provider.signIn();
  const endpoints = { ...entry.endpoints, token: provider.at('/moved') };
  provider.providers[0] = { ...entry, endpoints, clientSecret: 'the-new-secret' };
  Object.assign(provider.routes, { '/moved': provider.routes['/token'], '/revoke': [401] });
  await provider.signOut(await provider.signIn({ accountId }));
  expect(provider.form('/token')).toMatchObject({ grant_type: 'refresh_token', client_secret: 'old' });
});

describe('a refresh that comes back after the sign-out', () => {
  /** Signs in, and holds back the response to a refresh. */
  async function refreshing() {
    const provider = await numbered();
    const accountId = await provider.signIn();
    const issue = provider.routes['/token'];
    const [reached, released] = [Promise.withResolvers(), Promise.withResolvers()];
    provider.routes['/token'] = () => {
      provider.routes['/token'] = issue;
      reached.resolve(undefined);
      return released.promise.then(() => ({ access_token: 'late-access', refresh_token: 'late-refresh' }));
    };
    const late = provider.core.accounts.access(accountId).accessToken({ rejected: 'access-token-1' });
    await reached.promise;
    const finish = () => (released.resolve(undefined), late.catch(() => {}));
    return { provider, accountId, finish };
  }

  test('is revoked though a newer sign-in had replaced its session', async () => {
    const { provider, accountId, finish } = await refreshing();
    await provider.signIn({ accountId });
    await provider.signOut(accountId);
    await finish();
    await expect.poll(provider.revoked).toContain('late-refresh');
  });

  test('is not revoked while a sign-in that may share its grant is under way', async () => {
    const { provider, accountId, finish } = await refreshing();
    await provider.signOut(accountId);
    const { result } = await provider.core.begin();
    result.catch(() => {});
    await finish();
    // This waits for a whole round trip, in which a revocation would have arrived.
    await provider.core.accounts.close().then(() => fetch(provider.at('/me')));
    await fetch(provider.at('/me'));
    expect(provider.revoked()).not.toContain('late-refresh');
    await provider.core.accounts.signIns.cancel();
    await provider.core.accounts.retryRevocations();
    expect(provider.revoked()).toContain('late-refresh');
  });
});

test('pending revocations stop for a sign-in that begins while they are being sent', async () => {
  const provider = await numbered();
  provider.routes['/revoke'] = [503];
  for (const id of [1, 2]) {
    provider.routes['/me'] = { id };
    await provider.signOut(await provider.signIn());
  }
  const sentBefore = provider.revoked().length;
  provider.routes['/revoke'] = async () => {
    provider.routes['/revoke'] = {};
    (await provider.core.begin()).result.catch(() => {});
    return {};
  };
  await provider.core.accounts.retryRevocations();
  expect(provider.revoked().slice(sentBefore)).toEqual(['refresh-token-1', 'access-token-1']);
});

test('the refresh token of an earlier sign-in is revoked in the form that the first vault kept it', async () => {
  const provider = await numbered();
  const id = await provider.signIn();
  const earlierTokens = [{ kind: 'refresh', value: 'an-earlier-token' }];
  provider.core.vault.set(id, { ...provider.core.vault.records.get(id)!, earlierTokens });
  await provider.core.vault.save();
  await provider.restart();
  await provider.signOut(id);
  expect(provider.revoked()).toContain('an-earlier-token');
});

test.each([
  ['unauthorized_client', false],
  ['invalid_token', true],
])('where an earlier sign-in’s revocation gets %s, revoked is %s', async (error, revoked) => {
  const provider = await numbered();
  provider.routes['/revoke'] = ({ body }) => (`${body}`.includes('token-1') ? [400, { error }] : {});
  const accountId = await provider.signIn();
  await provider.signIn({ accountId });
  expect(await provider.signOut(accountId)).toEqual({ revoked });
});

test('a notice names what is left, and another server’s tokens are not sent to the provider', async () => {
  const provider = await numbered();
  const url = provider.at('/partner/');
  const apiTokens = [{ url, grant: 'token_exchange', clientId: 'partner' }];
  Object.assign(provider.providers[0]!, { apis: [provider.at('/'), url], apiTokens });
  provider.routes['/revoke'] = ({ body }) =>
    `${body}`.includes('access-token') ? [400, { error: 'unsupported_token_type' }] : {};
  const id = await provider.signIn();
  await provider.core.accounts.access(id).accessToken({ url: new URL(url), rejected: 'none' });
  await provider.core.accounts.access(id).accessToken({ url: new URL(url), rejected: 'access-token-2' });
  expect(await provider.signOut(id)).toEqual({ revoked: true });
  expect(provider.revoked()).toEqual(['refresh-token-1', 'access-token-1']);
  expect(provider.notices()).toEqual([
    {
      code: 'tokens_left',
      message: expect.stringContaining(
        `: the access token, the token for ${url}, an earlier access token, an earlier refresh token.`,
      ),
    },
  ]);
});

test('a pending revocation is not held up by another provider’s account with no id', async () => {
  const provider = await numbered();
  provider.routes['/me'] = { name: 'Ada' };
  provider.routes['/revoke'] = [503];
  await provider.signOut(await provider.signIn());
  provider.providers.push({ ...provider.providers[0]!, id: 'other' });
  const { url, result } = await provider.core.begin({ providerId: 'other' });
  const state = url.searchParams.get('state');
  await provider.core.accounts.openLink(`com.example.foyer:/oauth/callback/other?code=a-code&state=${state}`);
  const { accountId } = await result;
  provider.routes['/revoke'] = {};
  await provider.restart();
  await provider.core.accounts.retryRevocations();
  expect(provider.revoked().slice(-2)).toEqual(['refresh-token-1', 'access-token-1']);
  expect([...provider.core.vault.records.keys()]).toEqual([accountId]);
});

describe('where only a live access token can revoke', () => {
  async function signedIn() {
    const provider = await numbered({ revocation: { method: 'POST', auth: 'token' } });
    provider.routes['/revoke'] = ({ headers }) => (headers.authorization!.endsWith('token-1') ? [401] : {});
    const sent = () =>
      provider.requests('/revoke').map(({ headers }) => Number(headers.authorization!.at(-1)));
    return { provider, sent, id: await provider.signIn() };
  }

  test.each([
    ['has expired', hour, [2]],
    ['is refused', 0, [1, 2]],
  ])('one that %s is refreshed first', async (_name, sleep, expected) => {
    const { provider, sent, id } = await signedIn();
    provider.core.clock.offset += sleep;
    expect([await provider.signOut(id), sent()]).toEqual([{ revoked: true }, expected]);
  });

  test('the tokens of that refresh are kept if the revocation must wait', async () => {
    const { provider, id } = await signedIn();
    provider.core.clock.offset += hour;
    provider.routes['/revoke'] = [503];
    expect(await provider.signOut(id)).toEqual({ revoked: false });
    provider.routes['/revoke'] = {};
    provider.core.clock.offset += hour;
    await provider.restart();
    await provider.core.accounts.retryRevocations();
    expect([provider.form('/token').refresh_token, provider.core.vault.records.size]).toEqual([
      'refresh-token-2',
      0,
    ]);
  });
});

test('an empty secret is sent as Basic with an empty password, to each endpoint', async () => {
  const provider = await numbered({ clientAuth: 'client_secret_basic', clientSecret: '' });
  const id = await provider.signIn();
  await provider.restart();
  await provider.core.accounts.access(id).accessToken({ rejected: 'access-token-1' });
  await provider.signOut(id);
  const requests = [...provider.requests('/token'), ...provider.requests('/revoke')];
  expect(requests.map(({ headers }) => headers.authorization)).toEqual(
    Array(5).fill(`Basic ${btoa('desktop:')}`),
  );
});
