// Pictures in a plain <img> reach the page through Chromium's loader, not the bridge.
import { startRecordingServer } from '../../electron/testing/recording-server.ts';
import { apiPicture } from '../../shared/pictures.ts';
import { expect, launchApp, quickSignIn, test, waitFor } from '../support/fixtures.ts';
import { readIfThere } from '../support/wait.ts';

let app, api, accountId;

test.beforeAll(async ({ desktop, demo }) => {
  api = await startRecordingServer();
  app = await launchApp(desktop, { providers: [{ ...demo.entry, apis: [`${api.origin}/`] }] });
  accountId = await quickSignIn(app);
});
test.afterAll(async () => {
  await app?.quit();
  await api.close();
});
test.afterEach(() => app.page.reload());

/** Asks for pictures, and gives the server's side of the first six, which it has not answered. */
async function askFor(count) {
  const held = [];
  api.seen.length = 0;
  api.handle = (_, response) => held.push(response);
  await app.page.evaluate(
    (sources) => void (window.pictures = sources.map((src) => Object.assign(new Image(), { src }))),
    Array.from({ length: count }, (_, n) => apiPicture(accountId, `${count}/${n}`)),
  );
  await waitFor('the first requests', () => held.length === 6);
  return held;
}

test('slow pictures hold up no call', async () => {
  await askFor(120);
  api.handle = ({ url }, response) => url === '/ok' && response.end();
  expect((await app.call('request', { accountId, url: 'ok' })).value.status).toBe(200);
  expect(api.seen).toHaveLength(7);
});

test('large pictures wait on the server while the page is busy', async () => {
  const pids = await app.electron.evaluate(({ app }) => app.getAppMetrics().map(({ pid }) => pid));
  function mebibytes() {
    const sizes = pids.map((pid) => readIfThere(`/proc/${pid}/smaps_rollup`)).join('');
    return [...sizes.matchAll(/^Pss_(?:Anon|Shmem):\s+(\d+)/gm)].reduce(
      (sum, [, size]) => sum + size / 1024,
      0,
    );
  }
  const picture = Buffer.concat([Buffer.from('GIF89a'), Buffer.alloc(9 * 1024 * 1024)]);
  const held = await askFor(100);
  const before = mebibytes();

  const end = Date.now() + 3000;
  await app.page.evaluate(
    (until) =>
      void setTimeout(() => {
        while (Date.now() < until);
      }),
    end + 500,
  );
  api.handle = (_, response) => response.end(picture);
  for (const response of held) response.end(picture);
  let peak = 0;
  await waitFor('the page to be free again', () => ((peak = Math.max(peak, mebibytes())), Date.now() > end));
  expect(api.seen.length).toBeLessThanOrEqual(12);
  expect(peak - before).toBeLessThan(100);
});
