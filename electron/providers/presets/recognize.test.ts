import { recognize } from './recognize.ts';
import { expect, test } from 'vitest';
import { settingsOf } from '../../provider-setup/window-entry.ts';
import { startSetup } from '../../testing/setup-rig.ts';

const login = 'https://login.microsoftonline.com';

test.each([
  [`${login}/common/v2.0/`, { preset: 'microsoft', tenant: 'common' }],
  [
    `${login}/acme.example/oauth2/v2.0/authorize?client_id=c`,
    { preset: 'microsoft', tenant: 'acme.example' },
  ],
  [`${login}/1-2/v2.0/.well-known/openid-configuration`, { preset: 'microsoft', tenant: '1-2' }],
  ['https://sts.windows.net/1-2/', { preset: 'microsoft', tenant: '1-2' }],
  [' accounts.google.com ', { preset: 'google' }],
  ['acme.eu.auth0.com', { preset: 'auth0', domain: 'https://acme.eu.auth0.com' }],
  ['https://acme.okta.com/oauth2/v1/authorize', { preset: 'okta', domain: 'https://acme.okta.com' }],
  [
    'https://acme.okta.com/oauth2/default',
    { preset: 'okta', domain: 'https://acme.okta.com', server: 'default' },
  ],
  [
    'http://localhost:8080/auth/realms/staff/protocol/openid-connect/auth',
    { preset: 'keycloak', host: 'http://localhost:8080/auth', realm: 'staff' },
  ],
  [
    'https://id.example/admin/master/console/#/staff/clients',
    { preset: 'keycloak', host: 'https://id.example', realm: 'staff' },
  ],
  [
    'https://cognito-idp.eu-west-1.amazonaws.com/eu-west-1_Ab/.well-known/jwks.json',
    { preset: 'cognito', issuerHost: 'cognito-idp', region: 'eu-west-1', userPoolId: 'eu-west-1_Ab' },
  ],
  ['https://codeberg.org/', { preset: 'gitea', host: 'https://codeberg.org' }],
  [`${login}.evil.example/common/v2.0`, null],
  [`${login}@evil.example/common/v2.0`, null],
  ['https://evil.example/acme.okta.com', null],
  ['not an address', null],
])('%s suggests %j, with no request', async (issuer, suggestion) => {
  const { setup, requests } = await startSetup();
  expect([await setup.suggestPreset({ issuer }), requests]).toEqual([suggestion, []]);
});

test.each([
  ['okta', 'https://acme-admin.okta.com/admin/apps', 'https://acme.okta.com/oauth2/v1/userinfo'],
  [
    'salesforce',
    'acme.lightning.force.com/lightning/page/home',
    'https://acme.my.salesforce.com/services/data/v62.0/',
  ],
])("%s takes its console's address %s", async (preset, domain, api) => {
  expect(settingsOf({ id: 'p', clientId: 'c', preset, domain }).apis[0]).toBe(api);
});

test("a known issuer brings its server's settings, but no scope or API, and the entry's own keys win", async () => {
  const entry = { id: 'p', clientId: 'c', issuer: `${login}/common`, refreshWithScope: false };
  expect(settingsOf(entry)).toMatchObject({
    issuer: `${login}/common/v2.0`,
    multiTenant: true,
    refreshWithScope: false,
    scopes: ['openid', 'profile', 'email'],
    apis: [],
  });
  expect(settingsOf({ ...entry, multiTenant: false })).toMatchObject({
    issuer: entry.issuer,
    multiTenant: false,
  });
  expect(settingsOf({ ...entry, multiTenant: true, discovery: true })).toMatchObject({
    issuer: entry.issuer,
    offlineConsent: false,
  });
  expect(settingsOf({ ...entry, issuer: 'https://sts.windows.net/1-2/' }).issuer).toBe(
    'https://sts.windows.net/1-2/',
  );
});

test.each(['cognito-idp', 'issuer-cognito-idp'])('Cognito is known, and keeps its issuer, on %s', (host) => {
  const issuer = `https://${host}.eu-west-1.amazonaws.com/eu-west-1_Ab`;
  const expected = { issuer, logoutRedirectParam: 'logout_uri' };
  expect(settingsOf({ id: 'p', clientId: 'c', issuer })).toMatchObject(expected);
  const fields = { ...recognize(issuer).fields, domain: 'a.example' };
  expect(settingsOf({ id: 'p', clientId: 'c', preset: 'cognito', ...fields })).toMatchObject(expected);
});
