import { generateKeyPairSync } from 'node:crypto';
import { join } from 'node:path';
import { freePort } from '../../electron/testing/provider-client.ts';
import { expect, openBrowser, test, waitFor } from '../support/fixtures.ts';
import { personAt, testUsualMistakes, type Server } from './mistakes.ts';
import { install } from './programs.ts';
import { checkErrors, get, signInThrough } from './steps.ts';

const clientSecret = 'a-secret-for-tests-that-is-long-enough';
let origin;
let browser;

test.beforeAll(async ({ desktop }) => {
  test.setTimeout(900_000);
  const prefix = await install('django');
  test.skip(!prefix);
  const port = await freePort();
  origin = `http://127.0.0.1:${port}`;
  const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = desktop.write('django/key.pem', privateKey.export({ type: 'pkcs8', format: 'pem' }));
  const site = join(import.meta.dirname, 'django-site.py');
  desktop.spawn(join(prefix, 'bin/python'), [site, String(port), key], { cwd: desktop.folder('django') });
  const responds = () =>
    fetch(`${origin}/login/`).then(
      ({ ok }) => ok,
      () => false,
    );
  await waitFor('Django to start', responds, 90_000);
  browser = await openBrowser(desktop, { origins: [origin] });
});
test.afterEach(() => browser?.reset());
test.afterAll(() => browser?.close());

const entry = (changes) => ({
  id: 'django',
  name: 'Django',
  issuer: `${origin}/o`,
  clientId: 'public',
  redirect: 'loopback',
  scopes: ['openid', 'profile', 'email'],
  apis: [`${origin}/api/`],
  // The metadata leaves this endpoint out.
  endpoints: { revocation: `${origin}/o/revoke_token/` },
  ...changes,
});

async function logIn(page, button = 'Authorize') {
  await page.getByLabel('Username').fill('grace');
  await page.getByLabel('Password').fill('a password');
  await page.getByRole('button', { name: 'Log in' }).click();
  return page.getByRole('button', { name: button });
}

const signIn = (app, button?: string) =>
  signInThrough(app, browser, 'django', async (page) =>
    (await logIn(page, button)).click({ noWaitAfter: true }),
  );

const control = async (path) => (await fetch(`${origin}/test/${path}`)).json();

const server = (): Server => ({
  browser,
  entry: (clientId) => entry({ clientId }),
  redirectUri: 'http://127.0.0.1/oauth/callback/django',
  path: 'me',
  logIn,
  register: async (uri, confidential) => ({
    ...(await control(`register?uri=${uri}&type=${confidential ? 'confidential' : 'public'}`)),
    clientSecret,
  }),
  setRedirect: ({ clientId }, uri) => control(`client/redirect?client=${clientId}&uri=${uri}`),
  withdraw: ({ clientId }) => control(`client/withdraw?client=${clientId}`),
  remove: ({ clientId }) => control(`client/remove?client=${clientId}`),
});

testUsualMistakes(server);

test('an unknown scope, and then one more scope', async ({ launch }) => {
  const { clientId } = await server().register(server().redirectUri);
  const app = await launch({
    providers: [entry({ clientId, scopes: ['openid', 'nonsense'] })],
    packaged: true,
  });
  const user = personAt(app, server());
  await user.browse(() => user.button('Sign in to Django').click());
  await user.reads('Correct “Scopes”', 'unknown-scope');
  await user.change('Scopes', 'openid profile');
  await user.browse(() => user.button('Sign in to Django').click());
  await user.isBackIn();

  await user.button('Ask for more').click();
  await app.page.getByRole('textbox').fill('notes');
  await user.browse(() => app.page.keyboard.press('Enter'));
  await app.until(({ accounts }) => accounts[0].grantedScopes.includes('notes'));
});

for (const [name, changes] of Object.entries({
  'a public client on loopback': {},
  'a confidential client on the custom scheme': {
    clientId: 'confidential',
    clientSecret,
    redirect: 'com.example.foyer://oauth/callback/django',
  },
})) {
  test(`${name} signs in, survives rotation and a restart, and is revoked`, async ({ launch }) => {
    const settings = entry(changes);
    const app = await launch({ providers: [settings], packaged: true });
    expect(await checkErrors(app, 'django')).toEqual([]);
    const result = await signIn(app);
    expect(result).toMatchObject({ ok: true });
    const { accountId } = result.value;
    expect((await app.state()).accounts).toMatchObject([
      { profile: { name: 'Grace Example', email: 'grace@example.com' }, missingScopes: [] },
    ]);

    // A second use of a refresh token would end the session here.
    for (const restart of [false, true]) {
      if (restart) await app.restart();
      await control('expire');
      const calls = await Promise.all(Array.from({ length: 5 }, () => get(app, accountId, 'me')));
      expect(calls).toEqual(Array(5).fill({ status: 200, json: { username: 'grace' } }));
    }

    expect(await control(`live?client=${settings.clientId}`)).toEqual({ refreshTokens: 1 });
    expect(await app.call('signOut', { accountId })).toMatchObject({ value: { revoked: true } });
    expect(await control(`live?client=${settings.clientId}`)).toEqual({ refreshTokens: 0 });
  });
}

test('a refusal is the person’s, and a wrong set-up is named with its cure', async ({ launch }) => {
  const signInWith = async (changes, button?) =>
    signIn(await launch({ providers: [entry(changes)], packaged: true }), button).finally(() =>
      browser.reset(),
    );

  expect(await signInWith({}, 'Cancel')).toMatchObject({ error: { code: 'access_denied' } });
  expect(await signInWith({ clientId: 'symmetric', clientSecret })).toMatchObject({
    error: { message: expect.stringContaining('RS256') },
  });
  expect(await signInWith({ clientId: 'confidential', clientSecret: 'wrong' })).toMatchObject({
    error: { code: 'provider_error', message: expect.stringMatching(/invalid_client[^]*secret/i) },
  });
});

test('Check finds a wrong client ID and a wrong secret', async ({ launch }) => {
  const providers = [
    entry({ id: 'id', clientId: 'unknown' }),
    entry({ id: 'secret', clientId: 'confidential', clientSecret: 'wrong' }),
  ];
  const app = await launch({ providers, packaged: true });
  expect(await checkErrors(app, 'id')).toContainEqual(expect.stringMatching(/client ?ID/i));
  expect(await checkErrors(app, 'secret')).toContainEqual(expect.stringMatching(/secret/i));
});
