import { join } from 'node:path';
import { bundle } from '../../build/bundle/bundle.ts';
import { expect, finishQuickly, test } from '../support/fixtures.ts';
import { controls } from './controls.ts';
import { inspect } from './inspect.ts';

test('a failed sign-in shows its steps, and the copied diagnostics hold no secret', async ({
  launch,
  demo,
}) => {
  const app = await launch();
  const { button, clipboard } = controls(() => app);
  const stop = demo.intercept(async ({ url }, proceed) => {
    const response = await proceed();
    if (url.pathname !== '/token' || response.status !== 200) return response;
    const quoted = [...demo.secrets.keys()].slice(-3).join(' ');
    return { status: 400, body: { error: 'invalid_request', error_description: `<b>Bad</b> ${quoted}` } };
  });
  for (const name of ['Sign in to Demo', 'Try again']) {
    await finishQuickly(app, () => button(name).click());
    await expect(button('Change “Code exchange parameters”')).toBeVisible();
  }
  await expect(app.page.getByRole('alert')).toContainText(/"<b>Bad<\/b> \[hidden].*Compare “Code exchange/);
  await inspect(app, 'failed');
  stop();

  await button('Show what happened').click();
  const steps = app.page.getByRole('dialog').getByRole('listitem');
  await expect(app.page.getByText(/^Sign-in at .*, which failed$/)).toHaveCount(2);
  await expect(steps.filter({ hasText: 'discovery' })).toHaveCount(1);
  await expect(steps.last()).toContainText('"<b>Bad</b> [hidden]');
  await expect(steps.first()).toContainText('discovery');
  await expect(steps.filter({ hasText: 'invalid_request' }).first()).toContainText(
    `${demo.issuer}/token → 400`,
  );
  await expect(steps.getByText('code_verifier').last()).toBeInViewport();
  await inspect(app, 'trace');
  await button('Copy diagnostics').click();
  await expect(button('Copied')).toBeVisible();
  const text = await clipboard();
  expect(text).toMatch(/callback.*sent code_verifier: \(withheld\).*received error: "invalid_request"/s);
  expect([...demo.secrets.keys()].filter((secret) => text.includes(secret))).toEqual([]);
  await button('Close').click();
  await expect(button('Show what happened')).toBeFocused();
});

test('a product’s user is not told to edit its provider, and the trace has the advice', async ({
  launch,
  demo,
  desktop,
}) => {
  const outDir = desktop.folder('fixed-product');
  const window = join(import.meta.dirname, 'product/main.tsx');
  const providers = [{ ...demo.entry, resource: 'https://unknown.example/' }];
  await bundle({ outDir, product: { name: 'Acme Desk', window, providers, allowUserProviders: false } });
  const app = await launch({ bundle: outDir, providers: undefined });
  const { button } = controls(() => app);
  await button('Sign in to Demo').click();
  const alert = app.page.getByRole('alert');
  await expect(alert).toContainText(
    /\(invalid_target\)\. If you cannot get past this, tell whoever supports this app\.Try/,
  );
  await expect(alert.getByRole('button')).toHaveText(['Try again', 'Show what happened', '']);
  await inspect(app, 'failed-product');
  await button('Show what happened').click();
  await expect(app.page.getByRole('dialog')).toContainText('Correct "resource"');
});

test('a sign-in that takes long offers Check and Edit, and the browser then gets the new settings', async ({
  launch,
  demo,
  desktop,
}) => {
  const app = await launch({ providers: [{ ...demo.entry, clientId: 'mistyped', par: false }] });
  const { button, heading, textbox, confirm } = controls(() => app);
  await app.page.clock.install();
  await button('Providers').click();
  expect(await desktop.catchUrl(() => button('Sign in to Demo').click())).toContain('client_id=mistyped');
  await expect(heading('Continue in your browser')).toBeVisible();
  await expect(heading('Is the sign-in stuck?')).toBeHidden();
  await app.page.clock.fastForward(20_000);
  await button('Check').click();
  await expect(app.page.getByRole('listitem').filter({ hasText: 'Problem:' })).toContainText('“Client ID”');
  await inspect(app, 'stuck');

  await button('Edit').click();
  await textbox('Client ID').fill(demo.entry.clientId);
  await button('Save').click();
  await confirm();
  await expect(heading('Providers')).toBeVisible();
  await button('Show sign-in').click();
  await finishQuickly(app, () => button('Open the browser again').click());
  await expect(heading('Alice Moreau')).toBeVisible();

  await finishQuickly(app, () => button('Sign in again').click());
  await expect(heading('Alice Moreau')).toBeVisible();
  expect((await app.state()).accounts).toHaveLength(1);
});
