import type { Page } from '@playwright/test';
import { acr } from '../demo/scopes.ts';
import { type App, expect, launchApp, logIn, quickSignIn, test } from './support/fixtures.ts';
import { button, heading, sendRequest, signOut } from './support/window.ts';

let app: App;

test.beforeAll(async ({ desktop, demo: { entry } }) => {
  const providers = [
    entry,
    { ...entry, id: 'second', name: 'Loopback', redirect: 'loopback' },
    { ...entry, id: 'third', name: 'Form post', redirect: 'loopback', responseMode: 'form_post' },
    { ...entry, id: 'fourth', name: 'Loopback fragment', redirect: 'loopback', responseMode: 'fragment' },
    { ...entry, id: 'fifth', name: 'Scheme fragment', responseMode: 'fragment', par: false },
  ];
  app = await launchApp(desktop, { providers, inspect: false });
});

test.afterEach(async () => {
  await app.call('cancelSignIn');
  const { accounts, notices } = await app.state();
  for (const { id } of accounts) await app.call('signOut', { accountId: id });
  for (const { code } of notices) await app.call('dismissNotice', { code });
});

test.afterAll(() => app.quit());

const signInTo = (name: string) => () => button(app, `Sign in to ${name}`).click();

async function expectWorkingAccount(name = 'Alice Moreau') {
  await expect(heading(app, name)).toBeVisible();
  await expect(await sendRequest(app, 'me')).toContainText(`"name": "${name}"`);
}

async function expectSuccessPage(tab: Page) {
  await expect(tab.getByRole('heading')).toHaveText(/signed in/i);
  expect(tab.url()).not.toContain('code=');
}

for (const [provider, how] of [
  ['Loopback', 'in the query'],
  ['Form post', 'by form_post'],
  ['Loopback fragment', 'in the fragment'],
]) {
  test(`comes back on loopback with the answer ${how}, then stops listening`, async ({
    systemBrowser,
    demo,
  }) => {
    const tab = await systemBrowser.catchPage(signInTo(provider));
    await logIn(tab);
    await expectWorkingAccount();
    await expectSuccessPage(tab);
    const redirect = demo.tokenRequests('authorization_code').at(-1)!.form.get('redirect_uri')!;
    expect(redirect).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/oauth\/callback\//);
    await expect(() => expect(fetch(redirect)).rejects.toThrow()).toPass();
  });
}

test('the loopback page reports a failure when the answer fails a check', async ({ systemBrowser, demo }) => {
  const tab = await systemBrowser.catchPage(signInTo('Loopback'));
  const remove = demo.intercept(async ({ url }, proceed) => {
    const answer = await proceed();
    if (url.pathname === '/userinfo' && answer.status === 200) return { ...answer, body: { sub: 'bob' } };
    return answer;
  });
  try {
    await logIn(tab);
    await expect(app.page.getByRole('alert')).toContainText('sub');
  } finally {
    remove();
  }
  await expect(tab.getByRole('heading')).toHaveText(/did not/i);
  expect(await app.state()).toMatchObject({
    accounts: [],
    lastSignIn: { error: { code: 'invalid_response' } },
  });
});

test('comes back by the scheme with the answer in the fragment, and shows unticked scopes', async ({
  systemBrowser,
}) => {
  await logIn(await systemBrowser.catchPage(signInTo('Scheme fragment')), { untick: ['files:write'] });
  await expect(app.page.locator('.missing')).toContainText('files:write');
  await expectWorkingAccount();
});

test('switches to the device flow, and finishes when the code is entered', async ({ systemBrowser }) => {
  await app.desktop.catchUrl(signInTo('Demo'));
  await button(app, 'Use a code instead').click();
  const code = await app.page.locator('.device-code code').innerText();
  const tab = await systemBrowser.context.newPage();
  await tab.goto(await app.page.locator('.address').innerText());
  await tab.getByLabel('Device code').fill(code);
  await tab.getByRole('button', { name: 'Continue' }).click();
  await expect(tab.locator('.user-code')).toHaveText(code);
  await tab.getByRole('button', { name: 'Continue' }).click();
  await logIn(tab, { user: 'bob' });
  await expectWorkingAccount('Bob Tanaka');
});

test('another account makes the provider ask who, and the first keeps working', async ({ systemBrowser }) => {
  await logIn(await systemBrowser.catchPage(signInTo('Demo')));
  await button(app, 'Add another account').click();
  await logIn(await systemBrowser.catchPage(signInTo('Demo')), { user: 'bob' });
  await expectWorkingAccount('Bob Tanaka');
  await app.page.getByRole('navigation').getByRole('button', { name: 'Alice Moreau' }).click();
  await expectWorkingAccount('Alice Moreau');
});

test('a step-up leads back to the call that asked for it, also from a second tab', async ({
  systemBrowser,
}) => {
  await quickSignIn(app);
  const response = await sendRequest(app, 'payslip');
  const first = await systemBrowser.catchPage(() => button(app, 'Sign in to continue').click());
  await first.getByLabel('Password').waitFor();
  await first.close();
  await logIn(await systemBrowser.catchPage(() => button(app, 'Open the browser again').click()));
  await button(app, 'Send again').click();
  await expect(response).toContainText('"employee": "alice"');
  expect((await app.state()).accounts).toMatchObject([{ profile: { claims: { acr: acr.stepUp } } }]);
});

test('an account with no refresh token is renewed by one click, or by a login once the browser forgot', async ({
  systemBrowser,
  demo,
}) => {
  await logIn(await systemBrowser.catchPage(signInTo('Loopback')), { untick: ['offline_access'] });
  await expect(heading(app, 'Alice Moreau')).toBeVisible();
  const lapse = async () => {
    const opened = app.desktop.openedUrls().length;
    demo.expireAccessTokens();
    await sendRequest(app, 'me');
    await expect(app.page.getByText('This account needs a new sign-in')).toBeVisible();
    expect(app.desktop.openedUrls()).toHaveLength(opened);
  };

  await lapse();
  await expectSuccessPage(await systemBrowser.catchPage(() => button(app, 'Sign in again').click()));
  await expectWorkingAccount();

  await lapse();
  await systemBrowser.reset();
  await button(app, 'Sign in again').click();
  await logIn(await systemBrowser.tabShowing('#login'));
  await expectWorkingAccount();
});

test('a renewal comes back by the scheme too, and one that the browser drops goes on with a page', async ({
  systemBrowser,
}) => {
  await logIn(await systemBrowser.catchPage(signInTo('Demo')), { untick: ['offline_access'] });
  const first = await app.until((state) => !state.pending && state.lastSignIn);
  // Chromium opens no second app link until the person has touched the browser again.
  await systemBrowser.context.pages()[0].keyboard.press('a');
  await button(app, 'Renew now').click();
  expect(await app.until(({ lastSignIn }) => lastSignIn?.id !== first.id && lastSignIn)).toMatchObject({
    ok: true,
  });

  await app.desktop.catchUrl(() => button(app, 'Renew now').click());
  await logIn(await systemBrowser.catchPage(() => button(app, 'Open the browser again').click()));
  await app.until((state) => state.accounts[0].refreshable);
});

for (const provider of ['Demo', 'Loopback']) {
  test(`signs out in the browser too, and returns to the app (${provider})`, async ({ systemBrowser }) => {
    await logIn(await systemBrowser.catchPage(signInTo(provider)));
    const tab = await systemBrowser.catchPage(() => signOut(app, { inBrowser: true }));
    await tab.getByRole('button', { name: 'Sign out' }).click({ noWaitAfter: true });
    await expect(app.page.getByText(`signing out of ${provider} in the browser`)).toBeVisible();
    if (provider === 'Loopback') await expect(tab.getByRole('heading')).toHaveText(/signed out/i);
    expect(await app.state()).toMatchObject({ accounts: [] });

    const next = await systemBrowser.catchPage(signInTo(provider));
    await expect(next.getByLabel('Password')).toBeVisible();
  });
}
