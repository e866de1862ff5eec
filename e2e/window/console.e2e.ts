// One app is taken through the console's room, memory and keys. Each test starts where the one before it ended.
import { startRecordingServer, type RecordingServer } from '../../electron/testing/recording-server.ts';
import { expect, finishQuickly, launchApp, quickSignIn, test, type App } from '../support/fixtures.ts';
import { controls } from './controls.ts';
import { inspect, keep, resize } from './inspect.ts';

test.describe.configure({ mode: 'serial' });

let app: App;
let api: RecordingServer;

const { button, heading, tab, textbox, response, confirm, send } = controls(() => app);
const address = () => textbox('Path or URL');
const method = () => app.page.getByRole('combobox', { name: 'Method' });
const find = () => app.page.getByRole('searchbox', { name: 'Find in the response' });
const press = (keys: string) => app.page.keyboard.press(keys);

/** Counts the lines of the response that are whole and in view. */
const linesInView = () =>
  response()
    .getByRole('tree')
    .evaluate((tree) => {
      const [list, page] = [tree, tree.closest('main')].map((each) => each.getBoundingClientRect());
      const [top, bottom] = [Math.max(list.top, page.top), Math.min(list.bottom, page.bottom)];
      const boxes = [...tree.querySelectorAll('.line')].map((line) => line.getBoundingClientRect());
      return boxes.filter((box) => box.top >= top && box.bottom <= bottom).length;
    });

test.beforeAll(async ({ desktop, demo }) => {
  api = await startRecordingServer();
  api.handle = ({ url }, reply) => {
    if (url.endsWith('/slow')) return;
    const page = Number(/page=(\d+)/.exec(url)?.[1] ?? 1);
    reply.writeHead(200, { 'content-type': 'application/json', link: `<?page=${page + 1}>; rel="next"` });
    reply.end(JSON.stringify(Array.from({ length: 50 }, (_, row) => `page ${page} row ${row}`)));
  };
  const entry = { ...demo.entry, name: 'Gitea or Forgejo', examples: undefined };
  app = await launchApp(desktop, {
    providers: [
      { ...entry, apis: [`${api.origin}/v1/`] },
      { ...entry, id: 'second' },
      { ...entry, id: 'third', name: 'No API', apis: [] },
    ],
  });
  await quickSignIn(app, { providerId: 'second', user: 'bob' });
  await quickSignIn(app);
});

test.afterAll(async () => {
  await app.quit();
  await api.close();
});

test('accounts whose providers share a name are told apart by the host', async ({ demo }) => {
  await expect(button(/^Alice/).getByText(new URL(api.origin).host)).toBeVisible();
  await expect(button(/^Bob/).getByText(new URL(demo.api).host)).toBeVisible();
});

test('the response has the room, also at 200%, and stands beside the request in a wide window', async () => {
  await tab('API calls').click();
  await expect(address()).toBeFocused();
  await method().selectOption('POST');
  await tab('Body').click();
  await expect(textbox('Request body')).toBeFocused();
  await app.page.keyboard.type('{"a":1}');
  await send('rows');
  await expect.poll(linesInView).toBeGreaterThanOrEqual(17);
  await inspect(app, 'room');

  const size = await app.page.evaluate(() => [innerWidth, innerHeight]);
  await resize(app, app.page, [...size, 2]);
  await send('rows?page=2');
  await expect(response()).toContainText('page 2 row 0');
  await expect.poll(linesInView).toBeGreaterThanOrEqual(5);
  await expect(response().getByText('200 OK')).toBeInViewport();
  await keep(app, 'room.zoomed');

  await resize(app, app.page, [1280, size[1]]);
  const [form, answer] = [await textbox('Request body').boundingBox(), await response().boundingBox()];
  expect(answer.x).toBeGreaterThan(form.x + form.width);
  expect(answer.y).toBeLessThan(form.y);
  await keep(app, 'room.wide');
  await resize(app, app.page, size);
});

test('a form is sent as a form, and broken JSON is marked', async () => {
  await textbox('Request body').fill('{"a":1,}');
  await expect(textbox('Request body')).toHaveAccessibleDescription(/^Not valid JSON/);
  await inspect(app, 'broken-json');
  await textbox('Request body').fill('a=1&b=2');
  await expect(textbox('Request body')).toHaveAttribute('aria-invalid', 'false');
  await send('form');
  await expect.poll(() => api.seen.at(-1).headers['content-type']).toBe('application/x-www-form-urlencoded');
});

test('a response names its request, and the history shows paths and only bodies that were sent', async () => {
  await method().selectOption('GET');
  await send(`${api.origin}/v1/listed`);
  await expect(response()).toContainText(/SentGET listed200 OK/);
  await tab('History').click();
  await expect(button(/^GET listed 200/)).toBeVisible();
  await button(/^POST form a=1&b=2 200/).click();
  await expect(response()).toContainText('Not in the formGET listed200 OK');
  await inspect(app, 'earlier-response');
});

test('what was sent can be seen, and a new request starts afresh', async () => {
  await address().fill(`curl ${api.origin}/v1/parts -F title=Hello`);
  await press('Enter');
  await expect(response()).toContainText('POST parts200 OK');
  await tab('Sent').click();
  await expect(response()).toContainText(`content-type${api.seen.at(-1).headers['content-type']}`);
  await expect(response()).toContainText(/POSThttp.*\/v1\/parts.*name="title"\s+Hello/s);
  await inspect(app, 'sent');

  await press('ControlOrMeta+n');
  await expect(address()).toHaveValue('');
  await expect(response()).not.toContainText('200 OK');
  await inspect(app, 'new-request');
  await app.page.keyboard.type('fresh\n');
  await expect(response()).toContainText('GET fresh200 OK');
  expect(api.seen.at(-1).headers).not.toHaveProperty('content-type');
});

test('a pasted form with a file is sent as that form, also after a change of tab', async ({ desktop }) => {
  await address().fill(
    `curl ${api.origin}/v1/assets -F attachment=@report.zip -F 'about={};type=application/json'`,
  );
  await inspect(app, 'curl-file');
  await tab('Profile').click();
  await tab('API calls').click();
  await expect(textbox('Field name')).toHaveValue('attachment');
  await button('Send').click();
  await desktop.chooseFile('Send a file', 'Open', desktop.write('saved/report.zip', 'zipped'));
  await expect(response()).toContainText('Uploaded report.zip');
  const { body, headers } = api.seen.at(-1);
  const form = await new Response(body, { headers }).formData();
  expect([form.get('about'), await form.get('attachment').text()]).toEqual(['{}', 'zipped']);
  expect(String(body)).toMatch(/name="about"\r\ncontent-type: application\/json/i);
});

test('the next page keeps Find, the focus and an edit of the form', async () => {
  await button('New request').click();
  await send('rows');
  await find().fill('row 49');
  await address().fill('half typed');
  for (const page of [2, 3]) {
    await (page === 2 ? button('Next page').click() : press('Enter'));
    await expect(response().getByText(`page ${page} row 49`)).toBeInViewport();
    await expect(button('Next page')).toBeFocused();
  }
  await expect(find()).toHaveValue('row 49');
  await expect(address()).toHaveValue('half typed');
});

test('each shortcut works by its keys and from the menu', async ({ desktop }) => {
  const choose = (wanted: string) =>
    app.electron.evaluate(({ Menu, BrowserWindow }, label) => {
      const items = Menu.getApplicationMenu().items.flatMap(({ submenu }) => submenu.items);
      items
        .find((item) => item.label === label && item.accelerator)
        .click({}, BrowserWindow.getAllWindows()[0]);
    }, wanted);
  const window = await desktop.window('^Foyer');
  const ways = [(_: string, keys: string) => desktop.typeInto(window, '', keys), choose];

  for (const use of ways) {
    await tab('Profile').click();
    await use('Go to the address field', 'ctrl+l');
    await expect(address()).toBeFocused();
    await send('slow');
    await expect(button('Cancel')).toBeVisible();
    await use('Cancel the request or sign-in', 'Escape');
    await expect(response()).toContainText('cancelled');
    await use('Next account', 'ctrl+Tab');
    await expect(heading('Bob Tanaka')).toBeVisible();
    await expect(address()).toBeFocused();
    await use('Next account', 'ctrl+Tab');
    await expect(address()).toHaveValue('slow');
    await use('New request', 'ctrl+n');
    await expect(address()).toHaveValue('');
  }

  await desktop.catchUrl(() => button('Sign in again').click());
  await press('Escape');
  await expect(address()).toBeVisible();
  expect((await app.state()).pending).toBeNull();
});

test('a start returns to the account, the screen and all that was typed', async () => {
  await tab('Profile').click();
  await app.page.reload();
  await expect(tab('Profile')).toHaveAttribute('aria-selected', 'true');
  await tab('API calls').click();
  await address().fill('notes');
  await method().selectOption('PUT');
  await tab('Body').click();
  await app.page.keyboard.type('typed just before the quit');
  await app.restart();
  await expect(heading('Alice Moreau')).toBeVisible();
  await expect(textbox('Request body')).toHaveValue('typed just before the quit');
  await expect(address()).toHaveValue('notes');
  await expect(method()).toHaveValue('PUT');
  await expect(address()).not.toBeFocused();

  await button('Providers').click();
  await expect(heading('Providers')).toBeVisible();
  await app.restart();
  await expect(heading('Providers')).toBeVisible();
});

test('adding an account that is here already says so', async () => {
  await button('Add another account').click();
  await finishQuickly(app, () => button('Sign in to Gitea or Forgejo').first().click());
  await expect(app.page.getByRole('main')).toContainText(/No account was added.*Alice Moreau.*log out of/);
  await inspect(app, 'same-account');
});

test('an address outside the base can be added, and none is invented', async () => {
  await tab('API calls').click();
  await button('New request').click();
  await send(`${api.origin}/admin/users?page=1`);
  await expect(textbox('API address')).toHaveValue(`${api.origin}/admin/users`);
  await expect(button(/^Send to/)).toBeHidden();
  await inspect(app, 'outside-the-base');
  await button('Add the address and sign in').click();
  await finishQuickly(app, confirm);
  await button('Send again').click();
  await expect(response()).toContainText('200 OK');
  expect(api.seen.at(-1).url).toBe('/admin/users?page=1');
});

test('an account with no API is led to one', async ({ demo }) => {
  await quickSignIn(app, { providerId: 'third' });
  await tab('API calls').click();
  await expect(textbox('API address')).toBeFocused();
  await inspect(app, 'no-api');
  await app.page.keyboard.type(`${demo.api}\n`);
  await finishQuickly(app, confirm);
  await send('me');
  await expect(response()).toContainText('200 OK');
});

test('after a new sign-in, wherever it began, the console no longer says that the session has ended', async ({
  demo,
}) => {
  demo.revokeGrants('alice');
  await send('files');
  await expect(response().getByRole('alert')).toBeVisible();
  await tab('Profile').click();
  await finishQuickly(app, () => button('Sign in again').click());
  await tab('API calls').click();
  await expect(button('Send again')).toBeVisible();
  await expect(app.page.getByRole('main')).not.toContainText('ended');
});
