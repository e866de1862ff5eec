// One product with "policy": "web" and main code, as it is built for shipping.
import { readFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { bundle } from '../build/bundle/bundle.ts';
import { readProduct } from '../build/product-file.ts';
import { startRecordingServer } from '../electron/testing/recording-server.ts';
import { expect, launchApp, quickSignIn, test } from './support/fixtures.ts';
import { findLeaks } from './support/leaks.ts';
import { writeProduct } from './support/team-product.ts';

let app, outDir, accountId, listed, unlisted;

const mainCode = `export default async function ({ handle, openWindow }) {
  if (process.env.FAULT === 'start') throw new TypeError('a secret');
  handle('double', (number) => 2 * number);
  handle('open', (path) => void openWindow({ path, options: { webPreferences: { sandbox: false, nodeIntegration: true } } }));
  handle('throwLater', () => void setTimeout(() => { throw new RangeError('a secret'); }));
}
if (process.env.FAULT === 'load') require('./missing.node' + process.pid);`;

test.beforeAll(async ({ desktop, demo }) => {
  [listed, unlisted] = await Promise.all([startRecordingServer(), startRecordingServer()]);
  unlisted.server.on('connection', (socket) => socket.destroy());
  listed.handle = ({ url }, response) =>
    url === '/away'
      ? response.writeHead(302, { location: unlisted.origin, 'access-control-allow-origin': '*' }).end()
      : response
          .writeHead(200, { 'access-control-allow-origin': '*', 'content-type': 'text/javascript' })
          .end('window.ran = true');
  const origins = [listed.origin, listed.origin.replace('http', 'ws'), 'https://cdn.invalid'];
  const file = await writeProduct(
    join(desktop.home, 'web-policy'),
    { scheme: 'com.example.foyer', origins, links: ['https://help.invalid/'], main: 'src/desktop.ts' },
    {
      'src/desktop.ts': mainCode,
      'public/read me.txt': 'public',
      'public/worker.js':
        'onmessage = ({ data }) => fetch(data).then(() => postMessage("reached"), () => postMessage("refused"))',
    },
  );
  await bundle({ outDir: (outDir = desktop.folder('web-policy-app')), product: readProduct(file) });
  // The listed origin is one of the account's APIs as well, which is the likeliest way for it to get a token.
  app = await launchApp(desktop, {
    bundle: outDir,
    providers: [{ ...demo.entry, apis: [demo.api, `${listed.origin}/`] }],
  });
  accountId = await quickSignIn(app);
});
test.afterAll(async () => {
  await app?.quit();
  await Promise.all([listed.close(), unlisted.close()]);
});

/** Round trips through the page, main and the network service, which come after anything started before. */
async function settle() {
  for (let trip = 0; trip < 10; trip++) await app.call('request', { accountId, url: 'me' });
}

/** Has WebRTC, which the page's policy does not cover, try a relay at this host. Resolves when it has given up. */
const callThrough = (page, host) =>
  page.evaluate(async (host) => {
    const peer = new RTCPeerConnection({
      iceServers: [{ urls: `turn:${host}?transport=tcp`, username: 'a', credential: 'b' }],
    });
    peer.createDataChannel('x');
    const ended = new Promise((resolve) => (peer.onicecandidate = resolve));
    await peer.setLocalDescription();
    await ended;
  }, host);

test('hostile HTML runs no script, and reaches no server that is not listed', async () => {
  const run = 'top.ran = true';
  const away = unlisted.origin;
  const html = `
    <img src="x" onerror="${run}"><svg onload="${run}"></svg><script>${run}</script>
    <script src="${listed.origin}/a.js"></script><script src="data:text/javascript,${run}"></script>
    <iframe srcdoc="<script>${run}</script>"></iframe><iframe src="javascript:${run}"></iframe>
    <iframe src="${listed.origin}/frame"></iframe><iframe src="${away}"></iframe>
    <object data="${away}"></object><embed src="${away}"><base href="${away}">
    <a id="script" href="javascript:${run}">a</a><a id="ping" href="#a" ping="${away}">a</a>
    <form action="${away}" method="post"><button id="post">a</button></form>
    <img src="${away}"><img src="${listed.origin}/away"><video src="${away}" poster="${away}"></video>
    <style>@import url(${away}); @font-face { font-family: a; src: url(${away}) } p { font-family: a; background: url(${away}) }</style><p>a</p>
    ${['stylesheet', 'preconnect', 'prefetch', 'icon', 'modulepreload'].map((rel) => `<link rel="${rel}" href="${away}">`).join('')}
    <meta http-equiv="refresh" content="0; url=${away}"><img src="${listed.origin}/last">`;
  await app.page.evaluate((html) => {
    // Unlike innerHTML, this runs a script element if the policy lets it.
    document.body.append(document.createRange().createContextualFragment(html));
    for (const id of ['script', 'ping', 'post']) document.getElementById(id).click();
  }, html);
  await expect.poll(() => listed.seen.map(({ url }) => url).sort()).toEqual(['/away', '/last']);
  await settle();
  expect(await app.page.evaluate(() => [window.ran, location.origin])).toEqual([undefined, 'foyer://app']);
  expect(unlisted.connections).toBe(0);
  await app.restart();
});

test('a script of the bundle makes no new script, and reaches only what is listed', async () => {
  const outcomes = await app.page.evaluate(
    async ({ listed, unlisted }) => {
      const code = 'postMessage("reached")';
      const blob = URL.createObjectURL(new Blob([code], { type: 'text/javascript' }));
      const ask = (worker, url) =>
        new Promise((resolve, reject) => {
          Object.assign(worker, {
            onmessage: ({ data }) => (data === 'reached' ? resolve() : reject()),
            onerror: reject,
          });
          worker.postMessage(url);
        });
      const attempts = {
        listed: () => fetch(listed),
        unlisted: () => fetch(unlisted, { mode: 'no-cors' }),
        redirected: () => fetch(`${listed}/away`, { mode: 'no-cors' }),
        listedFromWorker: () => ask(new Worker('/worker.js'), listed),
        unlistedFromWorker: () => ask(new Worker('/worker.js'), unlisted),
        blobWorker: () => ask(new Worker(blob)),
        blobModule: () => import(blob),
        listedModule: () => import(listed),
        // The debugger's own call may evaluate text, so this waits until that call has returned.
        evaluated: () =>
          new Promise((resolve) => setTimeout(resolve)).then(() => ask.constructor('return 1')()),
        ownFile: async () => (await fetch('/read me.txt')).text(),
        outsideFile: async () => (await fetch('/..%2fmain.cjs')).ok || Promise.reject(),
        webAssembly: () => WebAssembly.instantiate(new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0])),
        dataPicture: () =>
          Object.assign(new Image(), {
            src: 'data:image/svg+xml,<svg xmlns="http://www.w3.org/2000/svg"/>',
          }).decode(),
      };
      const results = await Promise.allSettled(Object.values(attempts).map(async (attempt) => attempt()));
      return Object.keys(attempts).filter((_, index) => results[index].status === 'fulfilled');
    },
    { listed: listed.origin, unlisted: unlisted.origin },
  );
  expect(outcomes).toEqual(['listed', 'listedFromWorker', 'ownFile', 'webAssembly', 'dataPicture']);
  await callThrough(app.page, `127.0.0.1:${unlisted.port}`);
  expect(unlisted.connections).toBe(0);
});

test('a listed origin gets no token from the page', async ({ demo }) => {
  listed.seen.length = 0;
  const upgrade = new Promise((resolve) =>
    listed.server.once('upgrade', ({ headers }, socket) => (socket.destroy(), resolve(headers))),
  );
  await app.page.evaluate(async (origin) => {
    new Image().src = `${origin}/picture`;
    window.socket = new WebSocket(origin.replace('http', 'ws'));
    await fetch(`${origin}/data`, { method: 'POST', credentials: 'include' }).catch(String);
  }, listed.origin);
  await expect.poll(() => listed.seen.length).toBe(2);
  const received = JSON.stringify([listed.seen, await upgrade]);
  expect(received).not.toMatch(/authorization|dpop/i);
  expect(findLeaks(demo.secrets, { received })).toEqual([]);
});

test("a listed origin is reached through the system's proxy, and no other is", async ({ launch }) => {
  const proxy = await startRecordingServer();
  const tunnels = [];
  proxy.server.on('connect', ({ url }, socket) => (tunnels.push(url), socket.end('HTTP/1.1 502 No\r\n\r\n')));
  const args = [
    `--proxy-server=127.0.0.1:${proxy.port}`,
    `--host-resolver-rules=MAP *.invalid 127.0.0.1:${unlisted.port}`,
  ];
  const { page } = await launch({ bundle: outDir, args });
  await callThrough(page, `other.invalid:${unlisted.port}`);
  await page.evaluate(() => fetch('https://cdn.invalid/').catch(String));
  expect([[...new Set(tunnels)], unlisted.connections]).toEqual([['cdn.invalid:443'], 0]);
  await proxy.close();
});

test('has the clipboard, notifications, downloads and links of a web page, and no more', async ({
  desktop,
}) => {
  await desktop.typeInto(await desktop.window('^Acme Desk$'), '');
  const got = await app.page.evaluate(async () => ({
    written: await navigator.clipboard.writeText('copied').then(() => true),
    read: await navigator.clipboard.readText().catch(() => 'refused'),
    notifications: await Notification.requestPermission(),
    place: (await navigator.permissions.query({ name: 'geolocation' })).state,
  }));
  expect(got).toEqual({ written: true, read: 'refused', notifications: 'granted', place: 'denied' });
  expect(await app.electron.evaluate(({ clipboard }) => clipboard.readText())).toBe('copied');

  const click = (link) =>
    app.page.evaluate((link) => Object.assign(document.createElement('a'), link).click(), link);
  for (const target of ['_blank', '_self']) {
    const href = `https://help.invalid/${target}`;
    expect(await desktop.catchUrl(() => click({ href, target }))).toBe(href);
  }

  // Playwright takes over downloads, so the test sets the path that the person would choose.
  const saved = join(desktop.folder('saved'), 'report.txt');
  await app.electron.evaluate(({ BrowserWindow }, saved) => {
    BrowserWindow.getAllWindows()[0].webContents.session.once('will-download', (_, item) =>
      item.setSavePath(saved),
    );
  }, saved);
  await click({
    href: await app.page.evaluate(() => URL.createObjectURL(new Blob(['report']))),
    download: 'report.txt',
  });
  await expect.poll(() => existsSync(saved) && readFileSync(saved, 'utf8')).toBe('report');
});

test('starts at /, reloads at any route, and keeps its storage', async () => {
  await app.page.evaluate(async () => {
    localStorage.draft = 'kept';
    await new Promise((resolve) => (indexedDB.open('drafts').onsuccess = resolve));
    history.pushState(null, '', '/orders/4.2');
  });
  await Promise.all([app.page.waitForEvent('load'), app.page.evaluate(() => location.reload())]);
  await expect(app.page.getByText('Welcome.txt')).toBeVisible();
  expect(app.page.url()).toBe('foyer://app/orders/4.2');
  await app.restart();
  expect(
    await app.page.evaluate(async () => [
      location.href,
      localStorage.draft,
      (await indexedDB.databases())[0].name,
    ]),
  ).toEqual(['foyer://app/', 'kept', 'drafts']);
});

test("the product's calls answer its own windows alone, and each of those is hardened", async () => {
  const call = (page, ...args) => page.evaluate((args) => window.product.call(...args).catch(String), args);
  const [second] = await Promise.all([
    app.electron.waitForEvent('window'),
    call(app.page, 'open', '/orders/1'),
  ]);
  await expect(second.getByText('Welcome.txt')).toBeVisible();
  expect(await second.evaluate(() => [location.pathname, 'require' in window])).toEqual(['/orders/1', false]);
  expect(await call(second, 'double', 21)).toBe(42);
  expect(await call(second, 'open', `//127.0.0.1:${unlisted.port}/`)).toContain('a route of the window');

  const [stranger] = await Promise.all([
    app.electron.waitForEvent('window'),
    app.electron.evaluate(({ app, BrowserWindow }) => {
      const { session } = BrowserWindow.getAllWindows()[0].webContents;
      const webPreferences = { session, preload: `${app.getAppPath()}/preload.cjs` };
      return new BrowserWindow({ webPreferences }).loadURL('foyer://app/');
    }),
  ]);
  expect(await call(stranger, 'double', 21)).toContain('may not');
  await stranger.close();

  // The app goes on while any window is open, and quits with the last.
  await app.page.close();
  expect(await call(second, 'double', 1)).toBe(2);
  await Promise.all([app.electron.waitForEvent('close'), second.close()]);
  await app.restart();
});

test('a fault in the main code is reported without its words, and loses no account', async ({
  launch,
  demo,
}) => {
  const log = () => readFileSync(join(app.dataDir, 'logs/foyer.log'), 'utf8');
  await app.page.evaluate(() => window.product.call('throwLater'));
  await expect.poll(log).toContain('"kind":"RangeError"');
  await app.quit();
  for (const FAULT of ['load', 'start']) {
    const faulty = await launch({
      bundle: outDir,
      dataDir: app.dataDir,
      providers: [demo.entry],
      env: { FAULT },
    });
    await expect(faulty.page.getByText('Part of Acme Desk did not start')).toBeVisible();
    await expect(faulty.page.getByText('Welcome.txt')).toBeVisible();
    await faulty.quit();
    expect(log() + faulty.output).not.toContain('a secret');
  }
  expect(log()).toContain('"kind":"TypeError"');
  await app.start();
});
