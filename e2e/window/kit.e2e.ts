// One product built on the kit is taken through its screens, so each test starts where the last one ended.
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { bundle } from '../../build/bundle/bundle.ts';
import { expect, finishQuickly, launchApp, test, type App } from '../support/fixtures.ts';
import { controls } from './controls.ts';
import { inspect } from './inspect.ts';

test.describe.configure({ mode: 'serial' });

let app: App;
const pageErrors: string[] = [];
const { button, heading, textbox } = controls(() => app);
const output = () => app.page.locator('pre');

test.beforeAll(async ({ desktop, demo }) => {
  const outDir = desktop.folder('kit-product');
  const window = join(import.meta.dirname, 'product/main.tsx');
  await bundle({ outDir, product: { name: 'Acme Desk', window } });
  app = await launchApp(desktop, { bundle: outDir, providers: [demo.entry] });
  app.page.on('pageerror', (error) => pageErrors.push(error.message));
});

test.afterAll(async () => {
  await app.quit();
  expect(pageErrors).toEqual([]);
});

test("the sign-in has the product's name, colour and font, and leaves its own screen unstyled", async () => {
  await expect(heading('Welcome to Acme Desk')).toHaveCSS('font-family', 'serif');
  await expect(button('Sign in to Demo')).toHaveCSS('background-color', 'rgb(109, 40, 217)');
  await expect(app.page).toHaveTitle('Acme Desk');
  await expect(app.page.locator('body')).not.toContainText('Foyer');
  await inspect(app, 'kit-first-run');

  await finishQuickly(app, () => button('Sign in to Demo').click());
  await expect(output()).toContainText(/^200.*alice/s);
  await expect(app.page.getByRole('main')).toHaveCSS('border-top-width', '0px');
});

test("the console's shortcuts are not in the product's menu, and its page gets those keys", async ({
  desktop,
}) => {
  const menus = await app.electron.evaluate(({ Menu }) =>
    Menu.getApplicationMenu().items.map(({ label }) => label),
  );
  expect(menus).not.toContain('&Go');
  await app.page.evaluate(() => {
    window.taken = {};
    addEventListener('keydown', (event) => (window.taken[event.key] = event.defaultPrevented));
  });
  await desktop.typeInto(await desktop.window('^Acme Desk'), '', 'ctrl+n', 'ctrl+l', 'ctrl+Tab', 'Escape');
  await expect
    .poll(() => app.page.evaluate(() => window.taken))
    .toMatchObject({ n: false, l: false, Tab: false, Escape: false });
});

test('API clients, forms, streams and errors work through the real bridge', async ({ demo }) => {
  const streams: Readable[] = [];
  function openStream() {
    streams.unshift(new Readable({ read() {} }));
    streams[0].push('data: one\n\n');
    return streams[0];
  }
  await app.page.exposeFunction('breakStream', () => void streams[0].destroy(new Error('Broken.')));
  const stop = demo.intercept(({ url }, proceed) =>
    url.pathname === '/v1/open'
      ? { status: 200, headers: { 'content-type': 'text/event-stream' }, body: openStream() }
      : proceed(),
  );
  const seen = await app.page.evaluate(async () => {
    const [{ id, apis }] = (await window.foyer.getState()).accounts;
    const fetch = window.createFetch(id);
    const body = new FormData();
    body.set('file', new File(['Twelve bytes'], 'note.txt'));
    const controller = new AbortController();
    const reader = (await fetch('open', { signal: controller.signal })).body.getReader();
    const event = new TextDecoder().decode((await reader.read()).value);
    const unread = await fetch('open', { signal: controller.signal });
    controller.abort();
    const broken = await fetch('open');
    await window.breakStream();
    return {
      event,
      aborted: await reader.read().catch((error) => error.name),
      abortedText: await unread.text().catch((error) => error.name),
      broken: await broken.json().catch((error) => error.code),
      me: (await window.createClient({ baseUrl: apis[0], fetch }).GET('/me')).data.id,
      withoutBase: (await window.createClient({ fetch }).GET('/me')).data.id,
      uploaded: (await window.ky.post(`${apis[0]}files`, { fetch, body }).json()).size,
      refused: await fetch('../outside').catch((error) => error.code),
    };
  });
  stop();
  expect(seen).toEqual({
    event: 'data: one\n\n',
    aborted: 'AbortError',
    abortedText: 'AbortError',
    broken: 'offline',
    me: 'alice',
    withoutBase: 'alice',
    uploaded: 12,
    refused: 'not_allowed',
  });
});

test('a step-up can be declined or cancelled, and otherwise the call just succeeds', async ({ desktop }) => {
  await textbox('Note').fill('kept');
  await button('Payslip').click();
  await expect(heading('Confirm that it is you')).toBeVisible();
  await inspect(app, 'kit-step-up');
  await button('Not now').click();
  await expect(output()).toContainText(/^401/);

  await button('Payslip').click();
  await desktop.catchUrl(() => button('Sign in to continue').click());
  await expect(heading('Continue in your browser')).toBeVisible();
  await inspect(app, 'kit-waiting');
  await app.page.keyboard.press('Escape');
  await expect(app.page.getByText(/cancelled/)).toBeVisible();
  await expect(button('Payslip')).toBeFocused();

  await button('Payslip').click();
  await finishQuickly(app, () => button('Sign in to continue').click());
  await expect(output()).toContainText(/^200.*3200/s);
  await expect(textbox('Note')).toHaveValue('kept');
});

test('an ended session hides the screen, which returns with what was typed and loads again', async ({
  demo,
}) => {
  demo.revokeGrants('alice');
  await button('Payslip').click();
  await expect(heading('Welcome back')).toBeVisible();
  await expect(heading('Desk')).toBeHidden();
  await inspect(app, 'kit-ended');
  await finishQuickly(app, () => button('Sign in again').click());
  await expect(output()).toContainText(/^200.*alice/s);
  await expect(textbox('Note')).toHaveValue('kept');
});

test('the menu adds, switches and signs out, and no account sees the screen of another', async () => {
  await button('Account: Alice Moreau').click();
  await button('Add another account').click();
  await finishQuickly(app, () => button('Sign in to Demo').click(), { user: 'bob' });
  await expect(output()).toContainText('bob');
  await expect(textbox('Note')).toHaveValue('');

  await button('Account: Bob Tanaka').click();
  await inspect(app, 'kit-menu');
  await button(/^Alice Moreau/).click();
  await expect(output()).toContainText('alice');

  for (const name of ['Alice Moreau', 'Bob Tanaka']) {
    await button(`Account: ${name}`).click();
    await button('Sign out').click();
    await app.page.getByRole('dialog').getByRole('button', { name: 'Sign out' }).click();
  }
  await expect(heading('Welcome to Acme Desk')).toBeVisible();
});
