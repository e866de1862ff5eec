// A product with the libraries that teams use, and the code of the guides to the window and to main code.
import { listPackage, extractFile } from '@electron/asar';
import { expect, test } from '@playwright/test';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { outputOf } from '../../build/programs.ts';
import { root } from '../../build/project.ts';
import { sandboxArgs } from '../../build/toolchain/electron-runtime.ts';
import { startDemo } from '../../demo/server.ts';
import { visit } from '../../demo/testing/user-agent.ts';
import { startRecordingServer } from '../../electron/testing/recording-server.ts';
import { App, Desktop, launchApp, quickSignIn } from '../support/fixtures.ts';
import { startFoyerDev } from '../support/team-product.ts';
import { isRunning } from '../support/wait.ts';
import { userEnvironment } from './user-environment.ts';

test.describe.configure({ mode: 'serial' });

const fixture = join(import.meta.dirname, 'web-product');
let scratch, folder, cdn, demo, desktop;

const run = (command, cwd = folder) =>
  outputOf('sh', ['-c', command], { cwd, env: userEnvironment(scratch) });

function setInProductFile(settings) {
  const file = join(folder, 'product.json');
  writeFileSync(file, JSON.stringify({ ...JSON.parse(readFileSync(file, 'utf8')), ...settings }));
}

/** Runs a guide's commands, and saves each block of code whose file the text before it names. */
async function follow(guide) {
  const text = readFileSync(join(root, 'docs/guides', guide), 'utf8');
  for (const [, name, language, code] of text.matchAll(/(?:`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```/gms)) {
    if (language === 'sh') await run(code);
    else if (name === 'product.json') setInProductFile(JSON.parse(code));
    else if (name) writeFileSync(join(folder, name), code);
  }
}

test.beforeAll(async () => {
  scratch = mkdtempSync(join(tmpdir(), 'foyer-web-'));
  folder = join(scratch, 'acme');
  [cdn, demo, desktop] = await Promise.all([startRecordingServer(), startDemo(), Desktop.start()]);
  cdn.handle = (_, response) => response.end(readFileSync(join(root, 'build/icons/icon.png')));
  desktop.write('notes.txt', 'Buy tea');

  await run(`node '${join(root, 'build/cli/foyer.mjs')}' init acme --name=Acme --id=com.acme.web`, scratch);
  cpSync(fixture, folder, { recursive: true });
  const packages = Object.entries(JSON.parse(readFileSync(join(fixture, 'packages.json'), 'utf8')));
  await run(`npm install --save-exact --no-audit ${packages.map((pair) => pair.join('@')).join(' ')}`);
  for (const guide of ['window.md', 'main-code.md']) await follow(guide);
  writeFileSync(join(folder, '.env'), `VITE_CDN=${cdn.origin}\n`);
  setInProductFile({ origins: [cdn.origin] });
});

test.afterAll(async () => {
  await Promise.all([desktop?.stop(), demo?.close(), cdn?.close()]);
  rmSync(scratch, { recursive: true, force: true });
});

async function expectEveryLibraryToWork(page) {
  const button = (name) => page.getByRole('button', { name, exact: true });
  await expect(page.getByText('Welcome.txt')).toBeVisible();
  await expect(page.getByRole('heading', { name: 'Your files' })).toHaveCSS('font-size', '31px');
  await expect(button('Save')).toHaveCSS('background-color', 'rgb(25, 118, 210)');
  for (const text of ['A comment from AT&T', 'Sanitised', 'The worker says 6'])
    await expect(page.getByText(text)).toBeVisible();
  await expect(page.getByAltText('From the CDN')).toHaveJSProperty('naturalWidth', 256);

  const video = page.locator('video');
  await expect(video).toHaveJSProperty('videoWidth', 96);
  await video.evaluate((element) => ((element.currentTime = 2), element.play()));
  expect(await video.evaluate((element) => element.currentTime)).toBeGreaterThanOrEqual(2);
  await expect(video).toHaveJSProperty('ended', true);

  await button('Details').click();
  await expect(page.locator('body')).toHaveCSS('overflow', 'hidden');
  await page.keyboard.press('Escape');
  await page.getByRole('combobox', { name: 'Fruit' }).click();
  await page.getByRole('option', { name: 'Pear' }).click();
  await button('Read notes').click();
  await expect(page.getByText(`Buy tea (${crc32('Buy tea')})`)).toBeVisible();
  await button('Save').click();
  await expect(page.locator('[data-sonner-toaster]')).toHaveCSS('position', 'fixed');
}

test('works under npm start, with no refusal or error', async () => {
  const app = new App(desktop, { executable: 'npm', dataDir: join(desktop.home, '.config/Acme Dev') });
  const stop = startFoyerDev(app, folder, {
    command: join(folder, 'node_modules/foyer/build/cli/foyer.mjs'),
    env: { XDG_CACHE_HOME: userEnvironment(scratch).XDG_CACHE_HOME },
  });
  await app.attach();
  const signIn = app.page.getByRole('button', { name: 'Sign in to Demo' });
  desktop.open((await visit(await desktop.catchUrl(() => signIn.click()))).url);
  await expectEveryLibraryToWork(app.page);
  expect(app.output).not.toMatch(/\[(window|main)]/);
  expect(await stop()).toBe(0);
});

test("passes its types and tests, one of which answers for the product's own API", async () => {
  const apis = ['https://api.acme.example/v1/'];
  setInProductFile({
    providers: [{ id: 'acme', issuer: 'https://id.acme.example', clientId: 'desktop', apis }],
  });
  expect(await run('npm test')).toContain('2 passed');
});

test('works when it is packaged', async () => {
  setInProductFile({ providers: [{ ...demo.entry, redirect: 'loopback' }] });
  await run('npm run package -- --dir');
  const unpacked = readdirSync(join(folder, 'release')).find((name) => name.endsWith('-unpacked'));
  const executable = join(folder, 'release', unpacked, 'acme');
  // The package must not lean on the product's folder.
  rmSync(join(folder, 'node_modules'), { recursive: true });
  const app = await launchApp(desktop, { executable, args: sandboxArgs });
  await quickSignIn(app);
  await expectEveryLibraryToWork(app.page);
  await app.page.screenshot({ path: test.info().outputPath('product.png') });

  await test.step("has none of the development server's allowances", async () => {
    const policy = await app.page.evaluate(async () =>
      (await fetch('/index.html')).headers.get('content-security-policy'),
    );
    expect(policy).toContain("script-src 'self' 'wasm-unsafe-eval';");
    expect(policy).not.toMatch(/nonce|ws:/);
    const asar = join(dirname(executable), 'resources/app.asar');
    for (const file of listPackage(asar, { isPack: false }).filter((name) => name.endsWith('.cjs')))
      expect(extractFile(asar, file.slice(1)).includes('FOYER_DEV'), file).toBe(false);
  });

  await test.step('opens a second window at a route, which has the account and reloads', async () => {
    const opened = app.page.context().waitForEvent('page');
    await app.page.getByRole('button', { name: 'New window' }).click();
    const second = await opened;
    await expect(second.getByRole('heading', { name: 'Order 42' })).toBeVisible();
    await Promise.all([second.waitForEvent('load'), second.evaluate(() => location.reload())]);
    await expect(second.getByRole('heading', { name: 'Order 42' })).toBeVisible();
    await second.close();
  });

  await test.step('stays alive with no window, and opens one again', async () => {
    const context = app.page.context();
    const closed = app.page.waitForEvent('close');
    await desktop.typeInto(await desktop.window('^Acme$'), '', 'ctrl+w');
    await closed;
    const opened = context.waitForEvent('page');
    await app.sendLink('--');
    await expect((await opened).getByText('Welcome.txt')).toBeVisible();
    expect(isRunning(app.pid)).toBe(true);
  });

  await app.restart();
  await expect(app.page.getByRole('combobox', { name: 'Fruit' })).toHaveText('Pear');
  expect(readFileSync(join(app.dataDir, 'logs/foyer.log'), 'utf8')).not.toContain('"fault"');
  expect(cdn.seen.filter(({ headers }) => headers.authorization ?? headers.dpop)).toEqual([]);
});
