import { freePort } from '../../electron/testing/provider-client.ts';
import { expect, openBrowser, test, waitFor } from '../support/fixtures.ts';
import { person, startGitea } from './gitea.ts';
import { personAt, testUsualMistakes, type Server } from './mistakes.ts';
import { install } from './programs.ts';
import { checkErrors, get, signInThrough } from './steps.ts';

const loopback = 'http://127.0.0.1/oauth/callback/gitea';
let gitea;
let browser;

test.beforeAll(async ({ desktop }) => {
  test.setTimeout(900_000);
  const prefix = await install('gitea');
  test.skip(!prefix);
  gitea = await startGitea(prefix);
  browser = await openBrowser(desktop, { origins: [gitea.origin] });
});
test.afterEach(() => browser?.reset());
test.afterAll(() => Promise.all([browser?.close(), gitea?.close()]));

const byIssuer = (client) => ({
  id: 'gitea',
  name: 'Gitea',
  issuer: gitea.origin,
  redirect: 'loopback',
  scopes: ['openid', 'profile', 'email'],
  apis: [`${gitea.origin}/api/v1/`],
  ...client,
});

async function logIn(page, granted = true) {
  await page.locator('[name=user_name]').fill(person.login);
  await page.locator('[name=password]').fill(person.password);
  await page.locator('[name=password]').press('Enter');
  return page.locator(`[name=granted][value=${granted}]`);
}

const signIn = (app, granted = true) =>
  signInThrough(app, browser, 'gitea', async (page) =>
    (await logIn(page, granted)).click({ noWaitAfter: true }),
  );

/** Revokes a grant under Settings, Applications, in a browser that is logged in. */
async function withdraw(client) {
  const settings = await browser.context.newPage();
  await settings.goto(`${gitea.origin}/user/settings/applications`);
  await settings
    .locator('.flex-item', { hasText: gitea.nameOf(client) })
    .getByRole('button', { name: 'Revoke' })
    .click();
  await settings.locator('.modal.active .ok').click();
  await settings.locator('.flash-success').waitFor();
}

const server = (): Server => ({
  ...gitea,
  browser,
  entry: (clientId) => byIssuer({ clientId }),
  redirectUri: loopback,
  path: 'user',
  logIn,
  withdraw,
});

testUsualMistakes(server);

for (const [how, entry] of Object.entries({
  'the preset': (clientId) => ({ id: 'gitea', name: 'Gitea', preset: 'gitea', host: gitea.origin, clientId }),
  'its issuer': (clientId) => byIssuer({ clientId }),
})) {
  test(`one more scope, at a Gitea that was added by ${how}`, async ({ launch }) => {
    const client = await gitea.register(loopback);
    const app = await launch({ providers: [entry(client.clientId)], packaged: true });
    const user = personAt(app, server());
    await user.browse(() => user.button('Sign in to Gitea').click());
    await user.isBackIn();

    await user.button('Ask for more').click();
    await app.page.getByRole('textbox').fill('write:repository read:user');
    await user.browse(() => app.page.keyboard.press('Enter'));
    await user.reads('Revoke this app under Settings, Applications at Gitea, then sign in again.', 'scope');
    await withdraw(client);
    await user.browse(() => user.button('Try again').click());
    await user.isBackIn();
    expect((await app.state()).accounts[0].grantedScopes).toContain('write:repository');
  });
}

test('a confidential client is refused a free port, and a fixed one cures that', async ({ launch }) => {
  const client = await gitea.register(loopback, true);
  const app = await launch({ providers: [byIssuer(client)], packaged: true });
  const user = personAt(app, server());
  await user.getStuck(() => user.button('Sign in to Gitea').click());
  await expect(app.page.getByText('choose another “Way back” under Edit')).toBeVisible();
  await user.button('Edit').click();
  await app.page.getByLabel('Way back').selectOption('own');
  const uri = `http://127.0.0.1:${await freePort()}/callback`;
  await app.page.getByRole('textbox', { name: 'Redirect URI' }).fill(uri);
  await user.button('Save').click();
  await user.confirm();
  // Gitea's API would make a new secret, so the URI is changed on the application's page.
  const settings = await browser.context.newPage();
  await settings.goto(gitea.pageOf(client));
  await settings.locator('[name=redirect_uris]').fill(uri);
  const saved = settings.waitForResponse((response) => response.request().method() === 'POST');
  await settings.getByRole('button', { name: 'Save' }).click();
  await saved;
  await user.button('Show sign-in').click();
  await user.browse(() => user.button('Open the browser again').click());
  await user.isBackIn();
});

test('a scope that Gitea does not know is no failure', async ({ launch }) => {
  const { clientId } = await gitea.register(loopback);
  const app = await launch({
    providers: [byIssuer({ clientId, scopes: ['openid', 'nonsense'] })],
    packaged: true,
  });
  expect(await signIn(app)).toMatchObject({ ok: true });
});

async function signInAndCall(app) {
  expect(await checkErrors(app, 'gitea')).toEqual([]);
  const result = await signIn(app);
  expect(result).toMatchObject({ ok: true });
  const { accountId } = result.value;
  await app.until(({ accounts }) => accounts[0].profile.email === person.email);
  expect(await get(app, accountId, 'user')).toMatchObject({ status: 200, json: { login: person.login } });
  return accountId;
}

test('the preset signs in, and rotates across a restart', async ({ launch }) => {
  const preset = { id: 'gitea', preset: 'gitea', host: gitea.origin };
  const probe = await launch({ providers: [{ ...preset, clientId: 'none' }], packaged: true });
  const { clientId } = await gitea.register((await probe.state()).providers[0].redirectUri);
  await probe.kill();
  const app = await launch({ providers: [{ ...preset, clientId }], packaged: true });
  const accountId = await signInAndCall(app);

  const expiry = () => app.state().then(({ accounts }) => accounts[0].tokenExpiresAt);
  for (const restart of [false, true]) {
    if (restart) await app.restart();
    const before = await expiry();
    await waitFor('the access token to expire', () => Date.now() > before);
    const calls = await Promise.all(Array.from({ length: 5 }, () => get(app, accountId, 'user')));
    expect(calls).toMatchObject(Array(5).fill({ status: 200 }));
    expect(await expiry()).toBeGreaterThan(before);
  }
});

test('a pasted issuer is enough for a confidential client', async ({ launch }) => {
  const client = await gitea.register('com.example.foyer:/oauth/callback/gitea', true);
  const app = await launch({ providers: [byIssuer({ ...client, redirect: 'scheme' })], packaged: true });
  const accountId = await signInAndCall(app);
  // Gitea has no revocation endpoint.
  expect(await app.call('signOut', { accountId })).toMatchObject({ value: { revoked: false } });
});

test('to decline gets a calm line', async ({ launch }) => {
  const { clientId } = await gitea.register(loopback);
  const app = await launch({ providers: [byIssuer({ clientId })], packaged: true });
  expect(await signIn(app, false)).toMatchObject({ error: { code: 'access_denied' } });
  await personAt(app, server()).reads('Access was not granted at Gitea', 'declined');
  await expect(app.page.getByRole('alert')).toHaveCount(0);
});

test('Check finds a wrong client ID', async ({ launch }) => {
  const app = await launch({ providers: [byIssuer({ clientId: 'unknown' })], packaged: true });
  expect(await checkErrors(app, 'gitea')).toContainEqual(expect.stringMatching(/client ?ID/i));
});
