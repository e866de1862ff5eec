import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { nodeSend } from '../testing/node-send.ts';
import { FoyerError } from '../../shared/errors.ts';
import { metadataOf } from '../testing/documents.ts';
import { startSetup } from '../testing/setup-rig.ts';

const issuer = 'https://id.acme.example';
const metadata = `${issuer}/.well-known/openid-configuration`;
const acme = { issuer, clientId: 'c', apis: 'https://api.acme.example/v1/' };
/** The server knows the client `c`, and sends it back to its redirect URI. */
const knowingClient = {
  [`${issuer}/token`]: ({ body }) => ({
    status: 400,
    body: {
      error: new URLSearchParams(String(body)).get('client_id') === 'c' ? 'invalid_grant' : 'invalid_client',
    },
  }),
  [`${issuer}/authorize`]: ({ url }) => ({
    status: 302,
    headers: { location: `${new URL(url).searchParams.get('redirect_uri')}?error=login_required` },
  }),
};
const saying = (more, others = {}) => ({
  documents: { [metadata]: metadataOf(issuer, more), ...knowingClient, ...others },
});
const relay = { redirect: 'https://acme.example/back', redirectRelay: true };
const untrusted = new FoyerError('offline', 'Its certificate is not trusted.');

test.each([
  [
    'another issuer',
    saying({ issuer: `${issuer}/v2` }),
    {},
    'error',
    /id\.acme\.example\/v2, not https:\/\/id\.acme\.example\./,
  ],
  [
    'a redirect that nothing handles',
    { ...saying({}), redirectError: 'Nothing opens it.' },
    {},
    'error',
    /Nothing opens it/,
  ],
  [
    'an unlisted scope',
    saying({ scopes_supported: ['openid', 'email'] }),
    {},
    'warning',
    /scope profile\. It lists openid, email/,
  ],
  ['no PKCE', saying({ code_challenge_methods_supported: ['plain'] }), {}, 'warning', /S256/],
  ['no device endpoint', saying({}), { grant: 'device' }, 'error', /endpoints\.device/],
  ['no way to validate', saying({}), { grant: 'implicit' }, 'error', /introspection/],
  [
    'keys that are not there',
    saying({ jwks_uri: `${issuer}/keys` }),
    {},
    'error',
    /404 with no signing keys/,
  ],
  [
    'ID tokens that only a secret signs',
    saying({ id_token_signing_alg_values_supported: ['HS256'] }),
    {},
    'error',
    /HS256.*RS256/,
  ],
  [
    'a token endpoint that is a web page',
    saying({}, { [`${issuer}/token`]: { body: '<!doctype html>' } }),
    {},
    'error',
    /web page.*"endpoints.token"/,
  ],
  [
    'the relay page of another provider',
    saying({}, { [relay.redirect]: { body: '<a href="com.example.foyer:/oauth/callback/acme-2">' } }),
    { id: 'acme', ...relay },
    'error',
    /no relay page/,
  ],
  ['a TLS fault at the server', { documents: { [metadata]: untrusted } }, {}, 'error', /certificate/],
  [
    'a TLS fault at the API',
    { documents: { ...saying({}).documents, 'https://api.acme.example/': untrusted } },
    {},
    'error',
    /certificate/,
  ],
  ['no API', saying({}), { apis: [] }, 'warning', /Add "apis"/],
  ['a fault in the entry', {}, { scope: 'a' }, 'error', /Did you mean "scopes"/],
  ['a caveat', saying({}), { caveat: 'Take care.' }, 'warning', /Take care/],
  ['a relay page that is not published', saying({}), relay, 'error', /404 with no relay page/],
  [
    'a grant that an API needs',
    saying({ grant_types_supported: ['authorization_code'] }),
    { apis: [{ url: acme.apis, token: { grant: 'token_exchange' } }] },
    'warning',
    /token-exchange, which https:..api.acme/,
  ],
  [
    'a secret that is not yet known',
    saying({}),
    { clientAuth: 'client_secret_post' },
    'warning',
    /Could not check the client secret. .* needs a saved provider/,
  ],
  [
    'a token endpoint that is not there',
    saying({ token_endpoint: `${issuer}/t` }),
    {},
    'error',
    /404.*"endpoints.token"/,
  ],
  [
    'a server that says the same to any client',
    saying(
      {},
      {
        [`${issuer}/token`]: { status: 400, body: { error: 'invalid_grant' } },
        [`${issuer}/authorize`]: { status: 401, body: '<form>Log in to the application</form>' },
      },
    ),
    {},
    'warning',
    /Could not check the client ID and the redirect URI/,
  ],
  ...[
    [
      { status: 302, headers: { location: '/error?error=redirect_mismatch' } },
      /redirect_mismatch.*Register com/,
    ],
    [
      { status: 400, body: '<script>client()</script><p>Invalid parameter: redirect_uri</p>' },
      /\("Invalid parameter: redirect_uri"\)/,
    ],
    [
      { status: 302, headers: { location: 'com.example.foyer:/oauth/callback/acme?error=invalid_scope' } },
      /Check "scopes"/,
    ],
  ].map(([page, words]) => [
    `the refusal ${words}`,
    saying({}, { [`${issuer}/authorize`]: page }),
    { id: 'acme' },
    'error',
    words,
  ]),
])('reports %s and nothing else', async (_name, options, change: object, level, words) => {
  const { setup } = await startSetup(options);
  const findings = await setup.checkProvider({ entry: { ...acme, ...change } });
  expect(findings.filter((each) => each.level !== 'ok')).toMatchObject([
    { level, message: expect.stringMatching(words) },
  ]);
});

test('a response from a cache is not taken for a wrong clock, and a server is asked about only once', async () => {
  const headers = { date: new Date(Date.now() - 3_000_000).toUTCString(), age: '3000' };
  const { setup, questions } = await startSetup({
    documents: { [metadata]: { ...metadataOf(issuer), headers } },
  });
  await setup.checkProvider({ entry: acme });
  expect(await setup.checkProvider({ entry: acme })).toContainEqual({
    level: 'ok',
    message: expect.stringContaining('clock'),
  });
  expect(questions).toHaveLength(1);
});

test('finds keys behind a redirect, and calls no secret right that it cannot tell from a wrong one', async () => {
  const entry = { ...acme, id: 'acme', clientAuth: 'client_secret_post' };
  const { setup } = await startSetup({
    secret: 'a wrong secret',
    product: { providers: [entry] },
    ...saying(
      { jwks_uri: `${issuer}/keys` },
      {
        [`${issuer}/keys`]: { status: 301, headers: { location: '/keys/' } },
        [`${issuer}/keys/`]: { body: { keys: [{}] } },
      },
    ),
  });
  const findings = await setup.checkProvider({ providerId: 'acme' });
  expect(findings.filter(({ level }) => level !== 'ok')).toMatchObject([
    { level: 'warning', message: expect.stringContaining('Could not check the client secret') },
  ]);
});

describe('against the demo', () => {
  let demo;
  beforeAll(async () => void (demo = await startDemo()));
  afterAll(() => demo.close());

  async function faultsOf(entry, secret?: string) {
    const { setup } = await startSetup({ send: nodeSend, secret, product: { providers: [entry] } });
    return (await setup.checkProvider({ providerId: entry.id })).filter(({ level }) => level !== 'ok');
  }

  test.each([{}, { redirect: 'loopback' }, { par: false }, { grant: 'device' }])(
    'passes %j',
    async (change) => {
      expect(await faultsOf({ ...demo.entry, ...change })).toEqual([]);
    },
  );

  test.each([
    [{ clientId: 'mistyped' }, 'clientId'],
    [{ clientId: 'mistyped', grant: 'device' }, 'clientId'],
    [{ clientId: 'mistyped', clientAuth: 'client_secret_basic', par: false }, 'clientId'],
    [{ redirect: 'http://127.0.0.1/elsewhere', par: false }, 'redirect'],
    [{ redirect: 'http://127.0.0.1/elsewhere' }, 'redirect'],
    [{ resource: 'https://unknown.example/' }, 'resource'],
  ])('finds the fault in %j', async (change, field) => {
    expect(await faultsOf({ ...demo.entry, ...change })).toMatchObject([{ level: 'error', field }]);
  });

  test('tells the saved secret from a wrong one, and sends none for an entry that is not saved', async () => {
    const { registration_endpoint } = await (
      await fetch(`${demo.issuer}/.well-known/openid-configuration`)
    ).json();
    const registration = await fetch(registration_endpoint, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({
        application_type: 'native',
        redirect_uris: ['http://127.0.0.1/oauth/callback/demo'],
        token_endpoint_auth_method: 'client_secret_basic',
      }),
    });
    const { client_id: clientId, client_secret: secret } = await registration.json();
    const entry = { ...demo.entry, clientId, clientAuth: 'client_secret_basic', redirect: 'loopback' };
    expect(await faultsOf(entry, secret)).toEqual([]);
    expect(await faultsOf(entry, 'an old secret')).toMatchObject([
      { level: 'error', message: expect.stringContaining('secret') },
    ]);

    const { setup, requests } = await startSetup({ send: nodeSend, secret });
    await setup.checkProvider({ entry });
    expect(requests.join()).not.toContain('POST');
  });
});
