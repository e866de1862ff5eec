import { users } from '../demo/users.ts';
import { expect, logIn, test } from './support/fixtures.ts';
import { filesUnder, findLeaks, pageHeap, recordIpc } from './support/leaks.ts';
import { button, heading, sendRequest, signOut } from './support/window.ts';

test('signs in, calls the API, restarts and signs out, and no secret leaves the main process', async ({
  launch,
  demo,
  systemBrowser,
}) => {
  const { name, email } = users.alice;
  demo.revokeGrants();
  const earlier = new Set(demo.secrets.keys());
  const app = await launch();
  const shown: Record<string, string> = {};
  const stored: Record<string, Buffer> = {};
  const lookAtFiles = (when: string) => {
    for (const [path, content] of Object.entries(filesUnder(app.dataDir)))
      stored[`${path}, ${when}`] = content;
  };
  let readIpc = await recordIpc(app);

  await test.step('signs in through the browser and the link', async () => {
    const tab = await systemBrowser.catchPage(() => button(app, 'Sign in to Demo').click());
    await expect(heading(app, 'Continue in your browser')).toBeVisible();
    lookAtFiles('while waiting');
    await app.electron.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].hide());
    const links = await app.electron.evaluateHandle((electron) => {
      const seen: string[] = [];
      electron.app.on('second-instance', (_event, argv) => seen.push(...argv));
      return seen;
    });
    await logIn(tab);

    await expect(heading(app, name)).toBeVisible();
    expect(await links.jsonValue()).toContainEqual(
      expect.stringMatching(/^com\.example\.foyer:\/oauth\/callback\/demo\?/),
    );
    await expect
      .poll(() => app.electron.evaluate(({ BrowserWindow }) => BrowserWindow.getAllWindows()[0].isVisible()))
      .toBe(true);
    await expect(app.page.getByRole('tabpanel')).toContainText(email);
    await expect(app.page.locator('.identity img')).toHaveJSProperty('naturalWidth', 192);
    expect(await app.state()).toMatchObject({
      storage: 'keyring',
      notices: [],
      accounts: [{ status: 'active', dpop: true, grantedScopes: demo.entry.scopes, missingScopes: [] }],
    });
    // With a pushed request, the address holds nothing but a reference to it.
    const { searchParams } = new URL(app.desktop.openedUrls().at(-1)!);
    expect([...searchParams.keys()].sort()).toEqual(['client_id', 'request_uri']);
  });

  await test.step('calls the API', async () => {
    const response = await sendRequest(app, 'me');
    await expect(response).toContainText('200 OK');
    await expect(response).toContainText('"tokenType": "DPoP"');
    Object.assign(shown, { 'first IPC': await readIpc(), 'first heap': await pageHeap(app) });
    lookAtFiles('signed in');
  });

  await test.step('is still signed in after a restart, and refreshes when it must', async () => {
    const opened = app.desktop.openedUrls().length;
    const refreshes = demo.tokenRequests('refresh_token').length;
    await app.restart();
    readIpc = await recordIpc(app);
    await expect(heading(app, name)).toBeVisible();
    demo.expireAccessTokens();
    await expect(await sendRequest(app, 'files')).toContainText('Welcome.txt');
    expect(demo.tokenRequests('refresh_token').slice(refreshes)).toMatchObject([{ status: 200 }]);
    expect(app.desktop.openedUrls()).toHaveLength(opened);
    Object.assign(shown, { 'second heap': await pageHeap(app), page: await app.page.content() });
    lookAtFiles('refreshed');
  });

  await test.step('signs out, and the provider has revoked the tokens', async () => {
    expect(demo.liveTokens().refresh).toHaveLength(1);
    await signOut(app);
    await expect(app.page.getByText('Demo has revoked the tokens')).toBeVisible();
    expect(demo.liveTokens()).toEqual({ access: [], refresh: [] });
    shown['second IPC'] = await readIpc();
    await app.restart();
    await expect(heading(app, 'Welcome to Foyer')).toBeVisible();
    await app.quit();
    lookAtFiles('at the end');
  });

  await test.step('finds no secret in IPC, the page, the output, the log or the data folder', () => {
    const secrets = [...demo.secrets].filter(([secret]) => !earlier.has(secret));
    expect(new Set(secrets.map(([, kind]) => kind))).toEqual(
      new Set(['code', 'code_verifier', 'access_token', 'refresh_token', 'id_token']),
    );
    expect(findLeaks(secrets, { ...shown, ...stored, output: app.output })).toEqual([]);
    expect(findLeaks([[email, 'the profile']], { ...stored, output: app.output })).toEqual([]);

    // The same search does find what belongs in each place.
    expect(findLeaks([[email, 'email']], shown)).toHaveLength(Object.keys(shown).length);
    expect(shown['first IPC']).toContain('["foyer:state:');
    expect(shown['first IPC']).toContain('tokenType');
    expect(findLeaks([['sign-in-ended', 'event']], stored).join()).toContain('foyer.log');
  });
});
