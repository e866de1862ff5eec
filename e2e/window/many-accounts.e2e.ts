import { startDemo } from '../../demo/server.ts';
import { expect, quickSignIn, test } from '../support/fixtures.ts';

test('after a start, the list has every account, and the last one gets its picture', async ({ launch }) => {
  const providerIds = Array.from({ length: 8 }, (_, index) => `p${index}`);
  const server = await startDemo({ providerIds });
  try {
    const app = await launch({ providers: providerIds.map((id) => ({ ...server.entry, id })) });
    for (const providerId of providerIds) {
      for (const user of ['alice', 'bob']) await quickSignIn(app, { providerId, user });
    }
    await app.quit();
    await app.start();

    const entries = app.page.getByRole('navigation', { name: 'Accounts' }).getByRole('listitem');
    await expect(entries).toHaveCount(16);
    await entries.last().scrollIntoViewIfNeeded();
    const picture = entries.last().locator('img');
    await expect.poll(() => picture.evaluate((image) => image.naturalWidth)).toBeGreaterThan(0);
  } finally {
    await server.close();
  }
});
