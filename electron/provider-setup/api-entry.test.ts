import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { visit } from '../../demo/testing/user-agent.ts';
import { nodeSend } from '../testing/node-send.ts';
import { startClient } from '../testing/provider-client.ts';
import { metadataOf } from '../testing/documents.ts';
import { startSetup } from '../testing/setup-rig.ts';
import { clientMetadataDocument } from '../providers/client-metadata.ts';

describe('against the demo', () => {
  let demo;
  beforeAll(async () => void (demo = await startDemo()));
  afterAll(() => demo.close());

  test.each([
    ['by the scheme', undefined],
    ['on loopback where nothing handles the scheme', 'Nothing handles it.'],
  ])("an API's URL is enough to register, sign in %s, and call it", async (_name, redirectError) => {
    const { setup, catalog, questions } = await startSetup({ send: nodeSend, redirectError });
    const { providerId } = await setup.addApi({
      url: ` ${redirectError ? demo.api.slice(0, -1) : demo.api} `,
    });
    expect(questions.map(({ title }) => title)).toEqual(['Contact server', 'Add provider']);

    const client = await startClient(catalog.get(providerId)!);
    const account = await client.signIn(async (url) => {
      expect(url.searchParams.get('resource')?.replace(/\/?$/, '/')).toBe(demo.api);
      return String((await visit(url.href)).url);
    });
    expect(account).toMatchObject({ providerName: 'Foyer Demo API', profile: { email: expect.any(String) } });
    expect((await client.call('me')).status).toBe(200);
  });

  test('nothing is registered or written unless the person agrees to the whole entry', async () => {
    const { setup, person, requests, written } = await startSetup({ send: nodeSend });
    person.answer = ({ title }) => title === 'Contact server';
    await expect(setup.addApi({ url: demo.api })).rejects.toMatchObject({ code: 'cancelled' });
    expect(requests.map((request) => request.split(' ')[0])).toEqual(['GET', 'GET', 'GET']);
    expect(written()).toBeUndefined();
  });

  test('"Check" finds nothing wrong with it, until the clock is off', async () => {
    const { setup, clock } = await startSetup({ send: nodeSend, product: { providers: [demo.entry] } });
    const faults = async () =>
      (await setup.checkProvider({ providerId: 'demo' })).filter(({ level }) => level !== 'ok');
    expect(await faults()).toEqual([]);
    clock.advance(2 * 3_600_000);
    expect(await faults()).toEqual([
      { level: 'error', message: expect.stringContaining('120 minutes ahead') },
    ]);
  });
});

describe('against odd servers', () => {
  const url = 'https://api.example/v1';
  const issuer = 'https://id.other.example';
  const wellKnown = 'https://api.example/.well-known/oauth-protected-resource/v1';
  const rootMetadata = 'https://api.example/.well-known/oauth-protected-resource';
  const challenging = (only: string, challenge: string) => ({
    [url]: ({ method }) =>
      method === only ? { status: 401, headers: { 'www-authenticate': challenge } } : { status: 404 },
  });
  const added = async (change, input = {}) => {
    const { setup, catalog } = await start(change);
    await setup.addApi({ url, ...input });
    return catalog.list()[0];
  };
  const start = ({
    resource = {},
    server = {},
    registration = { body: { client_id: 'new' } },
    at = wellKnown,
    more = {},
    product = {},
  } = {}) =>
    startSetup({
      product,
      documents: {
        [at]: { body: { resource: url, authorization_servers: [issuer], ...resource } },
        [`${issuer}/.well-known/oauth-authorization-server`]: metadataOf(issuer, {
          registration_endpoint: `${issuer}/register`,
          ...server,
        }),
        [`${issuer}/register`]: registration,
        ...more,
      },
    });

  test('warns that the API and the server are different sites', async () => {
    const { setup, questions } = await start();
    await setup.addApi({ url: 'api.example/v1' });
    expect(questions[1]).toMatchObject({
      warning: true,
      text: expect.stringMatching(/api\.example.*other\.example.*different sites/),
    });
  });

  test("follows the API's challenge to its metadata, and takes up DPoP where it is required", async () => {
    const at = 'https://api.example/meta';
    const more = {
      [url]: { status: 401, headers: { 'www-authenticate': `Bearer resource_metadata="${at}"` } },
    };
    const { setup, catalog } = await start({
      at,
      more,
      resource: { dpop_bound_access_tokens_required: true },
    });
    await setup.addApi({ url });
    expect(catalog.list()).toMatchObject([
      { clientId: 'new', resource: [url], apis: [`${url}/`], dpop: true },
    ]);
  });

  test.each([
    [
      'a challenge to a POST alone',
      {
        at: 'https://api.example/m',
        more: challenging('POST', 'Bearer resource_metadata="https://api.example/m"'),
      },
    ],
    [
      'a challenge to a POST, behind a gateway that refuses a GET',
      {
        at: 'https://api.example/m',
        more: {
          [url]: ({ method }) => ({
            status: 401,
            headers: { 'www-authenticate': `Bearer ${method === 'POST' ? 'resource_metadata="/m"' : ''}` },
          }),
        },
      },
    ],
    [
      'a challenge behind a redirect that adds a slash',
      {
        at: 'https://api.example/m',
        more: {
          [url]: { status: 307, headers: { location: '/v1/' } },
          [`${url}/`]: { status: 401, headers: { 'www-authenticate': 'Bearer resource_metadata="/m"' } },
        },
      },
    ],
    [
      'a second challenge, without quotes',
      {
        at: 'https://api.example/m',
        more: challenging('GET', 'Basic realm="a, b", DPoP Resource_Metadata=https://api.example/m'),
      },
    ],
    [
      'metadata at another origin',
      {
        at: 'https://cdn.example/m',
        more: challenging('GET', 'Bearer resource_metadata="https://cdn.example/m"'),
      },
    ],
    [
      'a challenge that names a missing document',
      { more: challenging('GET', 'Bearer resource_metadata="https://api.example/gone"') },
    ],
    ['metadata for the whole origin', { at: rootMetadata, resource: { resource: 'https://api.example' } }],
    ['a list of resources', { resource: { resource: ['https://api.example/v2', url] } }],
    ['a second server', { resource: { authorization_servers: ['https://none.example', issuer] } }],
    [
      "server metadata at the API's origin, under another issuer",
      {
        at: 'nowhere',
        more: {
          'https://api.example/.well-known/oauth-authorization-server': metadataOf(issuer, {
            token_endpoint: 'https://api.example/t',
          }),
        },
      },
    ],
  ])('finds the server by %s', async (_name, change) => {
    expect(await added(change)).toMatchObject({ issuer, clientId: 'new', apis: [`${url}/`], endpoints: {} });
  });

  test.each(['GET', 'POST'])('asks for the scope that a challenge to %s names', async (method) => {
    const more = challenging(method, 'Bearer scope="files:read mail:read"');
    const resource = method === 'GET' ? { scopes_supported: ['admin'] } : {};
    expect((await added({ more, resource })).scopes).toEqual(['files:read', 'mail:read']);
  });

  test.each([
    [wellKnown, url],
    [rootMetadata, 'https://api.example'],
  ])('sends the API no POST where %s has told enough', async (at, resource) => {
    const { setup, requests } = await start({ at, resource: { resource, scopes_supported: ['read'] } });
    await setup.addApi({ url });
    expect(requests.filter((request) => !request.startsWith('GET'))).toEqual([`POST ${issuer}/register`]);
  });

  test.each([
    [['client_secret_basic'], true, 'client_secret_basic'],
    [['client_secret_post', 'private_key_jwt'], false, 'client_secret_post'],
    [['client_secret_post', 'private_key_jwt'], true, 'none'],
    [['client_secret_basic', 'none'], false, 'none'],
    [undefined, false, 'client_secret_basic'],
    [undefined, true, 'none'],
  ])(
    'with a client ID and the methods %j (public: %s), authenticates by %s',
    async (methods, isPublic, clientAuth) => {
      const token = ({ body }) => ({
        status: 400,
        body: {
          error: isPublic && String(body).includes('client_id=mine') ? 'invalid_grant' : 'invalid_client',
        },
      });
      const change = {
        server: { token_endpoint_auth_methods_supported: methods },
        more: { [`${issuer}/token`]: token },
      };
      expect(await added(change, { clientId: 'mine' })).toMatchObject({ clientAuth });
    },
  );

  test('registers on loopback, with no extras, where the first registration is refused', async () => {
    const registration = ({ body }) =>
      /com\.example|device_code/.test(String(body))
        ? { status: 400, body: { error: 'invalid_redirect_uri' } }
        : { body: { client_id: 'new' } };
    const server = {
      grant_types_supported: ['urn:ietf:params:oauth:grant-type:device_code'],
      device_authorization_endpoint: `${issuer}/device`,
    };
    expect(await added({ registration, server })).toMatchObject({ redirect: 'loopback', deviceFlow: false });
  });

  test("uses the product's client ID metadata document only where the server takes one", async () => {
    const product = {
      name: 'Desk',
      scheme: 'com.acme.desk',
      clientMetadataUrl: 'https://acme.example/client.json',
    };
    const { clientId, redirect } = await added({
      product,
      server: { client_id_metadata_document_supported: true },
    });
    expect(clientMetadataDocument(product)).toMatchObject({
      client_id: clientId,
      redirect_uris: [redirect],
    });
    expect(redirect).toMatch(/^http:\/\/127/);
    expect(await added({ product })).toMatchObject({ clientId: 'new' });
  });

  test.each([
    [true, {}, 'https://acme.example/client.json'],
    [false, {}, 'new'],
    [false, { registration_endpoint: null }, 'RFC 9207'],
  ])(
    'shares that document with another server only if both send iss (%s, %j)',
    async (sendsIss, server, outcome) => {
      const clientMetadataUrl = 'https://acme.example/client.json';
      const first = 'https://first.example';
      const { setup, catalog } = await start({
        product: {
          clientMetadataUrl,
          providers: [{ id: 'first', issuer: first, clientId: clientMetadataUrl }],
        },
        server: {
          client_id_metadata_document_supported: true,
          authorization_response_iss_parameter_supported: true,
          ...server,
        },
        more: {
          [`${first}/.well-known/openid-configuration`]: metadataOf(first, {
            authorization_response_iss_parameter_supported: sendsIss,
          }),
        },
      });
      const added = setup.addApi({ url }).then(({ providerId }) => catalog.get(providerId)!.clientId);
      expect(await added.catch(String)).toContain(outcome);
    },
  );

  test('takes a server for several tenants, and says so', async () => {
    const common = `${issuer}/common/v2.0`;
    const { setup, catalog, questions } = await start({
      resource: { authorization_servers: [common] },
      more: { [`${common}/.well-known/openid-configuration`]: metadataOf(`${issuer}/{tenantid}/v2.0`) },
    });
    await setup.addApi({ url, clientId: 'mine' });
    expect(catalog.list()).toMatchObject([{ issuer: common, multiTenant: true }]);
    expect(questions[1].text).toContain('any of its tenants');
  });

  test('an API behind Entra gets no resource parameter, no secret and no forced consent', async () => {
    const login = 'https://login.microsoftonline.com';
    const settings = await added(
      {
        resource: {
          authorization_servers: [`${login}/organizations/v2.0`],
          scopes_supported: ['api://a/use'],
        },
        more: {
          [`${login}/organizations/v2.0/.well-known/openid-configuration`]: metadataOf(
            `${login}/{tenantid}/v2.0`,
            {
              token_endpoint_auth_methods_supported: ['client_secret_post'],
              code_challenge_methods_supported: undefined,
            },
          ),
        },
      },
      { clientId: 'mine' },
    );
    expect(settings).toMatchObject({
      multiTenant: true,
      offlineConsent: false,
      refreshWithScope: true,
      clientAuth: 'none',
      scopes: ['api://a/use'],
    });
    expect(settings.resource).toBeUndefined();
  });

  test('a secret from the registration goes to the vault, bound to the token endpoint', async () => {
    const { setup, vault, written } = await start({
      registration: { body: { client_id: 7, client_secret: 'hunter2' } },
    });
    const { providerId } = await setup.addApi({ url });
    expect(vault.stored).toEqual([
      { providerId, clientId: '7', tokenEndpoint: `${issuer}/token`, secret: 'hunter2' },
    ]);
    expect(written()).toContain('client_secret_basic');
    expect(written()).not.toContain('hunter2');
  });

  test.each([
    [issuer, 'new'],
    ['https://bank.example', 'names no way for apps to register'],
  ])("where only RFC 8414's document offers registration, it must be that of %s", async (named, outcome) => {
    const more = { [`${issuer}/.well-known/openid-configuration`]: metadataOf(issuer) };
    expect(
      await added({ more, server: { issuer: named } }).then(({ clientId }) => clientId, String),
    ).toContain(outcome);
  });

  test("sends the product's homepage, and without one tells the refusal in the server's words", async () => {
    const registration = ({ body }) =>
      JSON.parse(String(body)).client_uri === 'https://acme.example/' && String(body).includes('127.0.0.1')
        ? { body: { client_id: 'new' } }
        : {
            status: 400,
            body: { error: 'invalid_client_metadata', error_description: 'missing client_uri' },
          };
    const product = { homepage: 'https://acme.example/' };
    expect(await added({ registration, product })).toMatchObject({ clientId: 'new' });
    await expect(added({ registration })).rejects.toThrow(
      '"invalid_client_metadata: missing client_uri". Register',
    );
  });

  test.each([
    [0, undefined],
    [2_000_000_000, 2_000_000_000],
  ])('notes a secret that expires at %d', async (expiry, noted) => {
    const body = { client_id: 'new', client_secret: 's', client_secret_expires_at: expiry };
    expect((await added({ registration: { body } })).registered).toEqual({
      clientId: 'new',
      secretExpiresAt: noted,
    });
  });

  test('with a client ID, nothing is registered', async () => {
    const { setup, catalog, requests } = await start();
    await setup.addApi({ url, clientId: 'mine' });
    expect(catalog.list()).toMatchObject([{ clientId: 'mine' }]);
    expect(requests.join()).not.toContain('/register');
  });

  test.each([
    [
      { resource: { resource: 'https://bank.example/v1' } },
      'describes https://bank.example/v1, not https://api.example/v1',
    ],
    [{ resource: { resource: 'https://api.example/' } }, 'describes https://api.example/, not'],
    [{ resource: { authorization_servers: [] } }, 'names no sign-in server'],
    [{ resource: { authorization_servers: ['http://127.0.0.1:9'] } }, 'leads to this computer'],
    [{ resource: { authorization_servers: ['https://10.0.0.1'] } }, 'private network'],
    [{ server: { issuer: 'https://bank.example' } }, 'which calls itself https://bank.example'],
    [{ resource: { authorization_servers: ['https://none.example'] } }, 'gave no usable metadata'],
    [
      { at: `${rootMetadata}`, resource: { resource: 'https://api.example/v' } },
      'describes https://api.example/v,',
    ],
    [
      { at: 'nowhere', more: challenging('GET', 'Bearer resource_metadata="https://10.0.0.1/m"') },
      'private network',
    ],
    [
      { registration: { status: 400, body: { error: 'invalid_redirect_uri' } } },
      'did not register this app: "invalid_redirect_uri". Register',
    ],
    [
      { registration: { status: 400, body: { error: 'unapproved_software_statement' } } },
      '"unapproved_software_statement"',
    ],
    [{ registration: { status: 403, body: { message: 'Ask for a key' } } }, 'Ask for a key'],
    [{ registration: { status: 501 } }, 'status 501'],
    [{ registration: { body: '<html>' } }, 'status 200'],
    [{ server: { code_challenge_methods_supported: undefined } }, 'does not list PKCE'],
    [{ server: { code_challenge_methods_supported: ['plain'] } }, 'does not list PKCE'],
    [{ at: 'nowhere' }, 'does not say how to sign in'],
    [{ server: { registration_endpoint: null } }, 'names no way for apps to register'],
    [{ server: { registration_endpoint: null } }, ':/oauth/callback/'],
    [
      { registration: { status: 401, body: { error: 'invalid_token' } } },
      'did not register this app: "invalid_token"',
    ],
    [
      { registration: { body: { client_id: 'c', redirect_uris: ['https://x.example'] } } },
      'another redirect URI',
    ],
  ])('refuses %j', async (change, words) => {
    const { setup, written } = await start(change);
    await expect(setup.addApi({ url })).rejects.toThrow(words);
    expect(written()).toBeUndefined();
  });

  test.each(['http://api.example/', 'file:///etc', 'https://a:b@api.example/', 'https://api.example/?q'])(
    'refuses the URL %s without asking',
    async (typed) => {
      const { setup, questions } = await start();
      await expect(setup.addApi({ url: typed })).rejects.toMatchObject({ code: 'invalid_input' });
      expect(questions).toEqual([]);
    },
  );
});
