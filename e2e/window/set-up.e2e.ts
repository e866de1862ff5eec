import { startDemo } from '../../demo/server.ts';
import { readFile } from 'node:fs/promises';
import { expect, finishQuickly, launchApp, test, type App } from '../support/fixtures.ts';
import { controls } from './controls.ts';
import { inspect } from './inspect.ts';

test.describe.configure({ mode: 'serial' });

let app: App;
const { button, heading, tab, textbox, response, clipboard, confirm, send } = controls(() => app);

async function toggle(...summaries: string[]) {
  for (const text of summaries) await app.page.locator('summary').getByText(text, { exact: true }).click();
}

test.beforeAll(async ({ desktop, demo }) => {
  app = await launchApp(desktop, { providers: [demo.entry] });
});

test.afterAll(() => app.quit());

test('a service account is checked, added, given its secret apart from the window, edited and removed', async ({
  demo,
  desktop,
}) => {
  await button('Providers').click();
  await button('Add provider').click();
  await expect(button('GitHub')).toBeVisible();
  await expect(button('LogmeIn')).toBeHidden();
  await inspect(app, 'presets');
  await button('Google').click();
  await expect(heading('First, at Google')).toBeVisible();
  await button('Copy').click();
  await expect(button('Copied')).toBeVisible();
  expect(await clipboard()).toBe('http://127.0.0.1/oauth/callback/google');
  await inspect(app, 'preset');
  await button('All presets').click();

  await tab('By issuer').click();
  await textbox('Issuer').fill(demo.issuer);
  await textbox('Client ID').fill(demo.service.clientIds.secretBasic);
  await textbox('Name').fill('Robot');
  await app.page.getByLabel('How to sign in').selectOption('As a service account');
  await textbox('Scopes').fill('files:read');
  await textbox('API addresses').fill(demo.api);
  await app.page.getByLabel('Client secret').selectOption('Enter it when I save');
  await button('Check').click();
  await expect(app.page.getByText('Passed:').first()).toBeAttached();
  await inspect(app, 'by-issuer');
  await button('Add provider').click();

  const promptAfter = async (action: () => Promise<void>) => {
    const [opened] = await Promise.all([app.electron.waitForEvent('window'), action()]);
    await expect(opened.getByLabel('Client secret')).toBeFocused();
    return opened;
  };
  const answer = async (typed: string, key: string) =>
    desktop.typeInto(await desktop.window('needs a client secret'), typed, key);
  const prompt = await promptAfter(confirm);
  expect(await prompt.evaluate(() => 'foyer' in window)).toBe(false);
  const processes = await app.electron.evaluate(({ webContents }) =>
    webContents.getAllWebContents().map((contents) => contents.getOSProcessId()),
  );
  expect(new Set(processes).size).toBe(2);
  await inspect(app, 'prompt', prompt);
  await prompt.getByLabel('Client secret').fill(demo.service.secret);
  await Promise.all([prompt.waitForEvent('close'), answer('', 'Return')]);
  await button('Sign in now').click();
  await expect(app.page.getByRole('tabpanel')).toContainText('Service account');

  await button('Providers').click();
  const declined = await promptAfter(() => button('Replace secret of Robot').click());
  await Promise.all([declined.waitForEvent('close'), answer('wrong', 'Escape')]);
  const robot = (await app.state()).accounts.find(({ providerName }) => providerName === 'Robot')!;
  demo.expireAccessTokens();
  expect(await app.call('request', { accountId: robot.id, url: 'me' })).toMatchObject({
    value: { status: 200 },
  });

  await button('Check Demo').click();
  await expect(app.page.getByText('Passed:').first()).toBeAttached();
  await inspect(app, 'providers');
  await button('Edit Robot').click();
  await textbox('Name').fill('Robot II');
  await inspect(app, 'edit');
  await button('Save').click();
  await confirm();
  await button('Remove Robot II').click();
  await confirm();
  await expect(app.page.getByText('Robot II is removed.')).toBeVisible();
  expect((await app.state()).providers.map(({ id }) => id)).toEqual(['demo']);
});

test('the URL of an API is all that has to be typed to sign in to it', async ({ demo }) => {
  await button('Add provider').click();
  await tab('By API URL').click();
  await textbox('API URL').fill(demo.api);
  await inspect(app, 'by-api');
  await button('Add and sign in').click();
  await finishQuickly(app, confirm, { user: 'bob' });
  await expect(heading('Bob Tanaka')).toBeVisible();
  await tab('API calls').click();
  await send('me');
  await expect(response()).toContainText('"id": "bob"');
});

test('a preset is filled in, confirmed and signed in to', async () => {
  const server = await startDemo({ providerIds: ['identityserver'], requireDpop: false });
  try {
    await button('Providers').click();
    await button('Add provider').click();
    await button('IdentityServer').click();
    await textbox('Client ID').fill(server.entry.clientId);
    await textbox('Host').fill(server.issuer);
    await app.page.getByLabel('API addresses').fill(server.api);
    await button('Add provider').click();
    await confirm();
    await finishQuickly(app, () => button('Sign in now').click());
    await expect(heading('Alice Moreau')).toBeVisible();
    await tab('API calls').click();
    await send(`${server.api}me`);
    await expect(response()).toContainText('"id": "alice"');
  } finally {
    await server.close();
  }
});

test('an issuer that belongs to a preset is offered that preset, with its fields filled in', async () => {
  await button('Providers').click();
  await button('Add provider').click();
  await tab('By issuer').click();
  await textbox('Issuer').fill('https://login.microsoftonline.com/acme.example/v2.0');
  await expect(button(/^Use the Microsoft/)).toBeVisible();
  await inspect(app, 'preset-offer');
  await button(/^Use the Microsoft/).click();
  await expect(textbox('Tenant')).toHaveValue('acme.example');
  await button('All presets').click();
});

test('the redirect URI comes first, an error names its field, and an API gets a token of its own', async ({
  demo,
}) => {
  const { url, token } = demo.fullEntry.apis[1];
  const redirect = app.page.locator('.redirect code');
  await expect(redirect).toHaveText(/:\/oauth\/callback\/provider(-\d)?$/);
  await textbox('Issuer').fill(demo.issuer);
  await textbox('Client ID').fill(demo.entry.clientId);
  await textbox('API addresses').fill(demo.api);
  await toggle('More settings', 'Client', 'Sign-in', 'Tokens');
  await textbox('Provider ID').fill('second');
  await expect(redirect).toHaveText(/:\/oauth\/callback\/second$/);
  await textbox('Longest time since login').fill('an hour');
  await toggle('Sign-in', 'More settings');
  await button('Add provider').click();
  await expect(textbox('Longest time since login')).toBeFocused();
  await expect(app.page.getByRole('alert')).toContainText('“Longest time since login”');
  await textbox('Longest time since login').fill('3600');
  await app.page.getByLabel('DPoP').selectOption('Yes');
  await inspect(app, 'more-settings');
  await toggle('More settings');

  await button('Add an API that needs its own token').click();
  await textbox('API address').fill('http://orders.example/');
  await textbox('Token’s scopes').fill(token.scopes.join(' '));
  await textbox('Token’s resource').fill(token.resource);
  await button('Add provider').click();
  await expect(textbox('API address')).toBeFocused();
  await inspect(app, 'api-token');
  await textbox('API address').fill(url);
  await button('Add provider').click();
  await confirm();
  await finishQuickly(app, () => button('Sign in now').click());

  await expect(app.page.getByRole('listitem').filter({ hasText: url })).toContainText(
    `by refresh${token.scopes[0]}`,
  );
  const account = (await app.state()).accounts.find(({ providerId }) => providerId === 'second')!;
  expect([account.providerName, account.refreshable]).toEqual(['127.0.0.1', true]);
  expect(await app.call('request', { accountId: account.id, url: `${url}recent` })).toMatchObject({
    value: { status: 200 },
  });
});

test('a provider with an https redirect has a button that saves its relay page', async ({ desktop }) => {
  await button('Providers').click();
  await button('Edit 127.0.0.1').click();
  await expect(textbox('API address')).not.toBeEmpty();
  await app.page.getByLabel('Way back').selectOption('A redirect URI of my own');
  await toggle('More settings', 'Sign-in');
  await textbox('Redirect URI').fill('https://acme.example/back');
  await app.page.getByLabel('Relay page').selectOption('Yes');
  await button('Save').click();
  await confirm();
  await button('Save relay page of 127.0.0.1').click();
  const path = `${desktop.folder('saved')}/back.html`;
  await desktop.chooseFile('Save', 'Save', path);
  await expect(app.page.getByText('Publish it at https://acme.example/back.')).toBeVisible();
  expect(await readFile(path, 'utf8')).toContain(':/oauth/callback/second');
});

test('what was typed stays through tabs, pages and a restart, until it is discarded', async ({ demo }) => {
  await button('Add provider').click();
  await tab('By issuer').click();
  await expect(app.page.getByLabel('How to sign in')).not.toContainText('Implicit');
  await textbox('Issuer').fill('https://id.acme.example');
  await tab('From a preset').click();
  await button('Gitea or Forgejo').click();
  await app.page.getByLabel('Access', { exact: true }).selectOption('Read and write');
  await inspect(app, 'gitea');
  await button('Providers').click();
  await button('Edit Demo').click();
  await textbox('Name').fill('Half a name');

  // A signal could overtake the last key's message to the main process, which this call cannot.
  await app.call('listPresets');
  await app.restart();
  await button('Providers').click();
  await button('Edit Demo').click();
  await expect(textbox('Name')).toHaveValue('Half a name');
  await button('Discard changes').click();
  await expect(textbox('Name')).toHaveValue(demo.entry.name);
  await button('All providers').click();
  await button('Add provider').click();
  await expect(app.page.getByLabel('Access', { exact: true })).toHaveValue('write');
  await button('All presets').click();
  await tab('By issuer').click();
  await expect(textbox('Issuer')).toHaveValue('https://id.acme.example');
});

test('a sign-in that never returns offers to register again, and leads to the same account', async ({
  desktop,
}) => {
  const { accounts, providers } = await app.state();
  const bob = accounts.find(({ profile }) => profile.name === 'Bob Tanaka')!;
  const { providerId, providerName } = bob;
  const clientId = async () => (await app.call('getProvider', { providerId })).value.clientId;
  const before = await clientId();
  await app.page.clock.install();
  await button('Providers').click();
  await desktop.catchUrl(() => button(`Sign in to ${providerName}`).click());
  await expect(heading('Continue in your browser')).toBeVisible();
  await app.page.clock.fastForward(20_000);
  await expect(button('Register again')).toBeVisible();
  await inspect(app, 'stuck');
  await button('Register again').click();
  const agree = async () => desktop.typeInto(await desktop.window('^Register again$'), '', 'Tab', 'space');
  await finishQuickly(app, agree, { user: 'bob' });
  await expect(heading('Bob Tanaka')).toBeVisible();
  expect(await clientId()).not.toBe(before);
  const after = await app.state();
  expect([after.accounts.map(({ id }) => id), after.providers]).toEqual([
    accounts.map(({ id }) => id),
    providers,
  ]);
});

test('a failure leads to its setting, even among the rarer ones', async ({ desktop, demo }) => {
  const { issuer, service } = demo;
  const client = { clientId: service.clientIds.secretBasic, clientSecret: service.secret };
  const entry = { id: 'robot', issuer, grant: 'client_credentials', resource: 'urn:unknown', ...client };
  await app.quit();
  app = await launchApp(desktop, { providers: [entry] });
  await button('Providers').click();
  await button('Sign in to robot').click();
  await button('Change “Resource”').click();
  await expect(textbox('Resource')).toBeFocused();
  await expect(app.page.getByLabel('Client secret')).toHaveValue('keep');
});
