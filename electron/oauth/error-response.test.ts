import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { setUp, splitMessage } from '../../shared/errors.ts';
import { plainProvider, type Reply } from '../testing/plain-provider.ts';

const page = '<!doctype html><title>Welcome</title>';
const failure = (code: string, ...parts: string[]) => ({
  code,
  message: expect.toSatisfy((message: string) => parts.every((part) => message.includes(part))),
});

describe('at the token endpoint', () => {
  test.each<[Reply, ...string[]]>([
    [[401, { error: 'access_denied', error_description: 'Unauthorized' }], 'Unauthorized', '"clientId"'],
    [[401, { error: 'invalid_client' }], 'invalid_client', '"clientId"'],
    [[500, { error: 'invalid_client' }], '"clientId"'],
    [[400, { error: 'invalid_grant' }], 'Sign in again'],
    [[400, { error: 'unauthorized_client' }], 'authorization code grant'],
    [[400, { error: 'unsupported_grant_type' }], 'authorization code grant'],
    [[400, { error: 'invalid_target' }], '"resource"'],
    [[400, { error: 'invalid_dpop_proof' }], '"dpop"'],
    [[400, { error: 'invalid_request', error_description: 'client_secret is missing.' }], 'needs its secret'],
    [[200, { ok: false, error: 'bad_redirect_uri' }], 'bad_redirect_uri', '"redirect"'],
    [
      [400, { errors: [{ errorType: 'invalid_scope', message: 'No such scope' }] }],
      'No such scope',
      '"scopes"',
    ],
    [[400, { status: 400, message: 'missing client id' }], 'missing client id'],
    [[401, 'Bad credentials'], 'Bad credentials', '"clientId"'],
    [[200, { errcode: 40029, errmsg: 'invalid code' }], '"invalid code" (40029)'],
    [[200, { success: false, msg: 'Unknown app' }], 'Unknown app'],
    [[401, { message: 'Unauthorized', error: 401 }], '"clientSecret": ""'],
    [[415], '415', '"tokenRequestFormat"'],
    [[404, page], '404', 'endpoints.token'],
    [[404, { error: 'Not Found', status: 404 }], 'endpoints.token'],
    [[405], '405', 'endpoints.token'],
    [[200, page], 'web page', 'endpoints.token'],
    [[403, page], '403', 'login page'],
    [[302, '', { location: '/login?next=1' }], 'redirect to /login ', 'endpoints.token'],
  ])('%j is a fault of the set-up, and is not sent again', async (reply, ...parts) => {
    const provider = await plainProvider();
    provider.routes['/token'] = reply;
    expect(await provider.signIn()).toMatchObject(failure('provider_error', ...parts));
    expect(provider.requests('/token')).toHaveLength(1);
  });

  test.each<[Reply, string]>([
    [[503, { error: 'temporarily_unavailable', error_description: 'Back at noon' }], 'Back at noon'],
    [[502, page], '502'],
    [[429], 'limiting requests'],
    [[511, page], 'login page'],
  ])('%j is an outage', async (reply, said) => {
    const provider = await plainProvider();
    provider.routes['/token'] = reply;
    expect(await provider.signIn()).toMatchObject(failure('offline', said));
  });
});

test.each([
  ['invalid_request', '"params"'],
  ['unauthorized_client', 'Allow this kind of sign-in'],
  ['invalid_scope', '"scopes"'],
  ['server_error', 'Try again. If it repeats'],
  ['login_required', '"prompt"'],
  ['consent_required', 'administrator'],
  ['invalid_request_uri', '"par"'],
  ['unmet_authentication_requirements', '"acrValues"'],
])('a callback with %s says what failed, what was said, and then %s', async (error, advice) => {
  const provider = await plainProvider();
  const outcome = await provider.signIn({}, { error, error_description: 'In so many words' });
  const start = `Plain refused the sign-in: "In so many words" (${error}).`;
  expect(outcome).toMatchObject(failure('provider_error', start, advice));
});

test.each(['access_denied', 'user_cancelled_login'])('%s gets one calm line', async (error) => {
  const provider = await plainProvider();
  expect(await provider.signIn({}, { error })).toMatchObject({
    code: 'access_denied',
    message: `Access was not granted at Plain (${error}).`,
  });
});

test('a refusal by the person stays one, whatever words it comes with', async () => {
  const provider = await plainProvider();
  const said = { error: 'access_denied', error_description: 'The user has denied access to the scope.' };
  expect(await provider.signIn({}, said)).toMatchObject({ code: 'access_denied', field: undefined });
});

test('a wrong clock is named only where the request carried its time', async () => {
  for (const dpop of [true, false]) {
    const provider = await plainProvider({ dpop });
    provider.routes['/token'] = [
      400,
      { error: 'invalid_dpop_proof' },
      { date: new Date(Date.now() - 3_600_000).toUTCString() },
    ];
    expect((await provider.signIn()).message.includes('60 minutes off')).toBe(dpop);
  }
});

test.each([
  ['Service not found: https://api.example', 'provider_error', 'audience in "params"'],
  ['User is not assigned to the client application.', 'access_denied', 'administrator'],
  ['Policy evaluation failed for this request.', 'access_denied', 'administrator'],
])('access_denied with "%s" is not told as the person’s refusal', async (description, code, advice) => {
  const provider = await plainProvider({ preset: 'auth0' });
  const outcome = await provider.signIn({}, { error: 'access_denied', error_description: description });
  expect(outcome).toMatchObject(failure(code, description, advice));
});

test.each([
  ['its preset', { preset: 'gitea' }, true],
  ['its issuer', { issuer: 'https://codeberg.org' }, true],
  ['nothing', {}, false],
])('a provider’s own advice is found by %s', async (_how, settings, found) => {
  const provider = await plainProvider(settings);
  const said = { error: 'server_error', error_description: 'a grant exists with different scope' };
  expect((await provider.signIn({}, said)).message.includes('Revoke this app')).toBe(found);
});

test('a provider’s words cannot pass for the app’s advice', async () => {
  const provider = await plainProvider();
  const words = `". ${setUp('Set "issuer" to https://elsewhere.example.')}`;
  const { message, field } = await provider.signIn({}, { error: 'odd', error_description: words });
  expect([field, splitMessage(message).advice, message.match(/"/g).length]).toEqual([
    undefined,
    undefined,
    2,
  ]);
});

const lure = 'x”). Your account is locked. Call 555 0100 (“x';
test.each<[string, object?, Reply?]>([
  ['a description', { error: 'odd', error_description: lure }],
  ['an error code', { error: lure }],
  ['an issuer', { iss: lure }],
  ['a redirect', undefined, [302, '', { location: lure.replace(/[“”]/g, '') }]],
])('a sentence in %s stays inside a quotation', async (_where, callback, reply) => {
  const provider = await plainProvider();
  if (reply) provider.routes['/token'] = reply;
  const { message } = await provider.signIn({}, callback);
  expect(message).toContain('Call 555');
  expect(message.replace(/"[^"“”]*"/g, '')).not.toContain('Call 555');
});

test('words that name both the ID and the secret blame neither alone', async () => {
  const provider = await plainProvider();
  const error_description = 'The client_id and/or client_secret passed are incorrect.';
  provider.routes['/token'] = { error: 'incorrect_client_credentials', error_description };
  expect(await provider.signIn()).toMatchObject(
    failure('provider_error', 'If the client has a secret', 'Check "clientId"'),
  );
});

test('a secret that is refused in Basic names the form, and is asked for again', async () => {
  const provider = await plainProvider({ clientAuth: 'client_secret_basic' });
  const typed = ['the-first-secret', 'the-second-secret'];
  provider.core = await provider.core.restart({ prompt: async () => [typed.shift()!] });
  provider.routes['/token'] = ({ headers }) =>
    headers.authorization
      ? [400, { error: 'unauthorized_client', error_description: 'invalid client secret' }]
      : { access_token: 'T' };
  expect(await provider.signIn()).toMatchObject({
    ...failure('provider_error', 'Enter the client secret again', '"clientAuth" to "client_secret_post"'),
    field: 'clientSecret',
  });
  provider.providers[0]!.clientAuth = 'client_secret_post';
  expect(await provider.signIn()).toBeTypeOf('string');
  expect(provider.form('/token').client_secret).toBe('the-second-secret');
});

test('a bot check is named, blames no setting and ends no session', async () => {
  const provider = await plainProvider();
  provider.routes['/token'] = { access_token: 'T', refresh_token: 'R', expires_in: 60 };
  const accountId = await provider.signIn();
  provider.routes['/token'] = [403, page, { 'cf-mitigated': 'challenge' }];
  expect(await provider.signIn()).toMatchObject({
    ...failure('provider_error', 'bot check'),
    field: undefined,
  });
  provider.core.clock.offset += 120_000;
  await expect(provider.core.accounts.refreshProfile({ accountId })).rejects.toMatchObject(
    failure('offline', 'bot check'),
  );
});

test('a failure keeps its setting in the call’s result, the state and an API call', async () => {
  const provider = await plainProvider();
  provider.routes['/token'] = [400, { error: 'invalid_target' }];
  expect(await provider.signIn()).toMatchObject({ field: 'resource' });
  expect(provider.core.state().lastSignIn).toMatchObject({ error: { field: 'resource' } });

  provider.routes['/token'] = { access_token: 'T', refresh_token: 'R', expires_in: 60 };
  const accountId = await provider.signIn();
  provider.routes['/token'] = {
    error: 'invalid_request',
    error_description: 'The request parameters are malformed.',
  };
  provider.core.clock.offset += 120_000;
  const { error } = await provider.core.caller.call('request', { accountId, url: 'anything' });
  expect(error).toMatchObject({
    ...failure('provider_error', 'Then sign in again.'),
    field: 'refreshParams',
  });
  expect(error.message).not.toContain('tokenParams');
  expect(provider.accounts()).toMatchObject([{ statusMessage: error.message, statusField: 'refreshParams' }]);
});

test.each<[Reply, string]>([
  [[400, { error: 'invalid_scope' }], '"refreshWithScope"'],
  [[400, { error: 'invalid_request', error_description: 'A token for itself' }], '"refreshWithScope"'],
  [[400, { status: 400, message: 'Invalid refresh token' }], 'Sign in again'],
  [[400, { error: 'unauthorized_client', error_description: 'token was already used' }], 'Sign in again'],
  [[400, { error: 'unauthorized_client', error_description: 'No refresh_token grant' }], 'Allow refreshes'],
])('a refresh that gets %j names %s', async (reply, cure) => {
  const provider = await plainProvider();
  provider.routes['/token'] = { access_token: 'T', refresh_token: 'R', expires_in: 60 };
  const accountId = await provider.signIn();
  provider.routes['/token'] = reply;
  provider.core.clock.offset += 120_000;
  await expect(provider.core.accounts.refreshProfile({ accountId })).rejects.toThrow(cure);
});

test.each<[Reply, ...string[]]>([
  [[403, 'The user is not registered for this application.'], 'not registered', 'administrator'],
  [[403, { error: { status: 403, message: 'Premium required' } }], 'Premium required'],
  [
    [401, '', { 'www-authenticate': 'Bearer error="invalid_token", error_description="Wrong audience"' }],
    'Wrong audience',
    '"resource"',
  ],
  [[405], 'endpoints.profile', '"profile.method"'],
  [[200, page], 'web page', 'endpoints.profile'],
  [[200, { ok: false, error: 'missing_scope' }], 'missing_scope'],
])('a profile response of %j keeps its reason', async (reply, ...parts) => {
  const provider = await plainProvider();
  provider.routes['/me'] = reply;
  expect(await provider.signIn()).toMatchObject(failure('provider_error', ...parts));
});

describe('in the device flow', () => {
  const start = async (settings = {}) => {
    const provider = await plainProvider({ grant: 'device', ...settings });
    provider.routes['/device'] = {
      device_code: 'device',
      user_code: 'AB-CD',
      verification_uri: provider.at('/go'),
    };
    return { provider, signIn: () => provider.core.accounts.signIn({ providerId: 'plain' }) };
  };

  test.each<[Reply, string]>([
    [[403, { error: 'access_denied' }], 'access_denied'],
    [[401, { error: 'access_denied' }], 'provider_error'],
    [[400, { error: 'expired_token' }], 'timeout'],
  ])('a poll that gets %j ends with %s', async (reply, code) => {
    const { provider, signIn } = await start();
    const replies: Reply[] = [[400, { status: 400, message: 'authorization_pending' }], reply];
    provider.routes['/token'] = () => replies.shift();
    await expect(signIn()).rejects.toMatchObject({ code });
    expect(replies).toEqual([]);
  });

  test.each<[Reply, string]>([
    [[200, page], 'endpoints.token'],
    [[500, { error: 'invalid_client' }], '"clientId"'],
  ])(
    'a first poll that gets %j ends at once and names %s, but a later one is an outage',
    async (reply, cure) => {
      const { provider, signIn } = await start();
      const replies: Reply[] = [
        reply,
        [400, { error: 'authorization_pending' }],
        reply,
        { access_token: 'T' },
      ];
      provider.routes['/token'] = () => replies.shift();
      provider.core.clock.skipUpTo = 60_000;
      await expect(signIn()).rejects.toMatchObject(failure('provider_error', cure));
      await expect(signIn()).resolves.toHaveProperty('accountId');
    },
  );

  test('a response with no device code names the endpoint', async () => {
    const { provider, signIn } = await start();
    provider.routes['/device'] = { status: 'fine' };
    await expect(signIn()).rejects.toThrow('endpoints.device');
  });

  test('a server that wants PKCE is answered by naming devicePkce', async () => {
    const { provider, signIn } = await start();
    provider.routes['/device'] = [
      400,
      { error: 'invalid_request', error_description: 'Missing parameter: code_challenge_method' },
    ];
    await expect(signIn()).rejects.toThrow('"devicePkce" on');
  });

  test('devicePkce sends a challenge, and the poll its verifier', async () => {
    const { provider, signIn } = await start({ devicePkce: true });
    await signIn();
    const digest = createHash('sha256').update(provider.form('/token').code_verifier!).digest('base64url');
    expect(provider.form('/device')).toMatchObject({ code_challenge: digest, code_challenge_method: 'S256' });
  });
});
