import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ensureGlewlwyd } from '../../build/toolchain/glewlwyd.ts';
import type { Send } from '../ports.ts';
import { scheme } from '../testing/core.ts';
import { nodeSend } from '../testing/node-send.ts';
import { freePort, startClient } from '../testing/provider-client.ts';
import { clientSecret, person, startGlewlwyd } from '../testing/glewlwyd.ts';
import { startSetup } from '../testing/setup-rig.ts';
import { settingsOf } from '../provider-setup/window-entry.ts';

const installed = await ensureGlewlwyd();

describe.skipIf(!installed)('against glewlwyd', () => {
  let server: Awaited<ReturnType<typeof startGlewlwyd>>;
  let loopback: string;
  beforeAll(async () => {
    loopback = `http://127.0.0.1:${await freePort()}/callback`;
    server = await startGlewlwyd(installed!, [`${scheme}:/oauth/callback/g`, loopback]);
  });
  afterAll(() => server?.close());

  async function start(entry = {}, secret = clientSecret) {
    const sent: { path: string; authorization?: string; grant: string | null }[] = [];
    const send: Send = (request) => {
      const grant = new URLSearchParams(request.body?.toString()).get('grant_type');
      sent.push({ path: new URL(request.url).pathname, authorization: request.headers.authorization, grant });
      return nodeSend(request);
    };
    const { issuer } = server;
    const base = { id: 'g', issuer, clientId: 'public', scopes: 'openid notes', apis: `${issuer}/userinfo` };
    return { sent, ...(await startClient(settingsOf({ ...base, ...entry }), { send, secret })) };
  }

  const userinfo = () => `${server.issuer}/userinfo`;
  const profile = { name: person.name, email: person.email };

  test('Check finds no error in a right set-up, and does not pass a wrong client ID', async () => {
    const entry = { id: 'g', issuer: server.issuer, scopes: 'openid', apis: userinfo() };
    const { setup } = await startSetup({ send: nodeSend });
    const check = (clientId: string) => setup.checkProvider({ entry: { ...entry, clientId } });
    expect((await check('public')).filter(({ level }) => level === 'error')).toEqual([]);
    expect((await check('mistyped')).filter(({ level }) => level !== 'ok')).toMatchObject([
      { message: expect.stringMatching(/client ?ID/i) },
    ]);
  });

  test('a public client signs in with a code, calls, and refreshes twice with rotating tokens', async () => {
    const client = await start();
    expect(await client.signIn(server.browse)).toMatchObject({
      profile,
      missingScopes: [],
      refreshable: true,
    });
    for (let round = 0; round < 2; round++) {
      client.core.clock.advance(3_600_000);
      expect((await client.call(userinfo())).json()).toMatchObject(profile);
    }
    expect(client.sent.filter(({ grant }) => grant === 'refresh_token')).toHaveLength(2);
    expect(client.prompts).toEqual([]);
  });

  test.each(['client_secret_basic', 'client_secret_post'])(
    '%s signs in, and sign-out revokes',
    async (clientAuth) => {
      const client = await start({ clientId: 'confidential', clientAuth, redirect: loopback });
      const { id } = await client.signIn(server.browse);
      expect((await client.call(userinfo())).status).toBe(200);
      const { authorization = '' } = client.sent.at(-1)!;
      expect(await client.core.accounts.signOut({ accountId: id })).toEqual({ revoked: true });
      expect((await fetch(userinfo(), { headers: { authorization } })).status).toBe(401);
    },
  );

  test('private_key_jwt signs in where the assertion must name the endpoint', async () => {
    const entry = { clientId: 'confidential', clientAuth: 'private_key_jwt', assertionAudience: 'endpoint' };
    const client = await start(entry, server.privateKey);
    expect(await client.signIn(server.browse)).toMatchObject({ profile });
    expect(client.prompts).toEqual(['g needs a private key']);
  });

  test('a wrong secret is refused with the next step', async () => {
    const client = await start(
      { clientId: 'confidential', clientAuth: 'client_secret_basic' },
      'not the secret',
    );
    await expect(client.signIn(server.browse)).rejects.toMatchObject({
      code: 'provider_error',
      field: 'clientSecret',
    });
  });

  test('the device flow signs in', async () => {
    const client = await start({ grant: 'device', clientId: 'confidential', clientSecret });
    const result = client.core.accounts.signIn({ providerId: 'g' });
    const pending = await Promise.race([
      client.core.until(() => client.core.state().pending?.step === 'device' && client.core.state().pending),
      result,
    ]);
    expect(await server.browse(pending.verificationUriComplete)).toContain('deviceComplete');
    await client.nextPoll();
    await result;
    expect(client.account()).toMatchObject({ grant: 'device', profile });
    expect((await client.call(userinfo())).status).toBe(200);
  });

  test('a service account opens no browser, and gets a new token when its own expires', async () => {
    const client = await start({ grant: 'client_credentials', clientId: 'confidential', scopes: 'notes' });
    await client.core.accounts.signIn({ providerId: 'g' });
    expect(client.account()).toMatchObject({ profile: { id: 'confidential' }, grantedScopes: ['notes'] });
    client.core.clock.advance(3_600_000);
    const [token] = (await client.core.accounts.access(client.account().id).credential()).secrets;
    const introspection = await fetch(`${server.issuer}/introspect`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`confidential:${clientSecret}`)}` },
      body: new URLSearchParams({ token }),
    });
    expect(await introspection.json()).toMatchObject({ active: true, client_id: 'confidential' });
    expect(client.sent.filter(({ grant }) => grant === 'client_credentials')).toHaveLength(2);
    expect(client.core.opened).toEqual([]);
  });

  const implicit = { grant: 'implicit', clientId: 'confidential', clientSecret };

  test.each([
    ['with an ID token, by the scheme', () => ({})],
    ['alone, on loopback', () => ({ scopes: 'notes', redirect: loopback })],
  ])('an implicit access token %s, is introspected before any use', async (_name, entry) => {
    const client = await start({ ...implicit, ...entry() });
    expect(await client.signIn(server.browse)).toMatchObject({
      grant: 'implicit',
      refreshable: false,
      profile,
    });
    const paths = client.sent.map(({ path }) => path.split('/').at(-1));
    expect(paths.filter((name) => name === 'introspect' || name === 'userinfo')).toEqual([
      'introspect',
      'userinfo',
    ]);
    expect((await client.call(userinfo())).status).toBe(200);
  });

  test('an implicit access token that was issued to another client is refused', async () => {
    const client = await start({ ...implicit, scopes: 'notes' });
    const signIn = client.signIn((url) => server.browse(url.href.replace('=confidential', '=public')));
    await expect(signIn).rejects.toMatchObject({ code: 'invalid_response' });
    expect(client.core.state().accounts).toEqual([]);
  });

  test('an implicit ID token is verified, and is the credential', async () => {
    const client = await start({ grant: 'implicit_id_token' });
    let idToken;
    const account = await client.signIn(async (url) => {
      const callback = await server.browse(url);
      idToken = new URLSearchParams(new URL(callback).hash.slice(1)).get('id_token');
      return callback;
    });
    expect(account).toMatchObject({ grant: 'implicit_id_token', profile });
    await client.call(userinfo()).catch(() => {});
    expect(client.sent.at(-1)!.authorization).toBe(`Bearer ${idToken}`);
  });

  test('an implicit ID token for another sign-in is refused', async () => {
    const client = await start({ grant: 'implicit_id_token' });
    const signIn = client.signIn((url) => server.browse(url.href.replace(/nonce=\w+/, 'nonce=another')));
    await expect(signIn).rejects.toMatchObject({
      code: 'invalid_response',
      message: expect.stringContaining('nonce'),
    });
  });
});
