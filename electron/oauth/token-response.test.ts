import { UnsecuredJWT } from 'jose';
import { expect, test } from 'vitest';
import { plainProvider } from '../testing/plain-provider.ts';

const botAndUser = {
  access_token: 'bot-token',
  token_type: 'bot',
  authed_user: {
    access_token: 'user-token',
    token_type: 'user',
    scope: 'read',
    refresh_token: 'r',
    expires_in: 60,
  },
};
const inAnHour = () => Math.round(Date.now() / 1000) + 3600;

test('takes the token under tokenResponsePath, and a flat one at refresh', async () => {
  const provider = await plainProvider({ tokenResponsePath: 'authed_user', scopeParam: 'user_scope' });
  provider.routes['/token'] = botAndUser;
  const id = await provider.signIn();
  expect(provider.core.opened[0]!.search).toMatch(/[?&]user_scope=read/);
  expect(provider.requests('/me')[0]!.headers.authorization).toBe('Bearer user-token');
  expect(provider.accounts()).toMatchObject([{ grantedScopes: ['read'], refreshable: true }]);

  provider.routes['/token'] = { access_token: 'renewed-token', token_type: 'user' };
  provider.core.clock.offset += 120_000;
  await provider.core.accounts.refreshProfile({ accountId: id });
  expect(provider.requests('/me')[1]!.headers.authorization).toBe('Bearer renewed-token');
});

test.each([
  ['"tokenResponsePath": "authed_user"', {}, botAndUser],
  ['"tokenResponsePath": "data.auth"', {}, { data: { auth: { access_token: 'nested' } } }],
  ['"tokenResponsePath": "data.0"', {}, { data: [{ access_token: 'nested' }] }],
  ['under authed_user', { tokenResponsePath: 'authed_user' }, { ...botAndUser, authed_user: { id: 'U1' } }],
  ['bearer or DPoP', {}, { access_token: 'token', token_type: 'MAC' }],
  ['"dpop" on', {}, { access_token: 'token', token_type: 'DPoP' }],
  ['only an ID token', {}, { id_token: 'a.b.c', token_type: 'Bearer' }],
  ['not ASCII', {}, { access_token: 'a\r\nb' }],
  ['endpoints.token', {}, { access_token: null }],
])('uses no token that may be the wrong one, and says %s', async (cure, settings, response) => {
  const provider = await plainProvider(settings);
  provider.routes['/token'] = response;
  expect(await provider.signIn()).toMatchObject({
    code: 'invalid_response',
    message: expect.stringContaining(cure),
  });
  expect(provider.requests('/me')).toEqual([]);
});

test.each([
  ['a type of its own', { access_token: 'T', token_type: 'User Access Token' }, 'T'],
  ['names in camel case', { accessToken: 'T', tokenType: 'bearer' }, 'T'],
  ['nulls and a list', { access_token: 'T', token_type: null, refresh_token: null, scope: ['read'] }, 'T'],
  ['an error that says "ok"', { access_token: 'T', error: { code: 'ok', message: '' } }, 'T'],
  ['a code for success', { access_token: 'T', errorCode: 200, error: {} }, 'T'],
  ['a warning', { access_token: 'T', errors: [{ message: 'A scope is deprecated' }] }, 'T'],
  ['a line break after the token', { access_token: 'T\n' }, 'T'],
  ['the scheme before the token', { access_token: 'Bearer T' }, 'T'],
  ['a list around it', '[{"access_token":"T"}]', 'T'],
  ['a form with bare spaces', 'access_token=T&scope=read write', 'T'],
  ['a long number', '{"access_token":123456789012345678901}', '123456789012345678901'],
  ['a form', 'access_token=T&scope=read', 'T'],
])('reads a token response with %s', async (_name, response, token) => {
  const provider = await plainProvider();
  provider.routes['/token'] = response;
  await provider.signIn();
  expect(provider.requests('/me')[0]!.headers.authorization).toBe(`Bearer ${token}`);
});

test.each([
  ['text', () => ({ expires_in: '3600' })],
  ['expires', () => ({ expires: 3600 })],
  ['a date in expires_in', () => ({ expires_in: inAnHour() })],
  ['expires_at beside an empty expires_in', () => ({ expires_in: '', expires_at: inAnHour() })],
  ['expires_at', () => ({ expires_at: inAnHour() })],
  ['expires_at in milliseconds', () => ({ expires_at: inAnHour() * 1000 })],
  ['expires_at in ISO 8601', () => ({ expires_at: new Date(inAnHour() * 1000).toISOString() })],
  [
    'a JWT from a server whose clock is wrong',
    () => ({ access_token: new UnsecuredJWT({ iat: 100, exp: 3700 }).encode() }),
  ],
])('learns when the token expires from %s', async (_name, fields) => {
  const provider = await plainProvider();
  provider.routes['/token'] = { access_token: 'T', ...fields() };
  await provider.signIn();
  expect(provider.accounts()[0]!.tokenExpiresAt! / 1000).toBeCloseTo(inAnHour(), -2);
});

test('keeps nested tokens out of a profile that is read from the token response', async () => {
  const provider = await plainProvider({ profile: { from: 'token_response' } });
  provider.routes['/token'] = { access_token: 'T', bot: { bot_access_token: 'other-secret', name: 'Robo' } };
  await provider.signIn();
  expect(provider.accounts()[0]!.profile.claims.bot).toEqual({ name: 'Robo' });
});

test('keeps a token that is quoted in the scope from the window', async () => {
  const provider = await plainProvider();
  provider.routes['/token'] = { access_token: 'the-access-token', scope: 'read for:the-access-token' };
  await provider.signIn();
  expect(provider.accounts()[0]!.grantedScopes).toEqual(['read', 'for:[hidden]']);
});
