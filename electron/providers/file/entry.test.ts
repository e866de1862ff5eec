import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { providerSettings } from '../../../shared/provider-settings.ts';
import { resolveEntry } from './entry.ts';
import { presets } from '../presets/fill.ts';
import { settingsOf } from '../../provider-setup/window-entry.ts';

const acme = { id: 'acme', issuer: 'https://id.acme.example', clientId: 'desktop' };
const plain = { authorization: 'https://p.example/authorize', token: 'https://p.example/token' };
const faultsOf = (change) => resolveEntry({ ...acme, ...change }).faults?.map(({ message }) => message);
const orders = 'https://orders.example';
const ordersWith = (token) => ({ apis: [{ url: orders, token }] });
const relay = { redirect: 'https://acme.example/callback', redirectRelay: true };
const preset = (name: string, more = {}) => ({ preset: name, issuer: undefined, ...more });

test('a bare issuer gets the defaults', () => {
  expect(settingsOf(acme)).toStrictEqual({
    ...acme,
    name: 'acme',
    grant: 'code',
    clientAuth: 'none',
    discovery: true,
    endpoints: {},
    redirect: 'scheme',
    scopes: ['openid', 'profile', 'email'],
    apis: [],
  });
});

test.each([
  [{ scopes: ' openid,  profile email' }, { scopes: ['openid', 'profile', 'email'] }],
  [{ scopes: ['openid profile', ' a,b ', 'openid', ''] }, { scopes: ['openid', 'profile', 'a,b'] }],
  [{ scopes: [] }, { scopes: [] }],
  [
    { maxAge: ' 3600', dpop: 'True', par: 'false' },
    { maxAge: 3600, dpop: true, par: false },
  ],
  [
    { name: 'true', loginHint: '42' },
    { name: 'true', loginHint: '42' },
  ],
  ...[403, '403', ['403']].map((refreshOnStatus) => [{ refreshOnStatus }, { refreshOnStatus: [403] }]),
  [
    { profile: { method: 'post' }, grant: 'Device' },
    { profile: { method: 'POST' }, grant: 'device' },
  ],
  [relay, relay],
  [
    { issuer: 'id.acme.example/t', apis: 'orders.example' },
    { issuer: `${acme.issuer}/t`, apis: [orders] },
  ],
  [{ issuer: `${acme.issuer}/pool/.well-known/jwks.json` }, { issuer: `${acme.issuer}/pool` }],
  [
    { issuer: `${acme.issuer}/.well-known/openid-configuration?p=a` },
    { issuer: acme.issuer, discoveryUrl: `${acme.issuer}/.well-known/openid-configuration?p=a` },
  ],
  [
    {
      apis: [
        'https://a.example/',
        { url: 'https://b.example/' },
        { url: orders, token: { scopes: 'a, b', resource: orders, audience: '' } },
      ],
    },
    {
      apis: ['https://a.example/', 'https://b.example/', orders],
      apiTokens: [{ url: orders, grant: 'refresh_token', scopes: ['a', 'b'], resource: [orders] }],
    },
  ],
  [
    ordersWith({ grant: 'jwt_bearer', endpoint: plain.token, clientId: 7 }),
    { apiTokens: [{ grant: 'jwt_bearer', endpoint: plain.token, clientId: '7' }] },
  ],
  [
    { apis: 'https://a.example/, https://b.example/v1' },
    { apis: ['https://a.example/', 'https://b.example/v1'] },
  ],
  [
    { clientId: ' \u200bdesktop\t', ' name ': '\u00a0Acme ' },
    { clientId: 'desktop', name: 'Acme' },
  ],
  [{ clientId: 1234567 }, { clientId: '1234567' }],
  [
    { name: null, clientSecret: '', redirect: 'Loopback' },
    { name: 'acme', clientAuth: 'none', redirect: 'loopback' },
  ],
  [{ name: 'Ac\u202eme' }, { name: 'Acme' }],
  [{ clientSecret: '', clientAuth: 'client_secret_basic' }, { clientSecret: '' }],
  [{ clientSecret: '', clientAuth: 'client_secret_basic', preset: 'gitlab' }, { clientSecret: '' }],
  [{ clientSecret: '' }, { clientAuth: 'none' }],
  [{ refreshParams: { client_key: 7 } }, { refreshParams: { client_key: '7' } }],
  [
    { preset: 'gitea', host: 'a.example', access: 'write' },
    { scopes: expect.arrayContaining(['write:repository']) },
  ],
  [
    { preset: 'gitea', host: 'a.example', access: 'read' },
    { scopes: expect.arrayContaining(['read:repository']) },
  ],
  [{ clientSecret: 's' }, { clientAuth: 'client_secret_basic' }],
  [{ grant: 'client_credentials' }, { clientAuth: 'client_secret_basic', scopes: [] }],
  [
    { issuer: null, endpoints: plain },
    { discovery: false, scopes: [] },
  ],
  [{ endpoints: plain }, { discovery: false, scopes: [] }],
  [{ endpoints: plain, scopes: 'openid' }, { discovery: true }],
  [{ params: { a: 1, b: true } }, { params: { a: '1', b: 'true' } }],
  [
    { tokenPlacement: { prefix: 'Token' } },
    { tokenPlacement: { header: 'Authorization', prefix: 'Token ' } },
  ],
  [{ tokenPlacement: { header: 'X-Key' } }, { tokenPlacement: { header: 'X-Key', prefix: '' } }],
  [{ profile: { name: 'first last' } }, { profile: { name: ['first last'] } }],
  [{ issuer: 'http://localhost:8080', apis: ['http://[::1]:9/'] }, { issuer: 'http://localhost:8080' }],
  [{ apis: ['http://localhost:3000/'] }, { apis: ['http://localhost:3000/'] }],
  [{ redirect: 'some-app://oauth_redirect' }, { redirect: 'some-app://oauth_redirect' }],
  [preset('GitHub', { grant: 'device' }), { preset: 'github', clientAuth: 'none' }],
  [preset('gitlab', { clientSecret: 's' }), { clientAuth: 'client_secret_post' }],
  [preset('auth0', { issuer: 'https://a.example', apis: [] }), { issuer: 'https://a.example' }],
  [
    preset('keycloak', { host: 'http://localhost:8080/realms/x', realm: 'a b' }),
    { issuer: 'http://localhost:8080/realms/a%20b' },
  ],
  [
    preset('spotify', { endpoints: { token: plain.token } }),
    { endpoints: { token: plain.token, profile: expect.any(String) } },
  ],
  [preset('google', { name: '{id}', params: { hd: '{id}' } }), { name: '{id}', params: { hd: '{id}' } }],
])('reads %j', (change, expected) => {
  expect(settingsOf({ ...acme, ...change })).toMatchObject(expected);
});

test.each([
  [{ clientId: undefined, client_id: 'x' }, '"client_id" is not a setting. Did you mean "clientId"?'],
  [{ scope: 'a' }, 'Did you mean "scopes"?'],
  [{ isuser: 'a' }, 'Did you mean "issuer"?'],
  [{ redirectUri: 'a' }, 'Did you mean "redirect"?'],
  [{ jwks_uri: 'a' }, 'Did you mean "jwks" inside "endpoints"?'],
  [{ endpoints: { tokne: 'a' } }, 'Did you mean "token"?'],
  [{ colour: 'red' }, '"colour" is not a setting. Remove it.'],
  [{ constructor: 1 }, '"constructor" is not a setting'],
  [{ grant: 'authorization_code' }, 'Did you mean "code"?'],
  [{ grant: 'password' }, 'The password grant is refused: it shows the app the password'],
  [{ password: 'p' }, 'The password grant is refused'],
  [{ redirect: 'webview' }, 'Sign-in inside a web view is refused: the app could read the password'],
  [{ useWebView: true }, 'Sign-in inside a web view is refused'],
  [{ redirect: 'lopback' }, 'Did you mean "loopback"?'],
  [{ id: '../x' }, '"id" must be 1 to 64'],
  [{ clientId: ' ' }, '"clientId" is missing'],
  [{ clientId: 2 ** 60 }, 'put it in quotes'],
  [{ dpop: 'yes' }, '"dpop" must be true or false'],
  [{ scopes: ['a"b'] }, '"scopes" must be ASCII'],
  [{ issuer: 'acme' }, '"issuer" is not a whole URL'],
  [{ issuer: 'https://id.acme.example/?p=1' }, 'no ? part'],
  [{ discoveryUrl: 'http://id.acme.example/metadata' }, 'must be https'],
  [{ maxAge: '1 hour' }, 'must be a number of seconds'],
  [{ maxAge: '1.000' }, 'must be a number of seconds'],
  [{ refreshOnStatus: [200] }, 'from 400 to 599'],
  [{ tokenResponsePath: 'a..b' }, 'must be a dotted path'],
  [{ profile: { method: 'PUT' } }, '"profile.method" must be one of'],
  [{ scopeParam: 'state' }, 'sets to something else'],
  [{ redirectRelay: true }, 'needs the https address'],
  [{ ...relay, grant: 'implicit' }, 'safe only with PKCE'],
  [{ ...relay, grant: 'implicit_id_token' }, 'safe only with PKCE'],
  [{ ...relay, responseMode: 'form_post' }, 'cannot pass on'],
  [{ ...relay, redirect: 'https://acme.example/#x' }, '# part'],
  [{ apis: [7] }, '"apis" must be a list of URLs'],
  [{ apis: [{ token: { scopes: 'a' } }] }, '"apis.url" is missing'],
  [{ apis: [{ uri: orders }] }, 'Did you mean "url"?'],
  [{ apis: [{ url: orders, scopes: 'a' }] }, 'only "url" and "token"'],
  [{ apis: [`${orders}/`, { url: orders, token: { scopes: 'a' } }] }, 'lists this URL twice'],
  [ordersWith('a'), '"apis.token" must be an object'],
  [ordersWith({}), 'needs "scopes" or a "resource"'],
  [ordersWith({ scope: 'a' }), 'Did you mean "scopes"?'],
  [ordersWith({ grant: 'token-exchange' }), 'Did you mean "token_exchange"?'],
  [ordersWith({ resource: 'orders' }), '"apis.token.resource" must be a whole URI'],
  [ordersWith({ scopes: 'a', endpoint: plain.token }), 'stays with its own client and server'],
  [ordersWith({ grant: 'jwt_bearer', endpoint: 'http://p.example/' }), '"apis.token.endpoint" is plain http'],
  [{ ...ordersWith({ grant: 'jwt_bearer' }), scopes: 'a' }, 'unless "scopes" has "openid"'],
  [{ ...ordersWith({ scopes: 'a' }), grant: 'implicit' }, 'needs a refresh token'],
  [{ issuer: 'http://id.acme.example' }, 'must be https'],
  [{ issuer: null }, 'lacks "authorization" and "token"'],
  [{ apis: ['http://api.example/'] }, 'must be https'],
  [{ apis: ['https://api.example/?key=1'] }, 'no ? part'],
  [{ apis: ['https://*.example/'] }, 'without *'],
  [{ endpoints: { token: 'http://127.0.0.1/token' } }, 'leads to this computer'],
  [{ redirect: 'https://acme.example/callback' }, 'cannot come back to a desktop app'],
  [{ redirect: 'http://acme.example/callback' }, 'leads to another computer'],
  ...[
    'file:///a',
    'javascript:/a',
    'mailto:a@b',
    'urn:ietf:wg:oauth:2.0:oob',
    'localhost:8080/cb',
    'C:/a',
    'foyer://app/',
  ].map((redirect) => [{ redirect }, 'cannot lead to this app']),
  [{ redirect: 'my.app:/cb#x' }, 'no user name, # part'],
  [{ responseMode: 'form_post' }, 'must be on loopback'],
  [{ params: { state: 'fixed' } }, `"params.state" is the app's to set`],
  [{ refreshParams: { refresh_token: 'r' } }, "is the app's to set"],
  [{ preset: 'gitea', host: 'a.example', access: 'all' }, '"access" must be "read" or "write"'],
  [{ tokenParams: { client_secret: 's' } }, "the app's to set"],
  [{ params: { scope: 'a' } }, 'Use the key "scopes" instead'],
  [{ apiHeaders: { Authorization: 'x' } }, "the app's to set"],
  [{ apiHeaders: { 'a b': 'x' } }, 'is not the name of a header'],
  [{ apiHeaders: { a: 'x\r\nb: y' } }, 'must be one line'],
  [{ apiHeaders: ['x'] }, 'must be an object'],
  [{ tokenPlacement: { header: 'Host' } }, 'cannot carry a token'],
  [{ tokenPlacement: { header: 'a', query: 'b' } }, 'not both'],
  [{ clientAuth: 'none', clientSecret: 's' }, 'would not be used'],
  [{ grant: 'implicit', issuer: null, endpoints: plain }, 'lacks "validation"'],
  [{ grant: 'implicit', responseMode: 'query' }, 'servers log the query'],
  [{ grant: 'implicit_id_token', scopes: 'a' }, 'must include "openid"'],
  [preset('gogle'), 'Did you mean "google"?'],
  [preset('microsoft', { tennant: 'a' }), 'Did you mean "tenant"?'],
  [preset('microsoft', { tenant: '../x' }), '"tenant" must be one name'],
  [preset('shopify'), '"shop" is missing. Shopify needs it'],
  [preset('logmein', { port: 70_000 }), '"port" must be a port'],
  [preset('logmein', { host: 'a.example/x' }), '"host" must be'],
  ...['evil.example/', 'a.myshopify.com.evil.example', 'a@b', 'a#'].map((shop) => [
    preset('shopify', { shop }),
    '"shop" must be',
  ]),
])('refuses %j with one fault', (change, words) => {
  expect(faultsOf(change)).toEqual([expect.stringContaining(words)]);
});

describe('whatever an entry holds', () => {
  const fieldKeys = presets().flatMap(({ fields }) => fields.map(({ key }) => key));
  const keys = fc.constantFrom(...Object.keys(providerSettings), ...fieldKeys, '__proto__');
  const value = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.webUrl(),
    fc.constantFrom(...presets().map(({ id }) => id)),
  );

  test('it gives settings or a fault, and never throws', async () => {
    const start = fc.constantFrom(acme, ...presets().map(({ id }) => ({ id, preset: id, clientId: 'c' })));
    await fc.assert(
      fc.property(start, fc.dictionary(keys, value, { maxKeys: 2 }), (base, change) => {
        const { settings, faults } = resolveEntry({ ...base, ...change });
        expect(settings?.id ?? faults?.[0]?.message).toEqual(expect.any(String));
      }),
      { seed: 5, numRuns: 1500 },
    );
  });

  test("no shop's name sends the secret anywhere but under myshopify.com", async () => {
    const pieces = fc.constantFrom(
      'a',
      '.',
      '/',
      '@',
      '#',
      '?',
      ':',
      '\\',
      '%2e',
      '.myshopify.com',
      'https://',
      '\n',
    );
    await fc.assert(
      fc.property(fc.string({ unit: pieces, maxLength: 4 }), (shop) => {
        const { settings } = resolveEntry({ id: 's', preset: 'shopify', clientId: 'c', shop });
        if (settings) expect(settings.endpoints.token).toMatch(/^https:\/\/a+\.myshopify\.com\/admin\//);
      }),
      { seed: 5, numRuns: 500 },
    );
  });
});
