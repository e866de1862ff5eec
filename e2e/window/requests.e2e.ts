// One app is taken through the "API calls" tab, so each test starts where the one before it ended.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { visit } from '../../demo/testing/user-agent.ts';
import type { DemoResponse } from '../../demo/exchange.ts';
import { startRecordingServer, type RecordingServer } from '../../electron/testing/recording-server.ts';
import {
  deliver,
  expect,
  finishQuickly,
  launchApp,
  quickSignIn,
  sniffsStreams,
  test,
  type App,
} from '../support/fixtures.ts';
import { signOut } from '../support/window.ts';
import { controls } from './controls.ts';
import { inspect } from './inspect.ts';

test.describe.configure({ mode: 'serial' });

let app: App;
let canned: DemoResponse;
let stopIntercepting: () => void;
let other: RecordingServer;
const pageErrors: string[] = [];

const { button, tab, textbox, response, clipboard, send } = controls(() => app);
const address = () => textbox('Path or URL');
const method = () => app.page.getByRole('combobox', { name: 'Method' });
const line = (text: string | RegExp) => response().getByRole('treeitem').filter({ hasText: text });
const find = () => app.page.getByRole('searchbox', { name: 'Find in the response' });
const history = () => app.page.getByRole('list', { name: 'History' }).getByRole('listitem');
const typed = (type: string, body: unknown) => ({ status: 200, headers: { 'content-type': type }, body });

function sendCanned(next: DemoResponse) {
  canned = next;
  return send('canned');
}

async function copied(name: string, text: string | RegExp) {
  await button(name).click();
  await (typeof text === 'string' ? expect.poll(clipboard).toBe(text) : expect.poll(clipboard).toMatch(text));
}

function watchForErrors() {
  app.page.on('pageerror', (error) => pageErrors.push(error.message));
  app.page.on(
    'console',
    (message) => /Content Security/.test(message.text()) && pageErrors.push(message.text()),
  );
}

test.beforeAll(async ({ desktop, demo }) => {
  stopIntercepting = demo.intercept(({ url }, proceed) =>
    url.pathname === '/v1/canned' ? canned : proceed(),
  );
  other = await startRecordingServer();
  other.handle = (_, reply) => reply.end('{"has_more":true,"next_cursor":"c2"}');
  app = await launchApp(desktop, {
    providers: [{ ...demo.fullEntry, apis: [...demo.fullEntry.apis, other.origin] }],
  });
  watchForErrors();
  const accountId = await quickSignIn(app);
  // The demo outlives a file of tests, and lists what earlier ones uploaded ahead of its samples.
  await app.page.evaluate(async (id) => {
    const call = (url, method?) => window.foyer.request({ accountId: id, url, method });
    const { files } = JSON.parse(new TextDecoder().decode((await call('files?per_page=999')).value.body));
    const uploads = files.slice(
      0,
      files.findIndex((file) => file.id === 'welcome'),
    );
    for (const upload of uploads) await call(`files/${upload.id}`, 'DELETE');
  }, accountId);
  await tab('API calls').click();
});

test.afterAll(async () => {
  stopIntercepting();
  await app.quit();
  await other.close();
  expect(pageErrors).toEqual([]);
});

test('the query and the URL are one thing, and pages lead both ways', async ({ demo }) => {
  await address().fill('files?per_page=9');
  await textbox('Parameter 1 value').fill('2');
  await expect(address()).toHaveValue('files?per_page=2');
  await button('Send').click();
  await button('Next page').click();
  await expect(textbox('Parameter 1 name')).toHaveValue('page');
  await expect(response()).toContainText(/200 OK\d+ ms.*page=3&per_page=2/s);
  await button('Previous page').click();
  await expect(address()).toHaveValue('files?per_page=2');

  await line('"id": "budget"').click();
  await copied('Copy path', '$.files[1].id');
  await copied('Copy value', 'budget');
  await find().fill('WELCOME');
  await expect(response()).toContainText('1 of 3');
  await inspect(app, 'api-json');
  await response().getByText(`${demo.api}files/welcome/content`).click();
  await expect(address()).toHaveValue(`${demo.api}files/welcome/content`);
  await tab('Response headers').click();
  await expect(response()).toContainText('content-typetext/plain');

  await send('/me');
  await expect(response().getByRole('alert')).toContainText(demo.api);
  await expect(response().getByRole('alert')).toContainText('“API addresses”');
  await inspect(app, 'api-refused');
  await button(`Send to ${demo.api}me`).click();
  await expect(response()).toContainText('200 OK');
});

test('a pasted curl command fills the form, and the next page of a POST is a POST', async ({ demo }) => {
  const command = `curl '${other.origin}/search' \\\n -H 'Authorization: Bearer pasted' -b a=b \\\n --json '{"q":"a",\n"cursor":null}'`;
  await app.electron.evaluate(({ clipboard: system }, text) => system.writeText(text), command);
  await address().press('ControlOrMeta+v');
  await expect(app.page.getByRole('form')).toContainText('credentials were dropped (cookies, Authorization)');
  await expect(textbox('Request body')).toHaveValue('{"q":"a",\n"cursor":null}');
  await inspect(app, 'api-curl');

  await button('Send').click();
  await button('Next page').click();
  await expect(button('Previous page')).toBeVisible();
  expect(other.seen.at(-1)).toMatchObject({
    method: 'POST',
    url: '/search',
    body: Buffer.from('{"q":"a",\n"cursor":"c2"}'),
  });
  await copied('Copy as curl', /^curl -X POST .*"Authorization: DPoP \$TOKEN".*"cursor":"c2"}'$/s);

  await address().fill(`curl ${demo.api}me${' -H "X-Note: a"'.repeat(20)}`);
  await button('Send').click();
  await expect(response().getByText('200 OK')).toBeInViewport();
  await inspect(app, 'api-headers');

  await address().fill(`curl -H 'Accept: application/json' ${demo.api}me`);
  await expect(address()).toHaveValue(`${demo.api}me`);
  await expect(method()).toHaveValue('GET');
  await expect(textbox('Header 1 value')).toHaveValue('application/json');
  await button('Remove header 1').click();
});

test('a stream shows each event as it arrives, and Stop ends it and keeps them', async () => {
  const body = new Readable({ read() {} });
  body.push('event: greeting\ndata: first\n\n');
  await sendCanned(typed('text/event-stream', body));
  await expect(line('greeting  first')).toBeVisible();
  for (let count = 2; count <= 300; count++) body.push(`data: {"n":${count}}\n\n`);
  await expect(line('{"n":300}')).toBeInViewport();
  await inspect(app, 'api-stream');
  await button('Stop').click();
  await expect(response()).toContainText(/Stopped.*300 events/s);
  await expect.poll(() => body.destroyed).toBe(true);
});

test('plain text is shown before its end', async () => {
  test.skip(sniffsStreams(), 'This Electron holds back the first 1 KiB of plain text.');
  const log = new Readable({ read() {} });
  // A last letter would be held back whenever one of the run's random tokens begins with it.
  log.push('Starting!');
  await sendCanned(typed('text/plain', log));
  await expect(line('Starting!')).toBeVisible();
  log.push(null);
  await expect(response().getByRole('tree')).toHaveText('Starting!');
});

test('text is decoded and stays text, and the raw bytes are one click away', async () => {
  const markup = '<img src=x onerror="document.title=1"><script>document.title=1</script>';
  for (const type of ['text/html', 'image/svg+xml']) {
    await sendCanned(typed(type, markup + type));
    await expect(response().getByRole('tree')).toHaveText(markup + type);
  }
  await sendCanned(typed('application/json', '{"name":"Zo\\u00eb"}'));
  await expect(line('"name": "Zoë"')).toBeVisible();
  await tab('Raw').click();
  await expect(line('{"name":"Zo\\u00eb"}')).toBeVisible();
  await sendCanned(typed('text/plain; charset=shift_jis', Buffer.from([0x93, 0xfa])));
  await expect(line('日')).toBeVisible();
  await tab('Raw').click();
  await expect(line('93 fa')).toBeVisible();
});

test('30 MB of JSON can be searched, folded and walked by keyboard, with few elements', async () => {
  const row = JSON.stringify({ id: 1234567, name: 'A file with a name', shared: false, tags: ['a', 'b'] });
  const count = Math.ceil(30e6 / (row.length + 1));
  const half = `${row},`.repeat(count / 2);
  await sendCanned(typed('application/json', `[${half}{"needle":1},${half}{"needle":2}]`));
  await expect(response()).toContainText('30.0 MB', { timeout: 30_000 });
  await button('Fold all').click();
  await app.page.keyboard.press('ControlOrMeta+f');
  await app.page.keyboard.type('"needle": ');
  await expect(line('"needle": 1')).toBeInViewport();
  await expect(response()).toContainText(`$[${Math.floor(count / 2)}].needle`);
  await app.page.keyboard.press('Enter');
  await expect(line('"needle": 2')).toBeInViewport();

  const tree = response().getByRole('tree');
  await tree.press('Home');
  await tree.press('ArrowDown');
  await tree.press('ArrowRight');
  await expect(line(/^ *"id": 1234567/)).toBeInViewport();
  await tree.press('ControlOrMeta+c');
  await expect.poll(clipboard).toBe(row);
  expect(await app.page.locator('*').count()).toBeLessThan(3000);
});

test('pictures show, files are saved and sent, and a throttled call says how long to wait', async ({
  desktop,
}) => {
  await send('me/photo');
  await expect(response().getByRole('img')).not.toHaveJSProperty('naturalWidth', 0);
  await sendCanned({ status: 429, headers: { 'retry-after': '30' }, body: { error: 'slow_down' } });
  await expect(response()).toContainText(/wait until.*Send again.*429 Too Many Requests/);

  await sendCanned(typed('application/pdf', '%PDF-1.7'));
  await expect(response()).toContainText('neither text nor a picture');
  await button('Save as…').click();
  const path = `${desktop.folder('saved')}/report.pdf`;
  await desktop.chooseFile('Save', 'Save', path);
  await expect(response()).toContainText('Saved as report.pdf.Show in folder');
  expect(readFileSync(path, 'utf8')).toBe('%PDF-1.7');
  await tab('File').click();
  await inspect(app, 'api-file');

  const body = new Readable({ read() {} });
  body.push(Buffer.alloc(1_000_000));
  canned = { status: 200, headers: { 'content-type': 'application/zip', 'content-length': 4_000_000 }, body };
  await button('Download…').click();
  await desktop.chooseFile('Save', 'Save', `${desktop.folder('saved')}/slow.zip`);
  await expect(response()).toContainText('1.0 MB of 4.0 MB');
  await expect(response().getByRole('progressbar')).toBeVisible();
  await button('Cancel').click();
  await expect(response()).toContainText('cancelled');

  async function upload(to: string, mode: string, file: string) {
    await address().fill(to);
    await app.page.getByRole('combobox', { name: 'How the file is sent' }).selectOption(mode);
    await button('Upload…').click();
    await desktop.chooseFile('Send a file', 'Open', file);
  }
  await upload(other.origin, 'As the whole body', desktop.write('saved/whole.txt', 'x'.repeat(1_000_000)));
  await expect(response()).toContainText('Uploaded whole.txt');
  expect(other.seen.at(-1)).toMatchObject({ method: 'POST', headers: { 'content-length': '1000000' } });
  await upload('files', 'As a form field', desktop.write('saved/note.txt', 'Twelve bytes'));
  await expect(response()).toContainText(/Uploaded note\.txt.*201 Created.*"size": 12/s);
  await method().selectOption('GET');
  await upload('uploads/pieces.txt', 'ranges', desktop.write('saved/pieces.txt', 'x'.repeat(3_000_000)));
  await expect(response()).toContainText(/Uploaded pieces\.txt.*"size": 3000000/s);
});

test('a call to an API that lacks consent offers to ask for it', async ({ demo }) => {
  const stop = demo.intercept(({ url }, proceed) =>
    url.pathname === '/token' ? { status: 400, body: { error: 'consent_required' } } : proceed(),
  );
  await method().selectOption('GET');
  await send(`${demo.ordersApi}recent`);
  await expect(button('Sign in to continue')).toBeVisible();
  stop();
  await finishQuickly(app, () => button('Sign in to continue').click());
  await button('Send again').click();
  await expect(response()).toContainText('200 OK');
});

test('a request survives a step-up and a kill, and a write that was sent comes back with a warning', async ({
  desktop,
}) => {
  await tab('Headers').click();
  await textbox('Header 1 name').fill('X-Note');
  await textbox('Header 1 value').fill('kept');
  await send('payslip');
  const arrival = await visit(await desktop.catchUrl(() => button('Sign in to continue').click()));
  await app.kill();
  await app.start();
  watchForErrors();
  await deliver(app, arrival);
  await expect(button('Send again')).toBeFocused();
  await tab('Headers').click();
  await expect(textbox('Header 1 value')).toHaveValue('kept');
  await button('Send again').click();
  await expect(response()).toContainText('"net": 3200');

  await method().selectOption('DELETE');
  await sendCanned({
    status: 403,
    headers: { 'www-authenticate': 'Bearer error="insufficient_scope", scope="reports:read"' },
  });
  await deliver(app, await visit(await desktop.catchUrl(() => button('Sign in to continue').click())));
  await expect(button('Send again')).toBeFocused();
  await app.page.reload();
  await expect(response()).toContainText('sent before the window restarted');
  await expect(method()).toHaveValue('DELETE');
  await expect(app.page.getByRole('heading', { name: 'Alice Moreau' })).toBeFocused();
});

test('the history has outlived the restart, can be searched and pinned, and goes at sign-out', async () => {
  await tab('History').click();
  await button('Pin GET me/photo').click();
  await expect(history().first()).toContainText('GET me/photo 200');
  await app.page.keyboard.press('ArrowDown');
  await expect(button(/^DELETE canned 403/)).toBeFocused();
  await inspect(app, 'api-history');
  const sentBefore = other.seen.length;
  await app.page.getByRole('searchbox', { name: 'Search the history' }).fill('post c2');
  await expect(history()).toHaveCount(1);
  await app.page.keyboard.press('Enter');
  await expect(address()).toHaveValue(`${other.origin}/search`);
  await expect(method()).toHaveValue('POST');

  const folder = join(app.dataDir, 'history');
  const files = () =>
    readdirSync(folder, { recursive: true })
      .map((name) => join(folder, name))
      .filter((file) => statSync(file, { throwIfNoEntry: false })?.isFile());
  expect(files().map((file) => readFileSync(file).includes('canned'))).not.toContain(true);
  expect(readdirSync(folder)).toHaveLength(2);
  await button('Sign out').click();
  await expect(app.page.getByRole('dialog')).toContainText('Its history goes too, with 1 pinned request.');
  await inspect(app, 'sign-out-pinned');
  await button('Cancel').click();
  await signOut(app);
  await expect.poll(() => readdirSync(folder)).toEqual(['app']);
  expect(other.seen).toHaveLength(sentBefore);
});
