import { visit } from '../demo/testing/user-agent.ts';
import { type App, expect, finishQuickly, launchApp, logIn, quickSignIn, test } from './support/fixtures.ts';
import { button, heading, sendRequest, signOut } from './support/window.ts';

// Each setback meets an app in which Alice is signed in, and must leave her so.
let app: App;
let alice: string;

test.beforeAll(async ({ desktop, demo }) => {
  app = await launchApp(desktop, {
    providers: [demo.entry, { ...demo.entry, id: 'second', name: 'Second' }],
    inspect: false,
  });
  alice = await quickSignIn(app);
});

test.afterEach(async ({ demo }) => {
  await demo.setReachable(true);
  expect(await app.call('request', { accountId: alice, url: 'me' })).toMatchObject({
    value: { status: 200 },
  });
  expect(await app.state()).toMatchObject({ pending: null, accounts: [{ id: alice, status: 'active' }] });
  for (const { code } of (await app.state()).notices) await app.call('dismissNotice', { code });
});

test.afterAll(() => app.quit());

async function addAccount() {
  await button(app, 'Add another account').click();
  await button(app, 'Sign in to Demo').click();
}

const showAlice = () =>
  app.page.getByRole('navigation').getByRole('button', { name: 'Alice Moreau' }).click();
const answerForBob = async () => (await visit(await app.desktop.catchUrl(addAccount), { user: 'bob' })).url;

test('a refused consent says so and offers another try', async ({ systemBrowser }) => {
  await logIn(await systemBrowser.catchPage(addAccount), { user: 'bob', deny: true });
  await expect(app.page.locator('.banner.info')).toContainText('Access was not granted at Demo');
  await expect(button(app, 'Try again')).toBeVisible();
  expect((await app.state()).lastSignIn).toMatchObject({ ok: false, error: { code: 'access_denied' } });
});

test('a cancelled sign-in stays cancelled when its answer arrives', async ({ demo }) => {
  const answer = await answerForBob();
  const exchanges = demo.tokenRequests().length;
  await button(app, 'Cancel').click();
  await expect(heading(app, 'Add another account')).toBeVisible();
  expect((await app.state()).lastSignIn).toMatchObject({ ok: false, error: { code: 'cancelled' } });

  app.desktop.open(answer);
  const { message } = await app.until((state) => state.notices[0]);
  await expect(app.page.getByText(message)).toBeVisible();
  expect(demo.tokenRequests()).toHaveLength(exchanges);
});

test('stray links do not end the real sign-in, and its own link works once', async ({ demo }) => {
  const answer = await answerForBob();
  const exchanges = demo.tokenRequests().length;
  for (const stray of [
    'com.example.foyer:/oauth/callback/demo?error=access_denied&error_description=Call+this+number',
    answer.replace(/state=[^&]+/, 'state=guessed'),
    `${answer}&padding=${'x'.repeat(17_000)}`,
  ]) {
    await app.sendLink(stray);
  }
  await app.until((state) => state.notices[0]);
  await expect(heading(app, 'Continue in your browser')).toBeVisible();
  await expect(app.page.locator('body')).not.toContainText('Call this number');
  expect(demo.tokenRequests()).toHaveLength(exchanges);

  await app.sendLink(`${answer}#_=_`);
  await expect(heading(app, 'Bob Tanaka')).toBeVisible();
  for (const { code } of (await app.state()).notices) await app.call('dismissNotice', { code });
  await app.sendLink(answer);
  await app.until((state) => state.notices[0]);
  expect(demo.tokenRequests()).toHaveLength(exchanges + 1);
  await expect(await sendRequest(app, 'me')).toContainText('Bob Tanaka');
  await signOut(app);
  await expect(app.page.getByText('has revoked the tokens')).toBeVisible();
});

test('a code on another provider’s path or from another issuer is never exchanged', async ({ demo }) => {
  const answer = await answerForBob();
  const exchanges = demo.tokenRequests().length;
  await app.sendLink(answer.replace('/callback/demo', '/callback/second'));
  await app.sendLink(answer.replace(/iss=[^&]+/, 'iss=https://other.example'));
  await expect(app.page.getByRole('alert')).toContainText('other.example');
  expect((await app.state()).lastSignIn).toMatchObject({ ok: false, error: { code: 'invalid_response' } });
  expect(demo.tokenRequests()).toHaveLength(exchanges);
});

test('an unreachable provider is named before any browser opens', async ({ demo }) => {
  const opened = app.desktop.openedUrls().length;
  await demo.setReachable(false);
  await addAccount();
  await expect(app.page.getByRole('alert')).toContainText(new URL(demo.issuer).host);
  expect((await app.state()).lastSignIn).toMatchObject({ ok: false, error: { code: 'offline' } });
  expect(app.desktop.openedUrls()).toHaveLength(opened);

  await demo.setReachable(true);
  await finishQuickly(app, () => button(app, 'Try again').click(), { user: 'alice' });
  await expect(heading(app, 'Alice Moreau')).toBeVisible();
});

test('a token endpoint that answers with a Wi-Fi portal leaves the account signed in', async ({ demo }) => {
  const portal = { status: 200, headers: { 'content-type': 'text/html' }, body: '<h1>Hotel Wi-Fi</h1>' };
  const remove = demo.intercept(({ server }, proceed) => (server === 'provider' ? portal : proceed()));
  try {
    demo.expireAccessTokens();
    await showAlice();
    await sendRequest(app, 'me');
    await expect(app.page.getByText('Offline, and still signed in')).toBeVisible();
  } finally {
    remove();
  }
});

test('a session that the provider ended is asked for once, and a new sign-in restores the account', async ({
  demo,
}) => {
  const refreshes = demo.tokenRequests('refresh_token').length;
  demo.revokeGrants();
  await showAlice();
  await sendRequest(app, 'me');
  await expect(app.page.getByText('This account needs a new sign-in')).toBeVisible();
  expect(await app.call('request', { accountId: alice, url: 'me' })).toMatchObject({
    error: { code: 'sign_in_required' },
  });
  expect(demo.tokenRequests('refresh_token').slice(refreshes)).toMatchObject([{ error: 'invalid_grant' }]);
  await finishQuickly(app, () => button(app, 'Sign in again').click());
  await app.until((state) => state.accounts[0].status === 'active');
});

test('500 calls at once on an expired token cause one refresh, and all succeed', async ({ demo }) => {
  const refreshes = demo.tokenRequests('refresh_token').length;
  demo.expireAccessTokens();
  const statuses = await app.page.evaluate(async (accountId) => {
    const calls = Array.from({ length: 500 }, () => window.foyer.request({ accountId, url: 'me' }));
    return (await Promise.all(calls)).map((result) =>
      result.ok ? result.value.status : result.error.message,
    );
  }, alice);
  expect(statuses).toEqual(Array(500).fill(200));
  expect(demo.tokenRequests('refresh_token')).toHaveLength(refreshes + 1);
});

test('a sign-out with no network is revoked at the next start', async ({ demo }) => {
  const bob = await quickSignIn(app, { user: 'bob' });
  const token = demo.tokenRequests().at(-1)!.refreshToken;
  await demo.setReachable(false);
  expect(await app.call('signOut', { accountId: bob })).toEqual({ ok: true, value: { revoked: false } });
  await app.quit();
  await demo.setReachable(true);
  expect(demo.liveTokens('bob').refresh).toContain(token);
  await app.start();
  await expect.poll(() => demo.liveTokens('bob').refresh).not.toContain(token);
});

test('quitting waits for a refresh that is under way', async ({ demo }) => {
  demo.expireAccessTokens();
  const quitting = Promise.withResolvers<void>();
  const remove = demo.intercept(async ({ url }, proceed) => {
    const answer = await proceed();
    if (url.pathname === '/token' && answer.status === 200) {
      quitting.resolve(app.quit());
      // A slow network: the provider has rotated the token, and the answer is still on its way.
      await new Promise((resolve) => setTimeout(resolve, 500));
    }
    return answer;
  });
  app.call('request', { accountId: alice, url: 'me' }).catch(() => {});
  await quitting.promise.finally(remove);
  demo.expireAccessTokens();
  await app.start();
});
