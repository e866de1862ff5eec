import { expect, openBrowser, test } from '../support/fixtures.ts';
import { person, startGitea } from './gitea.ts';
import { install } from './programs.ts';

test('a repository, an issue and an attachment are created by keyboard alone', async ({
  desktop,
  launch,
}) => {
  test.setTimeout(900_000);
  const prefix = await install('gitea');
  test.skip(!prefix);
  const gitea = await startGitea(prefix);
  desktop.onStop(() => gitea.close());
  const browser = await openBrowser(desktop, { origins: [gitea.origin] });
  const { clientId } = await gitea.register('http://127.0.0.1/oauth/callback/gitea');
  const { page } = await launch({
    providers: [{ id: 'gitea', preset: 'gitea', host: gitea.origin, clientId, access: 'write' }],
    packaged: true,
  });
  const { keyboard } = page;
  const response = page.getByRole('region', { name: 'Response' });
  const press = async (...keys: string[]) => {
    for (const key of keys) await keyboard.press(key);
  };

  await expect(page.getByRole('heading', { level: 1 })).toBeFocused();
  const login = await browser.catchPage(() => press('Tab', 'Enter'));
  await login.locator('[name=user_name]').fill(person.login);
  await login.locator('[name=password]').fill(person.password);
  await login.locator('[name=password]').press('Enter');
  await login.locator('[name=granted][value=true]').press('Enter', { noWaitAfter: true });
  await expect(page.getByRole('tab', { name: 'Profile' })).toBeVisible();

  async function post(path: string, body: object) {
    await press('Control+n');
    await expect(page.getByRole('textbox', { name: 'Path or URL' })).toBeFocused();
    await expect(page.getByRole('textbox', { name: 'Path or URL' })).toHaveValue('');
    await keyboard.type(path);
    // Back to the method, then past the address and two buttons to the tabs, and into Body.
    await press('Shift+Tab', 'ArrowDown', 'Tab', 'Tab', 'Tab', 'Tab', 'ArrowRight', 'ArrowRight', 'Enter');
    await keyboard.type(JSON.stringify(body));
    await press('Control+Enter');
    await expect(response).toContainText(`POST ${path}201 Created`);
  }
  const issues = `repos/${person.login}/notes/issues`;
  await post('user/repos', { name: 'notes' });
  await post(issues, { title: 'Typed, not clicked' });

  await press('Control+l');
  await keyboard.insertText(`curl ${gitea.origin}/api/v1/${issues}/1/assets -F attachment=@report.zip`);
  await press('Enter');
  await desktop.chooseFile('Send a file', 'Open', desktop.write('saved/report.zip', 'zipped'));
  await expect(response).toContainText(/Uploaded report\.zip.*201 Created/s);

  const issue = await (await fetch(`${gitea.origin}/api/v1/${issues}/1`)).json();
  expect(issue).toMatchObject({ title: 'Typed, not clicked', assets: [{ name: 'report.zip' }] });
  expect(await (await fetch(issue.assets[0].browser_download_url)).text()).toBe('zipped');
  await browser.close();
});
