import { expect, test } from 'vitest';
import { demoRig, sleepFor } from '../testing/demo-rig.ts';

const rig = demoRig();
const signIn = (core) => core.accounts.signIn({ providerId: 'demo' });

async function service(kind: 'post' | 'basic' | 'jwt', answers: (string | undefined)[]) {
  const clientAuth = {
    post: 'client_secret_post',
    basic: 'client_secret_basic',
    jwt: 'private_key_jwt',
  } as const;
  const settings = rig.settings({
    grant: 'client_credentials',
    clientAuth: clientAuth[kind],
    clientId: `service-${kind}`,
    scopes: ['files:read'],
  });
  const asked: string[] = [];
  const prompt = async ({ message }) => {
    asked.push(message);
    const answer = answers.shift();
    return answer === undefined ? undefined : [answer];
  };
  return { core: await rig.start(settings, { prompt }), asked, settings };
}

test.each(['post', 'basic', 'jwt'] as const)(
  'a service account (%s) asks once, and renews itself',
  async (kind) => {
    const secret = kind === 'jwt' ? rig.demo.service.privateKeyPem : rig.demo.service.secret;
    const { core, asked } = await service(kind, [secret]);
    const { accountId } = await signIn(core);
    const later = await core.restart();
    expect(await signIn(later)).toEqual({ accountId });
    const grants = rig.counter('client_credentials');
    sleepFor(3_600_000);
    await later.accounts.access(accountId).credential();
    expect([asked.length, grants(), later.opened]).toEqual([1, 1, []]);
    expect(core.disk.text! + JSON.stringify(later.state())).not.toContain(secret);
  },
);

test('asks again after the provider refuses a secret', async () => {
  const { core } = await service('post', ['mistyped', rig.demo.service.secret]);
  await expect(signIn(core)).rejects.toMatchObject({ code: 'provider_error' });
  await expect(signIn(core)).resolves.toHaveProperty('accountId');
});

test('keeps a secret that a registration gave, since nobody could type it in again', async () => {
  const { core, settings } = await service('post', []);
  const binding = {
    providerId: 'demo',
    clientId: settings.clientId,
    tokenEndpoint: `${rig.demo.issuer}/token`,
  };
  await core.accounts.secrets.store(binding, rig.demo.service.secret);
  const mend = rig.at('/token', () => ({ status: 401, body: { error: 'invalid_client' } }));
  await expect(signIn(core)).rejects.toMatchObject({ code: 'provider_error' });
  mend();
  await expect(signIn(core)).resolves.toHaveProperty('accountId');
});

test('refuses text that is no private key, without quoting it', async () => {
  const { core } = await service('jwt', ['{"kty":"hunter2']);
  await expect(signIn(core)).rejects.toMatchObject({
    code: 'invalid_input',
    message: expect.not.stringContaining('hunter2'),
  });
  expect(core.vault.records.size).toBe(0);
});

test('does not send a stored secret to another token endpoint', async () => {
  const { core, asked, settings } = await service('post', [rig.demo.service.secret]);
  await signIn(core);
  const token = `${rig.demo.downloadOrigin}/token`;
  const later = await core.restart({ providers: [{ ...settings, endpoints: { token } }] });
  await expect(signIn(later)).rejects.toMatchObject({ code: 'cancelled' });
  expect(asked[1]).toContain(rig.demo.downloadOrigin);
});
