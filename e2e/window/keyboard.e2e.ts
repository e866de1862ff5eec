import type { Locator } from '@playwright/test';
import { expect, finishQuickly, test } from '../support/fixtures.ts';
import { inspect, resize } from './inspect.ts';

test('the whole job can be done by keyboard alone, with the focus always in sight', async ({
  launch,
  demo,
}) => {
  const app = await launch();
  const { page } = app;
  const { keyboard } = page;
  const button = (name: string | RegExp) => page.getByRole('button', { name, exact: true });

  async function tabTo(target: Locator, key = 'Tab') {
    await target.waitFor();
    for (let stops = 0; stops < 25; stops++) {
      if (await target.evaluate((element) => element === document.activeElement)) break;
      await keyboard.press(key);
    }
    await expect(target).toBeFocused();
    await expect(target).toBeInViewport();
    await expect(target).toHaveCSS('outline-style', 'solid');
  }

  await tabTo(button('Sign in to Demo'));
  await finishQuickly(app, () => keyboard.press('Enter'));
  await expect(page.getByRole('heading', { name: 'Alice Moreau' })).toBeFocused();
  await expect(page.getByRole('status')).toHaveText('Signed in.');

  await tabTo(page.locator('summary'));
  await keyboard.press('Enter');
  await expect(page.getByText('email_verified')).toBeVisible();

  await tabTo(page.getByRole('tab', { name: 'Profile' }), 'Shift+Tab');
  await keyboard.press('ArrowRight');
  await tabTo(page.getByRole('textbox', { name: 'Path or URL' }));
  await keyboard.type('files');
  await tabTo(page.getByRole('textbox', { name: 'Parameter 1 name' }));
  await keyboard.type('per_page');
  await keyboard.press('Tab');
  await keyboard.type('1');
  await keyboard.press('Control+Enter');
  await expect(page.getByRole('status')).toHaveText('The API answered with status 200.');

  const response = page.getByRole('region', { name: 'Response' });
  await tabTo(button('Next page'));
  await keyboard.press('Enter');
  await expect(response).toContainText('page=3&per_page=1');
  await expect(button('Next page')).toBeFocused();
  await keyboard.press('Enter');
  await expect(response).toContainText('page=4&per_page=1');

  await resize(app, page, [480, 600]);
  await keyboard.press('Control+l');
  await tabTo(button('Accounts'), 'Shift+Tab');
  await keyboard.press('Enter');
  await inspect(app, 'unfolded');
  await tabTo(button(/^Alice Moreau/));
  await keyboard.press('Enter');
  await expect(button('Accounts')).toBeFocused();

  await tabTo(button('Sign out'));
  await keyboard.press('Enter');
  await expect(page.getByRole('dialog')).toBeVisible();
  await keyboard.press('Escape');
  await expect(button('Sign out')).toBeFocused();
  await expect(page.locator('dialog')).toHaveCount(0);
  const live = demo.liveTokens('alice').refresh.length;
  await keyboard.press('Enter');
  await tabTo(page.getByRole('dialog').getByRole('button', { name: 'Sign out' }));
  await keyboard.press('Enter');
  await expect(page.getByRole('heading', { name: 'Welcome to Foyer' })).toBeFocused();
  await expect(page.getByText('Demo has revoked the tokens.')).toBeVisible();
  expect(demo.liveTokens('alice').refresh).toHaveLength(live - 1);
});
