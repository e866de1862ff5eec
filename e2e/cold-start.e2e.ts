import { visit } from '../demo/testing/user-agent.ts';
import { deliver, expect, logIn, quickSignIn, test } from './support/fixtures.ts';
import { filesUnder, findLeaks } from './support/leaks.ts';
import { button, heading, sendRequest } from './support/window.ts';

test('a sign-in finishes although the app was quit while the browser was open', async ({
  launch,
  systemBrowser,
  demo,
}) => {
  const app = await launch({ inspect: false });
  const tab = await systemBrowser.catchPage(() => button(app, 'Sign in to Demo').click());
  await app.quit();

  await logIn(tab);
  await app.attach();
  await expect(heading(app, 'Alice Moreau')).toBeVisible();
  await expect(await sendRequest(app, 'me')).toContainText('200 OK');
  expect(await app.state()).toMatchObject({ storage: 'keyring', pending: null, notices: [] });
  await app.quit();
  expect(findLeaks(demo.secrets, filesUnder(app.dataDir))).toEqual([]);
});

test('after SIGKILL, the link starts the app on the screen that the person came from', async ({
  launch,
  systemBrowser,
}) => {
  const app = await launch({ inspect: false });
  await quickSignIn(app);
  await sendRequest(app, 'reports');
  const tab = await systemBrowser.catchPage(() => button(app, 'Sign in to continue').click());
  await app.kill();

  await logIn(tab);
  await app.attach();
  await expect(app.page.getByRole('textbox', { name: 'Path or URL' })).toHaveValue('reports');
  await button(app, 'Send').click();
  await expect(app.page.getByRole('region', { name: 'Response', exact: true })).toContainText('200 OK');
  expect((await app.state()).accounts).toHaveLength(1);
});

test('a loopback sign-in finishes when the app is started again before the browser returns', async ({
  launch,
  demo,
  desktop,
}) => {
  const app = await launch({ providers: [{ ...demo.entry, redirect: 'loopback' }], inspect: false });
  const answer = await visit(await desktop.catchUrl(() => button(app, 'Sign in to Demo').click()));
  await app.kill();
  await app.start();
  await expect(heading(app, 'Continue in your browser')).toBeVisible();
  await expect(() => deliver(app, answer)).toPass();
  await expect(heading(app, 'Alice Moreau')).toBeVisible();
});
