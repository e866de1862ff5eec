// A message may name a setting only if that setting takes part in the step that failed.
import { generateKeyPairSync } from 'node:crypto';
import { globSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { splitMessage } from '../../shared/errors.ts';
import { settingAt } from '../../shared/provider-settings.ts';
import { plainProvider } from '../testing/plain-provider.ts';
import { errorCodes } from '../trace.ts';
import { failureIn, toOAuthError } from './error-response.ts';
import { jwtPayload } from './json.ts';

const namedIn = (text = '') => [...text.matchAll(/"([\w.]+)"/g)].map(([, key]) => key).filter(settingAt);

const descriptions = [
  '',
  'invalid client secret',
  'Client authentication failed',
  'Unrecognized client_id',
  'code_challenge is missing',
  'redirect_uri does not match',
  'The user is not assigned',
  'unsupported prompt value',
  'DPoP proof required',
  'Pushed Authorization Request is only allowed',
  'unsupported response_mode',
  'unknown scope',
  'wrong audience',
  'bad refresh token',
  'a parameter is missing',
];
const responses = [
  ...[...errorCodes, 'odd'].flatMap((error) =>
    descriptions.map((error_description) => [400, { error, error_description }]),
  ),
  ...[302, 400, 401, 403, 404, 405, 415].map((status) => [status, {}]),
];

const key = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey.export({
  type: 'pkcs8',
  format: 'pem',
});
const withSecret = { clientAuth: 'client_secret_basic', clientSecret: 'the-first-secret' };
const withKey = { clientAuth: 'private_key_jwt', clientSecret: key };
const api = { url: 'https://orders.example/', grant: 'token_exchange', scopes: ['orders'] };

/** Lists the settings that any refusal at this step names. */
function namedAt(step) {
  const clients = [{ clientAuth: 'none' }, { clientAuth: 'client_secret_post' }, withSecret, withKey];
  const messages = clients.flatMap((settings) => {
    const client = {
      settings: { name: 'P', clientId: 'c', ...settings },
      server: { endpoints: {} },
      clock: Date,
      api: step === 'exchange' ? api : undefined,
    };
    return responses.map(([status, json]) =>
      step === 'callback'
        ? json.error &&
          toOAuthError({ client, step }, { error: json.error, description: json.error_description })
        : failureIn({ client, step }, { status, json, headers: {}, text: JSON.stringify(json) }),
    );
  });
  return [...new Set(messages.flatMap((error) => namedIn(splitMessage(error?.message ?? '').advice)))];
}

/** For each setting: what else must be set for it to count, and a change to it. */
const changes = {
  clientId: [{}, { clientId: 'other' }],
  clientSecret: [withSecret, { clientSecret: 'another-secret' }],
  clientAuth: [withSecret, { clientAuth: 'client_secret_post' }],
  keyId: [withKey, { keyId: 'k' }],
  assertionAudience: [{ ...withKey, issuer: 'https://id.example' }, { assertionAudience: 'endpoint' }],
  redirect: [{}, { redirect: 'com.example.foyer:/oauth/callback/plain/' }],
  responseMode: [{}, { responseMode: 'query' }],
  scopes: [{}, { scopes: ['write'] }],
  resource: [{}, { resource: ['urn:other'] }],
  prompt: [{}, { prompt: 'consent' }],
  chooseAccountPrompt: [{}, { chooseAccountPrompt: 'other' }],
  offlineConsent: [{ scopes: ['openid', 'offline_access'] }, { offlineConsent: false }],
  acrValues: [{}, { acrValues: ['mfa'] }],
  params: [{}, { params: { a: 'b' } }],
  tokenParams: [{}, { tokenParams: { a: 'b' } }],
  refreshParams: [{}, { refreshParams: { a: 'b' } }],
  tokenRequestFormat: [{}, { tokenRequestFormat: 'json' }],
  refreshWithRedirectUri: [{}, { refreshWithRedirectUri: true }],
  refreshWithScope: [{}, { refreshWithScope: true }],
  devicePkce: [{}, { devicePkce: true }],
  dpop: [{}, { dpop: true }],
  par: [{ par: true }, { par: false }],
  tokenPlacement: [{}, { tokenPlacement: { header: 'x-token', prefix: '' } }],
  'profile.method': [{}, { profile: { method: 'POST' } }],
  apis: [{}, { apiTokens: [{ ...api, scopes: ['other'] }] }],
};

const grantAt = {
  push: { par: true },
  device: { grant: 'device' },
  poll: { grant: 'device' },
  service: { grant: 'client_credentials' },
};
const endpointAt = { push: 'pushedAuthorization', device: 'device', profile: 'profile' };

/** Signs in twice, refreshes and exchanges a token. Gives what was sent at one step, less what is random. */
async function sentAt(step, settings) {
  const provider = await plainProvider({ apis: [api.url], apiTokens: [api], ...grantAt[step], ...settings });
  const { core, routes, at } = provider;
  provider.providers[0].endpoints.pushedAuthorization = at('/par');
  routes['/par'] = [201, { request_uri: 'urn:pushed' }];
  routes['/device'] = { device_code: 'd', user_code: 'u', verification_uri: at('/go') };
  routes['/token'] = { access_token: 'T', refresh_token: 'R', expires_in: 60 };
  let accountId;
  for (let round = 0; round < 2; round++) {
    const result = core.accounts.signIn({ providerId: 'plain' });
    if (!grantAt[step]?.grant) {
      const url = await core.until(() => core.opened[round]);
      const state = url.searchParams.get('state') ?? provider.form('/par').state;
      await core.accounts.openLink(`com.example.foyer:/oauth/callback/plain?code=c&state=${state}`);
    }
    ({ accountId } = await result);
  }
  const requests = {
    callback: core.opened.map(({ search }) => ({ body: search, headers: {} })),
    push: provider.requests('/par'),
    device: provider.requests('/device'),
    profile: provider.requests('/me'),
  };
  if (step === 'refresh' || step === 'exchange') {
    core.clock.offset += 120_000;
    await core.accounts.access(accountId).credential(step === 'exchange' ? new URL(api.url) : undefined);
  }
  const assertion = (jwt) => [jwt.split('.')[0], jwtPayload(jwt).aud.startsWith(at(''))];
  return (requests[step] ?? provider.requests('/token').slice(-1)).map(({ method, headers, body }) => [
    method,
    headers.authorization,
    'dpop' in headers,
    String(body)
      .replace(/(state|nonce|code_challenge|code_verifier|dpop_jkt)=[^&]*/g, '$1')
      .replace(/client_assertion=([^&]*)/, (_all, jwt) => assertion(jwt)),
  ]);
}

/** A code or a token stands for what the person's authorization asked, though these requests do not repeat it. */
const inherited = { code: ['scopes'], poll: ['scopes', 'params'], profile: ['scopes', 'resource'] };

test.each(['callback', 'push', 'device', 'code', 'poll', 'service', 'refresh', 'exchange', 'profile'])(
  'changing a setting that a refusal at the %s step names changes what that step sends',
  async (step) => {
    const idle = [];
    const named = namedAt(step);
    for (const name of named) {
      if (inherited[step]?.includes(name) || name === `endpoints.${endpointAt[step] ?? 'token'}`) continue;
      const [base, change] = changes[name];
      const [before, after] = await Promise.all(
        [base, { ...base, ...change }].map((each) => sentAt(step, each)),
      );
      if (JSON.stringify(before) === JSON.stringify(after)) idle.push(name);
    }
    expect(named.length).toBeGreaterThan(2);
    expect(idle).toEqual([]);
    // Were a request to differ from itself, every setting would seem to take part.
    for (const settings of [{ dpop: true }, withKey])
      expect(await sentAt(step, settings)).toEqual(await sentAt(step, settings));
  },
);

test('those refusals reach every setting that the advice can name', () => {
  const reached = ['callback', 'device', 'code', 'refresh', 'exchange', 'profile'].flatMap(namedAt);
  const source = readFileSync(new URL('advice.ts', import.meta.url), 'utf8');
  expect(namedIn(source).filter((name) => !reached.includes(name))).toEqual([]);
});

test('a failed check names only the settings that the check reads, or that ask for what it judges', () => {
  const named = globSync('electron/{oauth,sign-in}/**/*.ts', { exclude: (file) => /test|advice/.test(file) })
    .map((file) => [file.split(/[\\/]/).at(-1), [...new Set(namedIn(readFileSync(file, 'utf8')))].sort()])
    .filter(([, keys]) => keys.length > 0);
  expect(Object.fromEntries(named)).toEqual({
    'authorization.ts': ['endpoints.pushedAuthorization', 'par'],
    'callback.ts': ['issuer'],
    'complete.ts': ['endpoints.profile', 'profile.id'],
    'device-code.ts': ['endpoints.device'],
    'grants.ts': ['responseMode'],
    'http-status.ts': ['profile.method'],
    'id-token.ts': ['clientId', 'issuer', 'issuerAliases', 'maxAge', 'scopes'],
    'return-routes.ts': ['redirect'],
    'signature.ts': ['endpoints.jwks', 'issuer'],
    'steps.ts': ['grant'],
    'token-response.ts': ['dpop', 'endpoints.token', 'scopes', 'tokenResponsePath'],
  });
});
