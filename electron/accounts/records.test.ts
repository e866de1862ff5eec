// The app wrote this vault with safeStorage, against a demo provider that no longer exists. Every release
// must open it whole: add a file for a new version, and never change this one or what is expected of it.
import { readFileSync } from 'node:fs';
import { decodeProtectedHeader } from 'jose';
import { expect, test } from 'vitest';
import type { HttpRequest } from '../ports.ts';
import { keyringCipher } from '../testing/cipher.ts';
import { Disk, startCore, TestClock } from '../testing/core.ts';

const text = readFileSync(new URL('../testing/vault-v1/vault.json', import.meta.url), 'utf8');
const writtenAt = 1797836344794;
const issuer = 'http://127.0.0.1:38247';

async function open() {
  const sent: (Omit<HttpRequest, 'body'> & { form: Record<string, string> })[] = [];
  const send = async ({ body, ...request }: HttpRequest) => {
    sent.push({
      ...request,
      form: Object.fromEntries(new URLSearchParams(Buffer.from(body as Uint8Array).toString())),
    });
    const answer = (async function* () {
      yield Buffer.from('{"access_token":"renewed"}');
    })();
    return { status: 200, headers: {}, body: answer, discard() {} };
  };
  const clock = Object.assign(new TestClock(), { offset: writtenAt - Date.now() });
  const disk = Object.assign(new Disk(), { text });
  return {
    ...(await startCore({ providers: [], send, disk, clock, cipher: keyringCipher('released-vault') })),
    sent,
  };
}

test('a version 1 vault gives its accounts and its waiting sign-in', async () => {
  const core = await open();
  expect(core.state()).toMatchObject({
    storage: 'keyring',
    notices: [],
    pending: { providerId: 'second', step: 'browser' },
    accounts: [
      {
        providerId: 'demo',
        status: 'active',
        dpop: true,
        profile: {
          id: 'alice',
          name: 'Alice Moreau',
          email: 'alice@example.com',
          claims: { roles: ['admin', 'editor'] },
        },
        missingScopes: ['files:write'],
      },
      { providerId: 'demo', status: 'needs-sign-in', profile: { id: 'bob' } },
      { providerId: 'service', status: 'active', grant: 'client_credentials', grantedScopes: ['files:read'] },
    ],
  });
  await core.accounts.signIns.cancel();
  expect(core.state().lastSignIn).toMatchObject({ returnTo: 'providers' });
});

test('its tokens, DPoP key, client secret and pending revocation still serve', async () => {
  const core = await open();
  const [alice, , service] = core.state().accounts.map(({ id }) => core.accounts.access(id));
  const { headers } = await (await alice!.credential()).authorize('GET', new URL(alice!.apis[0]!));
  expect(headers.authorization).toBe('DPoP Lr4aMpp3rny2NoWxvdenNbFO32Y7gLKzJ_HJWF71bYL');

  core.clock.advance(3_600_000);
  await alice!.credential();
  await service!.credential();
  await core.accounts.retryRevocations();
  expect(core.sent.slice(0, 2)).toMatchObject([
    { url: `${issuer}/token`, form: { refresh_token: 'xLH983ZK4o3vU6wz2dCDNcHyBAw_CiibcV-ZzwTGQlc' } },
    {
      headers: {
        authorization: `Basic ${btoa('service-basic:BRI0_yizIV87EzPtbh-e73flLfkW8FG0iDB5mVB2YxM')}`,
      },
    },
  ]);
  expect(decodeProtectedHeader(core.sent[0]!.headers.dpop!).jwk).toEqual(
    decodeProtectedHeader(headers.dpop!).jwk,
  );

  // It is of the same person, so it waits until she has signed out.
  await core.accounts.signOut({ accountId: core.state().accounts[0]!.id });
  await core.accounts.retryRevocations();
  expect(core.sent.map(({ form }) => form.token)).toContain('eIrjNDDED2u4MKxZpKYApqIC4G1ITM6OhSrDUu2bx9s');
  expect([...core.vault.records.values()]).toContainEqual(
    expect.objectContaining({ providerId: 'service', secret: expect.any(String) }),
  );
});
