import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { scheme, TestClock } from '../../testing/core.ts';
import { freePort, startClient } from '../../testing/provider-client.ts';
import * as company from '../../testing/stand-ins/company-rules.ts';
import {
  dropbox,
  google,
  microsoft,
  oneDriveFile,
  ownApiScope,
  tenants,
} from '../../testing/stand-ins/file-service-rules.ts';
import { ada, clientId, clientSecret, type Rules } from '../../testing/stand-ins/rules.ts';
import { scratchFile } from '../../testing/scratch.ts';
import * as service from '../../testing/stand-ins/service-rules.ts';
import { startStandIn } from '../../testing/stand-ins/stand-in.ts';
import { checkSetUp } from '../../provider-setup/check.ts';
import { settingsOf } from '../../provider-setup/window-entry.ts';
import { presets, presetViews } from './fill.ts';

async function setUp(rules: Rules, change = {}) {
  // The fixed port may be in use on this computer.
  const port = String(await freePort());
  const moved = (uri: string) => uri.replace('8765', port);
  const view = presetViews(scheme).find(({ id }) => id === rules.entry.preset)!;
  const standIn = await startStandIn(rules, moved(view.redirectUri.replace('{id}', 'p')));
  onTestFinished(standIn.close);
  const written = settingsOf({ id: 'p', clientId, ...rules.entry, ...change });
  const settings = { ...written, redirect: moved(written.redirect) };
  const options = { send: standIn.send, secret: clientSecret };
  const client = await startClient(settings, options);
  return { ...client, standIn, view, settings, signIn: (browse = standIn.browse) => client.signIn(browse) };
}

const amended = (rules: Rules, entry, more = {}) => ({
  ...rules,
  entry: { ...rules.entry, ...entry },
  ...more,
});
const none = { refreshes: false, revokes: false };
const [refreshes, revokes] = [
  { ...none, refreshes: true },
  { ...none, revokes: true },
];
const both = { refreshes: true, revokes: true };

const cases: [string, () => Rules, typeof none][] = [
  ['Google', google, both],
  ['Microsoft, common', microsoft, refreshes],
  ['Microsoft, organizations', () => microsoft('organizations'), refreshes],
  ['Microsoft, consumers', () => microsoft('consumers', tenants.personal, tenants.personal), refreshes],
  ['Microsoft, a tenant by its ID', () => microsoft(tenants.work, tenants.work), refreshes],
  ['Microsoft, a tenant by its domain', () => microsoft('acme.example', tenants.work), refreshes],
  ['GitHub', service.github, revokes],
  [
    'GitHub, with expiring tokens',
    () => amended(service.github(), { scopes: 'read:user user:email offline_access' }),
    both,
  ],
  [
    'GitHub Enterprise Server',
    () => service.github('https://git.acme.example', 'https://git.acme.example/api/v3'),
    revokes,
  ],
  ['GitLab', service.gitlab, both],
  ['GitLab, self-managed', () => service.gitlab('https://acme.example:8443/gitlab'), both],
  ['Hugging Face', service.huggingface, refreshes],
  ['Gitea', service.gitea, refreshes],
  ['Dropbox', dropbox, both],
  ['Slack', service.slack, both],
  ['Salesforce', company.salesforce, both],
  ['Amazon Cognito', company.cognito, both],
  ['Spotify', service.spotify, refreshes],
  ['SoundCloud', service.soundcloud, both],
  ['Facebook', service.facebook, revokes],
  ['Shopify', company.shopify, none],
  [
    'Shopify, with an offline token',
    () =>
      amended(
        company.shopify(),
        { params: { 'grant_options[]': null }, tokenParams: { expiring: 1 } },
        { profile: {} },
      ),
    refreshes,
  ],
  ['NetSuite', company.netsuite, both],
  ['Auth0', company.auth0, both],
  ['Okta', company.okta, both],
  ['Okta, a custom server', () => company.okta('default'), both],
  ['Keycloak', company.keycloak, both],
  ['IdentityServer', company.identityserver, both],
  ['Togo ID', company.togo, none],
  ['LogmeIn', company.logmein, none],
  [
    'LogmeIn, at another host, port and version',
    () =>
      company.logmein('https://id.acme.example:8443/v2', {
        host: 'id.acme.example',
        port: 8443,
        apiVersion: 'v2',
      }),
    none,
  ],
];

test('every preset has a stand-in', () => {
  expect(new Set(cases.map(([, rules]) => rules().entry.preset))).toEqual(
    new Set(presets().map(({ id }) => id)),
  );
});

describe.each(cases)('%s', (name, makeRules, can) => {
  test('signs in, shows the profile, sends its examples, and refreshes and revokes where it can', async () => {
    const rules = makeRules();
    const { standIn, view, core, prompts, signIn, call } = await setUp(rules);
    const account = await signIn();
    const { picture, ...profile } = rules.profile;
    expect(account).toMatchObject({
      status: 'active',
      profile,
      missingScopes: [],
      refreshable: can.refreshes,
    });
    if (picture) expect(core.accounts.access(account.id).avatar()).toBe(picture);
    expect(prompts).toHaveLength(view.needsSecret ? 1 : 0);

    expect(account.examples).not.toEqual([]);
    for (const example of account.examples) expect((await call(example)).status, example.name).toBe(200);

    // Twice, since the second time shows whether the right refresh token was kept.
    for (let round = 1; can.refreshes && round <= 2; round++) {
      standIn.expireAccessTokens();
      core.clock.advance(9 * 3_600_000);
      expect((await call(account.examples[0]!)).status).toBe(200);
      expect(standIn.grants.filter((grant) => grant === 'refresh_token')).toHaveLength(round);
    }

    if (can.refreshes && account.tokenExpiresAt) {
      standIn.expireAccessTokens();
      core.clock.advance(9 * 3_600_000);
    }
    expect(await core.accounts.signOut({ accountId: account.id })).toEqual({ revoked: can.revokes });
    expect(standIn.liveTokens() === 0).toBe(can.revokes);
    // Where no token response names an expiry, only a refused call shows it.
    expect(standIn.refusals).toEqual(
      account.tokenExpiresAt || !can.refreshes ? [] : ['no valid token', 'no valid token'],
    );
  });

  test('Check finds no error in it', async () => {
    const rules = makeRules();
    const { standIn, settings } = await setUp(rules);
    const deps = { send: standIn.send, clock: new TestClock(), scheme, canReceive: async () => undefined };
    const findings = await checkSetUp(settings, { ...deps, storedSecret: () => clientSecret });
    expect(findings.filter(({ level }) => level === 'error')).toEqual([]);
  });

  test.each(name.includes(',') && !name.endsWith('common') ? [] : makeRules().breaks)(
    'refuses a client with %j',
    async (change, rule) => {
      const { standIn, core, signIn, call } = await setUp(makeRules(), change);
      const use = async () => {
        const { examples, refreshable } = await signIn();
        if (refreshable) core.clock.advance(3_600_000);
        return (await call(examples[0]!)).status;
      };
      expect(await use().catch(() => 'failed')).not.toBe(200);
      expect(standIn.refusals[0]).toContain(rule);
    },
  );
});

describe('the device flow', () => {
  async function run(rules: Rules) {
    const client = await setUp(rules, { grant: 'device' });
    const result = client.core.accounts.signIn({ providerId: 'p' }).catch((error) => error);
    while (client.core.state().pending) await client.nextPoll();
    return { ...client, result: await result };
  }

  test.each([
    ['Google', google, 1],
    ['Microsoft', microsoft, 0],
    ['GitHub', service.github, 0],
    ['GitLab', service.gitlab, 0],
    ['Keycloak', company.keycloak, 0],
  ])("waits through %s's own way of saying so", async (_name, rules, secrets) => {
    const { account, prompts, standIn } = await run(rules());
    expect(account().profile.email).toBe(ada.email);
    expect(prompts).toHaveLength(secrets);
    expect(standIn.refusals).toEqual([]);
  });

  test.each([
    ['Google', google, false],
    ['Microsoft', microsoft, false],
    ['GitLab', service.gitlab, true],
  ])('is offered during a sign-in at %s only if the same client can do it', async (_name, rules, offered) => {
    const { core } = await setUp(rules());
    (await core.begin()).result.catch(() => {});
    expect(core.state().pending).toMatchObject({ deviceFlowAvailable: offered });
  });

  test("knows Microsoft's word for a refusal", async () => {
    const rules = microsoft();
    rules.device!.waits = [[400, 'authorization_declined']];
    expect((await run(rules)).result).toMatchObject({ code: 'access_denied' });
  });
});

test("one Microsoft sign-in reaches Graph and one's own API, before and after a refresh", async () => {
  const own = { api: 'https://api.acme.example/v1', apiScope: ownApiScope };
  const { signIn, call, core, standIn } = await setUp(microsoft(), own);
  expect((await signIn()).missingScopes).toEqual([]);
  for (let round = 0; round < 2; round++) {
    for (const url of [`${own.api}/orders`, 'me']) expect((await call(url)).status, url).toBe(200);
    core.clock.advance(9 * 3_600_000);
  }
  expect(standIn.refusals).toEqual([]);
});

test('Entra signs in when it is entered by its issuer alone', async () => {
  const issuer = 'https://login.microsoftonline.com/common/v2.0';
  const entry = {
    preset: undefined,
    issuer,
    redirect: 'http://localhost/oauth/callback/p',
    scopes: 'openid offline_access',
  };
  const { signIn } = await setUp(microsoft(), entry);
  expect(await signIn()).toMatchObject({ profile: ada, refreshable: true });
});

test.each([
  ['GitHub', service.github(), 'user user:email repo public_repo admin:org read:org', 'admin:org,repo,user'],
  ['Microsoft', microsoft(), 'openid profile email User.Read Files.Read', 'User.Read Files.ReadWrite'],
])('%s shows no scope as missing that a granted one implies', async (_name, rules, scopes, scope) => {
  const { signIn } = await setUp({ ...rules, tokenResponse: () => ({ scope }) }, { scopes });
  expect((await signIn()).missingScopes).toEqual([]);
});

test('a Microsoft service account asks for the default scope with its secret', async () => {
  const { core, call } = await setUp(microsoft(tenants.work, tenants.work), { grant: 'client_credentials' });
  await core.accounts.signIn({ providerId: 'p' });
  expect((await call('me/drive/root/children')).status).toBe(200);
});

test("GitHub's refusal of a refresh, sent with status 200, ends the session", async () => {
  const { signIn, standIn, core, call } = await setUp(service.github(), { scopes: 'offline_access' });
  await signIn();
  standIn.expireRefreshTokens();
  core.clock.advance(9 * 3_600_000);
  await expect(call('user')).rejects.toMatchObject({ code: 'sign_in_required' });
});

test('Togo ID comes back to a registered scheme whose host has an underscore', async () => {
  const redirect = 'some-app://oauth_redirect';
  const { signIn } = await setUp({ ...company.togo(), redirect: (uri) => uri === redirect }, { redirect });
  expect((await signIn()).profile).toMatchObject(ada);
});

describe('no oddity loosens a check', () => {
  const login = 'https://login.microsoftonline.com';
  const withOpenId = (rules: Rules, change) => ({ ...rules, openId: { ...rules.openId, ...change } });
  const withClaims = (rules: Rules, claims) =>
    withOpenId(rules, { claims: { ...rules.openId!.claims, ...claims } });
  const forged = (answer) => ({ ...company.shopifyCallback(answer), timestamp: '1' });

  test.each([
    ['a tenant that is not the issuer', withClaims(microsoft(), { tid: tenants.personal }), /signature|iss/],
    ['a tenant that is no GUID', withClaims(microsoft(), { tid: 'x', iss: `${login}/x/v2.0` }), /iss/],
    ['another tenant than the one named', microsoft(tenants.work, tenants.work, tenants.personal), /iss/],
    [
      "another tenant's key",
      withOpenId(microsoft(), { keyIssuer: `${login}/${tenants.personal}/v2.0` }),
      /signature/,
    ],
    ["an issuer that is not one of Google's two", withClaims(google(), { iss: 'google.com' }), /iss/],
    [
      "another server's iss",
      { ...service.github(), callback: (answer) => ({ ...answer, iss: 'https://github.com' }) },
      /iss/,
    ],
    ['a wrong hmac', { ...company.shopify(), callback: forged }, /hmac/],
    [
      'another shop',
      { ...company.shopify(), callback: (answer) => company.shopifyCallback(answer, 'other.myshopify.com') },
      /shop/,
    ],
    ['an ID token for another client', withClaims(company.togo(), { aud: 'another' }), /aud/],
  ])('%s is refused', async (_name, rules, words) => {
    const { signIn, core } = await setUp(rules);
    await expect(signIn()).rejects.toMatchObject({
      code: 'invalid_response',
      message: expect.stringMatching(words),
    });
    expect(core.state().accounts).toEqual([]);
  });

  test('a token that LogmeIn answers with 498 is used for nothing', async () => {
    const { signIn, standIn } = await setUp(company.logmein());
    const browse = (url) => standIn.browse(url).finally(standIn.expireAccessTokens);
    await expect(signIn(browse)).rejects.toMatchObject({ code: 'invalid_response' });
    expect(standIn.requests.map(({ url }) => url.pathname)).toEqual([
      '/v1/oauth2/auth',
      '/v1/oauth2/validatetoken',
    ]);
  });
});

describe('files through the proxy', () => {
  const uploads = 'https://www.googleapis.com/upload/drive/v3/files';
  const json = { 'content-type': 'application/json' };

  test.each(['media', 'multipart', 'resumable'])(
    'a Drive %s upload is listed and comes back whole',
    async (type) => {
      const { signIn, proxy, call, chosen, standIn } = await setUp(google());
      const { id: accountId } = await signIn();
      const bytes = randomBytes(type === 'resumable' ? 11 * 1024 * 1024 + 5 : 70_000);
      chosen.path = scratchFile(bytes, 'file.bin');
      const url = `${uploads}?uploadType=${type}`;
      const metadata = JSON.stringify({ name: 'Résumé.bin' });
      const ways = {
        media: async () => ({ url }),
        multipart: async () => ({
          url,
          multipart: { type: 'related', parts: [{ contentType: 'application/json', body: metadata }] },
        }),
        resumable: async () => ({
          url: (await call({ url, method: 'POST', headers: json, body: metadata })).headers.location,
          mode: 'ranges',
        }),
      };
      expect(await proxy.upload({ accountId, ...(await ways[type]()) })).toMatchObject({ status: 200 });
      expect(standIn.requests.filter(({ method }) => method === 'PUT').length > 1).toBe(type === 'resumable');

      const name = type === 'media' ? 'Untitled' : 'Résumé.bin';
      expect((await call('files')).json().files).toEqual([{ id: 'f1', name, size: String(bytes.length) }]);
      chosen.path = scratchFile(undefined, 'file.bin');
      await proxy.download({ accountId, url: 'files/f1?alt=media' });
      expect(readFileSync(chosen.path).equals(bytes)).toBe(true);
    },
  );

  test('a OneDrive download follows the redirect with its range and without the token', async () => {
    const { signIn, proxy, call, chosen, standIn } = await setUp(microsoft());
    const { id: accountId } = await signIn();
    const url = 'me/drive/items/i1/content';
    chosen.path = scratchFile(undefined, 'file.bin');
    await proxy.download({ accountId, url });
    expect(readFileSync(chosen.path)).toEqual(oneDriveFile);
    expect(await call({ url, headers: { range: 'bytes=2-7' } })).toMatchObject({
      status: 206,
      text: 'report',
    });
    expect(standIn.refusals).toEqual([]);
  });

  test("Microsoft's picture is fetched with the token", async () => {
    const { signIn, proxy } = await setUp(microsoft());
    expect(await proxy.picture((await signIn()).profile.picture!)).toMatchObject({
      contentType: 'image/png',
    });
  });
});
