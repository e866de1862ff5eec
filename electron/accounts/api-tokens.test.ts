import { createLocalJWKSet, decodeJwt, jwtVerify } from 'jose';
import { describe, expect, test } from 'vitest';
import type { ApiToken } from '../providers/settings.ts';
import { call, demoRig, sleepFor } from '../testing/demo-rig.ts';
import { apiTokenFor } from './api-tokens.ts';

const rig = demoRig();
const hour = 3_600_000;

const orders = (): ApiToken => {
  const url = rig.demo.ordersApi;
  return { url, grant: 'refresh_token', scopes: ['orders:read'], resource: [url] };
};

async function signedIn(apiTokens: ApiToken[], choices = {}, settings = {}) {
  const apis = [rig.demo.api, ...apiTokens.map(({ url }) => url)];
  const core = await rig.start({ apis, apiTokens, ...settings });
  const id = await core.signIn(choices);
  return {
    core,
    id,
    get: (url = `${rig.demo.ordersApi}recent`) => call(core, id, url),
    account: () => core.state().accounts[0]!,
    refreshes: rig.counter('refresh_token'),
  };
}

test.each([
  ['/v1/orders', '/v1/orders/'],
  ['/v1/orders/7?next=/v1/', '/v1/orders/'],
  ['/v1/orders-old/7', undefined],
  ['/v1/orders/public/7', undefined],
  ['/v1/me', undefined],
])('the longest base decides the token for %s', (path, expected) => {
  const at = (each) => each && `https://api.example${each}`;
  const settings = rig.settings({
    apis: ['/v1/orders/public', '/v1/', '/v1/orders/'].map(at),
    apiTokens: [{ url: at('/v1/orders/'), grant: 'refresh_token' }],
  });
  expect(apiTokenFor(settings, new URL(at(path)))?.url).toBe(at(expected));
});

describe('by refresh, at a server with resource indicators', () => {
  test('is fetched once on first use, bound by DPoP, and kept until it expires', async () => {
    const { core, id, get, account, refreshes } = await signedIn([orders()]);
    expect([(await get('me')).status, refreshes(), account().missingScopes]).toEqual([200, 0, []]);
    const responses = await Promise.all(Array.from({ length: 50 }, () => get()));
    for (const { json } of responses)
      expect(json).toMatchObject({ scopes: ['orders:read'], tokenType: 'DPoP' });
    expect(account().apiDetails).toMatchObject([
      { grant: 'sign_in' },
      { grant: 'refresh_token', scopes: ['orders:read'] },
    ]);

    const later = await core.restart();
    await call(later, id, `${rig.demo.ordersApi}recent`);
    expect(refreshes()).toBe(1);
    rig.demo.expireAccessTokens();
    expect([(await call(later, id, `${rig.demo.ordersApi}recent`)).status, refreshes()]).toEqual([200, 2]);
  });

  test('takes turns with the others, so that rotation never sees an old refresh token', async () => {
    const { get, refreshes } = await signedIn([orders()]);
    for (let round = 0; round < 5; round++) {
      sleepFor(hour);
      const responses = await Promise.all([get(), get('me'), get(), get('me')]);
      expect(responses.map(({ status }) => status)).toEqual([200, 200, 200, 200]);
    }
    expect(refreshes()).toBe(10);
  });

  test('is switched by a redirect, redacted at the other API, and revoked at sign-out', async () => {
    const { core, id, get } = await signedIn([orders()]);
    rig.at('/v1/moved', () => ({ status: 302, headers: { location: `${rig.demo.ordersApi}recent` } }));
    expect((await get('moved')).json).toMatchObject({ customer: 'alice' });
    const { access } = rig.demo.liveTokens();
    rig.at('/v1/echo', () => ({ status: 200, body: access }));
    expect((await get('echo')).json).toEqual([
      expect.stringMatching(/^\*+$/),
      expect.stringMatching(/^\*+$/),
    ]);

    const revoked: unknown[] = [];
    rig.at('/token/revocation', ({ form }, proceed) => (revoked.push(form.get('token')), proceed()));
    expect(await core.accounts.signOut({ accountId: id })).toEqual({ revoked: true });
    expect(revoked).toEqual(expect.arrayContaining(access));
  });

  test('offers consent where the person withheld it, and the account goes on', async () => {
    const { core, id, get, account } = await signedIn([orders()], { untick: ['orders:read'] });
    await expect(get()).rejects.toMatchObject({
      code: 'provider_error',
      message: expect.stringContaining(rig.demo.ordersApi),
    });
    expect([(await get('me')).status, account().status]).toEqual([200, 'active']);
    const { consent } = account().apiDetails[1]!.problem!;
    expect(consent).toEqual({ scopes: ['orders:read'] });
    await core.signIn({ accountId: id, ...consent });
    expect([(await get()).status, account().apiDetails[1]!.problem]).toEqual([200, undefined]);
  });

  test('tells invalid_grant for one API from the end of the session', async () => {
    const { get, account } = await signedIn([orders()]);
    const mend = rig.at('/token', ({ form }, proceed) =>
      form.has('resource')
        ? { status: 400, body: { error: 'invalid_grant', error_description: 'No consent.' } }
        : proceed(),
    );
    await expect(get()).rejects.toMatchObject({ code: 'provider_error' });
    expect(account()).toMatchObject({ status: 'active', apiDetails: [{}, { problem: { consent: {} } }] });
    mend();
    expect((await get()).status).toBe(200);
    rig.demo.revokeGrants();
    await expect(get()).rejects.toMatchObject({ code: 'sign_in_required' });
    expect(account().status).toBe('needs-sign-in');
  });

  test('gains a scope that its API demanded, once a sign-in has asked for it', async () => {
    const { core, id, get } = await signedIn([orders()]);
    const challenge =
      'DPoP error="insufficient_scope", error_description="Has scope=orders.read", scope="reports:read"';
    rig.at('/orders/report', () => ({ status: 403, headers: { 'www-authenticate': challenge } }));
    const { stepUp } = await get(`${rig.demo.ordersApi}report`);
    await core.signIn({ accountId: id, ...stepUp });
    await get();
    expect(rig.demo.tokenRequests().at(-1)!.form.get('scope')).toBe('orders:read reports:read');
  });

  test('names offline_access where there is no refresh token', async () => {
    const { get, account } = await signedIn([orders()], {}, { scopes: ['openid'] });
    await expect(get()).rejects.toThrow('offline_access');
    expect(account().status).toBe('active');
  });

  test('is a grant of its own for a service account', async () => {
    const { clientIds, secret } = rig.demo.service;
    const core = await rig.start({
      grant: 'client_credentials',
      clientId: clientIds.secretPost,
      clientAuth: 'client_secret_post',
      clientSecret: secret,
      scopes: ['files:read'],
      apis: [rig.demo.api, rig.demo.ordersApi],
      apiTokens: [orders()],
    });
    const { accountId } = await core.accounts.signIn({ providerId: 'demo' });
    expect((await call(core, accountId, `${rig.demo.ordersApi}recent`)).json.scopes).toEqual(['orders:read']);
  });
});

describe.each(['token_exchange', 'jwt_bearer'] as const)('by %s at another server', (grant) => {
  /** Plays the partner on the demo's third origin. It takes only what the provider issued and still honours. */
  async function withPartner(changes: Partial<ApiToken> = {}) {
    const origin = rig.demo.downloadOrigin;
    const api: ApiToken = {
      url: `${origin}/`,
      grant,
      audience: 'partner',
      endpoint: `${origin}/oauth/token`,
      clientId: 'desktop',
    };
    const keys = createLocalJWKSet(await (await fetch(`${rig.demo.issuer}/jwks`)).json());
    const partner = { requests: [] as { form: object; headers }[], refusal: undefined as object | undefined };
    rig.at('/oauth/token', async ({ form, headers }) => {
      partner.requests.push({ form: Object.fromEntries(form), headers });
      const valid = form.has('assertion')
        ? await jwtVerify(form.get('assertion')!, keys).catch(() => false)
        : rig.demo.liveTokens().access.includes(form.get('subject_token')!);
      const refusal = partner.refusal ?? (valid ? undefined : { error: 'invalid_request' });
      const token = {
        access_token: `partner-${partner.requests.length}`,
        token_type: 'DPoP',
        expires_in: 60,
      };
      return refusal ? { status: 400, body: refusal } : { status: 200, body: token };
    });
    rig.at('/data', ({ headers }) => ({
      status: 200,
      body: {
        number: Number(headers.authorization!.split('DPoP partner-')[1]),
        htu: decodeJwt(String(headers.dpop)).htu,
      },
    }));
    const app = await signedIn([{ ...api, ...changes }]);
    return { ...app, partner, origin, data: async () => (await app.get(`${origin}/data`)).json };
  }

  test('swaps the token once, and renews an expired subject first', async () => {
    const { partner, data, origin, refreshes, get } = await withPartner();
    expect(await Promise.all([data(), data()])).toEqual(Array(2).fill({ number: 1, htu: `${origin}/data` }));
    expect(partner.requests[0]!.form).toMatchObject({
      client_id: 'desktop',
      audience: 'partner',
      ...(grant === 'jwt_bearer'
        ? { grant_type: 'urn:ietf:params:oauth:grant-type:jwt-bearer' }
        : {
            grant_type: 'urn:ietf:params:oauth:grant-type:token-exchange',
            subject_token_type: 'urn:ietf:params:oauth:token-type:access_token',
          }),
    });
    sleepFor(2 * hour);
    expect([(await data()).number, refreshes()]).toEqual([2, 1]);
    await expect(get(`${origin}/oauth/token`)).rejects.toMatchObject({ code: 'not_allowed' });
  });

  test('renews a subject that the server no longer takes, also after an outage there', async () => {
    const { data, partner, refreshes } = await withPartner({ grant: 'token_exchange' });
    partner.refusal = { error: 'temporarily_unavailable' };
    await expect(data()).rejects.toThrow('temporarily_unavailable');
    partner.refusal = undefined;
    rig.demo.expireAccessTokens();
    await data();
    expect(refreshes()).toBe(1);
  });

  test('names the API and no token when it is refused, and the account goes on', async () => {
    const { partner, data, origin, account, get, refreshes } = await withPartner();
    partner.refusal = {
      error: 'invalid_grant',
      error_description: [...rig.demo.secrets.keys()].slice(-4).join(' '),
    };
    for (let round = 0; round < 3; round++) await expect(data()).rejects.toThrow(`${origin}/`);
    expect([refreshes(), account().status, (await get('me')).status]).toEqual([1, 'active', 200]);
    const shown = JSON.stringify(account());
    expect([...rig.demo.secrets.keys()].filter((secret) => shown.includes(secret))).toEqual([]);
  });

  test('asks for a sign-in where a refresh renews no ID token', async () => {
    const { data, account, refreshes } = await withPartner({ subject: 'id_token' });
    rig.rewrite('/token', (body) => ({ ...body, id_token: undefined }));
    sleepFor(2 * hour);
    for (let round = 0; round < 3; round++) await expect(data()).rejects.toThrow('ID token has expired');
    expect([refreshes(), account().apiDetails[1]!.problem!.consent]).toEqual([1, {}]);
  });

  test("never sends the provider's client secret there", async () => {
    const { core, id, origin, partner } = await withPartner();
    const record = core.vault.records.get(id) as { connection: { settings: object } };
    const settings = { ...record.connection.settings, clientAuth: 'client_secret_post' };
    core.vault.set(id, { ...record, connection: { ...record.connection, settings, secret: 'the-secret' } });
    await core.vault.save();
    expect((await call(await core.restart(), id, `${origin}/data`)).status).toBe(200);
    expect(JSON.stringify(partner.requests)).not.toContain('the-secret');
  });
});
