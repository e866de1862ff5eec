// One app is taken through the screens, so each test starts where the one before it ended.
import { diffState } from '../../shared/state-patch.ts';
import type { State } from '../../shared/views.ts';
import { expect, finishQuickly, launchApp, test, type App } from '../support/fixtures.ts';
import { controls } from './controls.ts';
import { inspect } from './inspect.ts';

test.describe.configure({ mode: 'serial' });

const hostile = '<img src=x onerror="document.title=1"><script>document.title=1</script>';
const longName = `ليلى بنت عبد الرحمن الهاشمي 山田太郎 ${'Wolfeschlegelsteinhausen'.repeat(3)}`;

let app: App;
const pageErrors: string[] = [];

const { button, heading, clipboard } = controls(() => app);

/** Draws a state that this desktop and the demo cannot be brought into. */
async function draw(state: State) {
  // Main's channel to a page has a name that only those two know, so the next patch is replaced.
  await app.electron.evaluate(
    ({ BrowserWindow }, patch) => {
      const { webContents } = BrowserWindow.getAllWindows()[0];
      webContents.send = (name) => {
        delete webContents.send;
        webContents.send(name, patch);
      };
    },
    diffState(undefined, state),
  );
  await app.call('dismissNotice', { code: 'none' });
}

test.beforeAll(async ({ desktop, demo }) => {
  app = await launchApp(desktop, { providers: [demo.entry] });
  app.page.on('pageerror', (error) => pageErrors.push(error.message));
});

test.afterAll(async () => {
  await app.quit();
  expect(pageErrors).toEqual([]);
});

test('a sign-in can be cancelled, refused, and moved to another device', async ({ desktop, demo }) => {
  await expect(heading('Welcome to Foyer')).toBeVisible();
  await inspect(app, 'first-run');

  const link = `${demo.issuer}/auth?`;
  await desktop.catchUrl(() => button('Sign in to Demo').click());
  await button('Copy link').click();
  await expect(app.page.getByText('Link copied.')).toBeVisible();
  expect(await clipboard()).toContain(link);
  expect(await desktop.catchUrl(() => button('Open the browser again').click())).toContain(link);
  await inspect(app, 'waiting');
  await button('Cancel').click();
  await expect(app.page.getByText(/cancelled/)).toBeVisible();

  await finishQuickly(app, () => button('Sign in to Demo').click(), { deny: true });
  await expect(app.page.getByText('Access was not granted at Demo')).toBeVisible();
  await expect(app.page.getByRole('alert')).toBeHidden();
  await inspect(app, 'refused');

  await button('Try again').click();
  await button('Use a code instead').click();
  await expect(app.page.getByRole('img', { name: 'QR code' })).toBeVisible();
  await button('Copy code').click();
  await expect(app.page.getByText('Code copied.')).toBeVisible();
  await expect(app.page.locator('.device-code code')).toHaveText(await clipboard());
  await inspect(app, 'device');
  await button('Cancel').click();
});

test('the profile shows who signed in, and a missing scope can be asked for', async () => {
  await finishQuickly(app, () => button('Sign in to Demo').click(), { untick: ['files:write'] });
  await expect(heading('Alice Moreau')).toBeVisible();
  await expect(app.page.locator('.identity img')).not.toHaveJSProperty('naturalWidth', 0);
  await expect(app.page.getByRole('tabpanel')).toContainText(
    /Harbour Works.*Not grantedfiles:write.*System keyring.*DPoP/,
  );
  await expect(app.page.getByText('files:read', { exact: true })).toHaveCount(1);
  await button('Ask for more').click();
  await expect(app.page.getByRole('textbox', { name: 'Scopes to ask for' })).toBeFocused();
  await inspect(app, 'profile-missing');

  await finishQuickly(app, () => button('Ask').click());
  await expect(app.page.getByRole('tabpanel')).toContainText(/Granted.*files:write/);
  await expect(app.page.getByText('Not granted')).toBeHidden();
});

test('at rest the page runs no animation and has loaded no code for other screens', async () => {
  await app.page.reload();
  await expect(heading('Alice Moreau')).toBeVisible();
  expect(await app.page.evaluate(() => document.getAnimations().length)).toBe(0);
  const session = await app.page.context().newCDPSession(app.page);
  const scripts: string[] = [];
  session.on('Debugger.scriptParsed', ({ url }) => scripts.push(url));
  await session.send('Debugger.enable');
  await session.detach();
  expect(scripts.join()).toContain('assets/index');
  expect(scripts.join()).not.toMatch(/ApiCalls|SetUp|QrCode/);
});

test('markup from a provider stays text, and long names in any script fit', async ({ demo }) => {
  const user = {
    id: 7,
    organizations: [
      { isAdministrator: true, organization: { name: 'شركة الميناء' }, roles: [{ role: { name: 'Buyer' } }] },
    ],
  };
  const claims = {
    name: longName,
    email: `${'long'.repeat(20)}@example.com`,
    roles: [hostile],
    [hostile]: hostile,
    user: JSON.stringify(user),
  };
  const stop = demo.intercept(async ({ url }, proceed) => {
    const original = await proceed();
    const isProfile = url.pathname === '/userinfo' && original.status === 200;
    return isProfile ? { ...original, body: { ...(original.body as object), ...claims } } : original;
  });
  await button('Add another account').click();
  await inspect(app, 'add-account');
  await finishQuickly(app, () => button('Sign in to Demo').click(), { user: 'bob' });
  await expect(heading(longName)).toBeVisible();
  stop();

  await app.page.getByText('All claims').click();
  await expect(app.page.getByText(hostile, { exact: true })).toHaveCount(4);
  await expect(app.page.getByRole('term').filter({ hasText: /^isAdministrator$/ })).toBeHidden();
  await button('Show 3 more').click();
  await expect(app.page.getByRole('term').filter({ hasText: /^isAdministrator$/ })).toBeVisible();
  await expect(app.page.locator('body script, body img:not(.avatar img, .mark)')).toHaveCount(0);
  await inspect(app, 'claims');
  await heading(longName).scrollIntoViewIfNeeded();
  await inspect(app, 'long-name');
});

test('an offline account recovers by one click, and an ended one by signing in again', async ({ demo }) => {
  await button(/^Alice Moreau/).click();
  demo.expireAccessTokens();
  const stop = demo.intercept(({ url }, proceed) =>
    url.pathname === '/token' ? { status: 503 } : proceed(),
  );
  await button('Refresh profile').click();
  await expect(button(/^Alice Moreau.*Offline/)).toBeVisible();
  stop();
  await expect(button('Sign in again')).toBeVisible();
  await inspect(app, 'offline');
  await button('Try again').click();
  await expect(button(/^Alice Moreau.*Signed in/)).toBeVisible();
  await expect(app.page.getByRole('status')).toHaveText('Demo is connected again.');

  demo.revokeGrants('alice');
  await button('Refresh profile').click();
  await expect(button(/^Alice Moreau.*Needs sign-in/)).toBeVisible();
  await expect(app.page.getByText('Demo has ended this session')).toHaveCount(1);
  await inspect(app, 'ended');
  await finishQuickly(app, () => button('Sign in again').click());
  await expect(button(/^Alice Moreau.*Signed in/)).toBeVisible();

  await button('Sign out').click();
  await expect(app.page.getByRole('checkbox', { name: 'Also sign out in the browser' })).toBeVisible();
  await inspect(app, 'sign-out');
  await button('Cancel').click();
});

test('a locked keyring, a legacy flow, notices, an API that needs consent and a fixed list of providers each show', async () => {
  const state = await app.state();
  await draw({
    ...state,
    storage: 'memory',
    product: { ...state.product, name: 'Acme Desk', allowUserProviders: false },
    notices: [
      { code: 'no_keyring', message: 'No keyring was found, so accounts last only until the app quits.' },
      { code: 'vault_unreadable', message: 'The keyring cannot open two stored accounts.' },
    ],
    accounts: [
      {
        ...state.accounts[0],
        grant: 'implicit',
        refreshable: false,
        dpop: false,
        apiDetails: [
          ...state.accounts[0].apiDetails,
          {
            url: 'https://orders.example/',
            grant: 'refresh_token',
            scopes: ['reports:read'],
            problem: { message: 'It needs your consent.', consent: { scopes: ['reports:read'] } },
          },
        ],
        caveat: 'Its audience cannot be checked.',
      },
    ],
  });
  await expect(app.page.getByRole('main')).toContainText(
    /No keyring.*legacy flow.*audience cannot.*Renew now.*Memory only/,
  );
  await expect(app.page.getByRole('navigation')).toContainText('Acme Desk');
  await expect(button('Providers')).toBeHidden();
  await expect(button('Discard them…')).toBeVisible();
  await inspect(app, 'legacy');
  await finishQuickly(app, () => button('Give consent for https://orders.example/').click());
  await expect(app.page.getByRole('tabpanel')).toContainText(/Granted.*reports:read.*APIs/);
  await expect(button(/^Give consent/)).toBeHidden();

  await draw({ ...state, accounts: [], providers: [] });
  await expect(button('Add provider')).toBeVisible();
  await inspect(app, 'no-providers');

  await draw({ ...state, storage: 'opening' });
  await expect(heading('Waiting for your keyring')).toBeVisible();
  await expect(app.page.getByRole('status')).toHaveCSS('opacity', '1');
  await inspect(app, 'keyring');
});
