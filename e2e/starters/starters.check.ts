// Follows the tutorial "Add Foyer to your app" in apps that others wrote, and builds each with its own tools.
import { _electron, test as base, expect } from '@playwright/test';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { manifest } from '../../build/project.ts';
import { electronRuntime, sandboxArgs } from '../../build/toolchain/electron-runtime.ts';
import { startDemo, type Demo } from '../../demo/server.ts';
import { visit } from '../../demo/testing/user-agent.ts';
import { users } from '../../demo/users.ts';
import { userEnvironment } from '../install/user-environment.ts';
import { App } from '../support/app.ts';
import { Desktop } from '../support/desktop.ts';
import { filesUnder, findLeaks, pageHeap } from '../support/leaks.ts';
import { finishQuickly } from '../support/sign-in.ts';
import { debuggingAddress, waitFor } from '../support/wait.ts';
import { electronVite, forge, shell, type Run } from './generate.ts';
import * as tutorial from './tutorial.ts';

const greeting = `Hello, ${users.alice.name}!`;
const { executable: electron, distDir, version } = electronRuntime();
const work = process.env.STARTERS_FOLDER!;

/** The starters' tools take the Electron that is here, in place of downloading one. */
function toolEnvironment() {
  const env = userEnvironment(work);
  const PATH = `${join(work, 'bin')}:${env.PATH}`;
  return { env, tools: { PATH, ELECTRON_EXEC_PATH: electron, ELECTRON_OVERRIDE_DIST_PATH: distDir } };
}

const test = base.extend<{ demo: Demo; run: Run }>({
  demo: async ({}, provide) => {
    const demo = await startDemo({ schemes: ['com.example.notes'], requireDpop: false });
    await provide(demo);
    await demo.close();
  },
  run: async ({}, provide) => {
    const { env, tools } = toolEnvironment();
    const run = shell({ ...env, ...tools });
    await provide((cwd, command) => test.step(command, () => run(cwd, command)));
  },
});

/** Starts an app on a new desktop, signs in through the desktop's handler for the scheme, and calls the API. */
async function tryOut(
  step: string,
  { demo, folder, command }: { demo?: Demo; folder: string; command: string[] },
  inspect?: (app: App) => Promise<void>,
) {
  await test.step(step, async () => {
    const desktop = await Desktop.start();
    const [executable, ...args] = command;
    const dataDir = join(desktop.home, '.config', basename(folder));
    const { tools: env } = toolEnvironment();
    const app = new App(desktop, {
      executable,
      args: [...args, ...sandboxArgs],
      env,
      dataDir,
      dataDirFlag: false,
    });
    try {
      app.spawn();
      // A development server builds the app first.
      await waitFor(
        () => `the app to start.\n${app.output}`,
        () => debuggingAddress(dataDir),
        180_000,
      );
      const { page } = await app.attach();
      const signIn = page.getByRole('button', { name: 'Sign in' });
      await signIn.waitFor();
      await page.screenshot({ path: test.info().outputPath(`${step}, signed out.png`) });
      desktop.open((await visit(await desktop.catchUrl(() => signIn.click()))).url);
      await app.until(({ accounts }) => accounts.length > 0);
      await inspect?.(app);
      await expect(page.getByText(greeting)).toBeVisible();
      await page.screenshot({ path: test.info().outputPath(`${step}.png`) });

      if (!demo) return;
      const heap = await pageHeap(app);
      expect(heap).toContain(users.alice.email);
      expect([...demo.secrets.values()]).toContain('access_token');
      expect(findLeaks(demo.secrets, { heap, output: app.output, ...filesUnder(dataDir) })).toEqual([]);
    } finally {
      await test.info().attach(`output of ${step}`, { body: app.output });
      await desktop.stop();
    }
  });
}

/** The kit draws the account's picture, leaves the page's title and styles alone, and opens its menu. */
async function useKit({ page }: App) {
  await page.getByRole('button', { name: 'Who am I?' }).click();
  await expect(page).toHaveTitle('Electron');
  const menu = page.getByRole('button', { name: `Account: ${users.alice.name}` });
  await expect(menu.locator('.avatar')).toHaveCSS('border-radius', '50%');
  await expect(menu.locator('canvas')).toHaveAttribute('width', /^[1-9]/);
  const rules = await page.evaluate(() =>
    [...document.adoptedStyleSheets[0].cssRules].map((rule) => rule.cssText),
  );
  expect(rules.filter((rule) => !/^[^{]*foyer/.test(rule))).toEqual([]);
  await menu.click();
  await expect(page.getByRole('button', { name: 'Sign out' })).toBeVisible();
}

const script = (folder: string, name: string) => ['npm', '--prefix', folder, 'run', name, '--', '--'];

test('electron-vite with React', async ({ demo, run }) => {
  const folder = join(work, 'notes-electron-vite');
  const main = join(folder, 'src/main/index.ts');
  await electronVite(folder, run);
  const printed = await run(folder, 'foyer add');
  const lines = [
    ...tutorial.addToMain(main, 'electron-vite', demo),
    ...tutorial.addToPreload(join(folder, 'src/preload/index.ts')),
    ...tutorial.addToReactWindow(join(folder, 'src/renderer/src')),
  ];
  expect(lines.length).toBeLessThanOrEqual(10);
  for (const line of lines.filter((each) => !each.includes('127.0.0.1'))) expect(printed).toContain(line);

  await tryOut('development', { demo, folder, command: script(folder, 'dev') }, useKit);
  await run(folder, `npm run build:unpack -- -c.electronDist=${distDir} -c.electronVersion=${version}`);
  const packaged = join(folder, 'dist/linux-unpacked', basename(folder));
  await tryOut('packaged', { demo, folder, command: [packaged] }, useKit);

  // The same app, as a team might harden it. Its scheme is not even a secure context.
  await run(folder, 'npm install --save-dev react@18 react-dom@18 @types/react@18 @types/react-dom@18');
  tutorial.edit(main, 'sandbox: false', 'sandbox: true');
  tutorial.edit(main, /url: .* \}\);/, "url: 'notes://app/' });");
  tutorial.edit(main, /mainWindow\.loadFile.*/, "mainWindow.loadURL('notes://app/index.html')");
  tutorial.edit(main, /^/, "import { net, protocol } from 'electron'\n");
  tutorial.edit(
    main,
    'app.whenReady().then(() => {',
    `protocol.registerSchemesAsPrivileged([{ scheme: 'notes', privileges: { standard: true } }])
    $&
    protocol.handle('notes', ({ url }) => net.fetch('file://' + join(__dirname, '../renderer', new URL(url).pathname)))`,
  );
  writeFileSync(
    join(folder, 'src/preload/index.ts'),
    lines.find((line) => line.includes('preload'))!,
  );
  tutorial.edit(join(folder, 'src/renderer/src/App.tsx'), /<Versions>.*/, '');
  tutorial.edit(join(folder, 'src/renderer/src/App.tsx'), /import Versions.*/, '');
  const policy = `content="default-src 'none'; script-src 'self'; style-src 'self'; require-trusted-types-for 'script'"`;
  tutorial.edit(join(folder, 'src/renderer/index.html'), /content="default-src.*"/, policy);
  tutorial.edit(main, 'foyer.attach', "if (process.env.LEAVE_OUT !== 'attach') $&");
  tutorial.edit(main, 'preload: ', "$&process.env.LEAVE_OUT === 'preload' ? undefined : ");
  await run(folder, 'npm run build');
  await tryOut('React 18, hardened', { demo, folder, command: [electron, folder] }, async (app) => {
    const { page } = app;
    await useKit(app);
    // An ended session hides the app's screen, which comes back as it was.
    demo.revokeGrants();
    await page.keyboard.press('Escape');
    await page.getByText(greeting).click();
    await expect(page.getByText('Welcome back')).toBeVisible();
    await expect(page.getByText(greeting)).toBeHidden();
    await finishQuickly(app, () => page.getByRole('button', { name: 'Sign in again' }).click());
  });

  const desktop = await Desktop.start();
  try {
    for (const [LEAVE_OUT, cure] of [
      ['attach', 'call foyer.attach('],
      ['preload', "import 'foyer/preload'"],
    ]) {
      const args = [folder, ...sandboxArgs, `--user-data-dir=${desktop.folder(LEAVE_OUT)}`];
      const app = await _electron.launch({
        executablePath: electron,
        args,
        env: { ...desktop.env, LEAVE_OUT },
      });
      const page = await app.firstWindow();
      await expect(page.getByText(cure)).toBeVisible();
      await expect(page.getByText('Waiting for your keyring')).toBeHidden();
      await page.screenshot({ path: test.info().outputPath(`without ${LEAVE_OUT}.png`) });
      await app.close();
    }
  } finally {
    await desktop.stop();
  }
});

for (const [starter, template, main] of [
  ['Forge with Vite', 'vite-typescript', 'main.ts'],
  ['Forge with webpack', 'webpack-typescript', 'index.ts'],
]) {
  test(starter, async ({ demo, run }) => {
    const folder = join(work, `notes-${template}`);
    await forge(folder, run, template);
    await run(folder, 'foyer add');
    tutorial.addToMain(join(folder, 'src', main), starter, demo);
    tutorial.addToPreload(join(folder, 'src/preload.ts'));
    tutorial.addToPlainWindow(join(folder, 'src/renderer.ts'));

    await tryOut('development', { demo, folder, command: script(folder, 'start') });
    // Forge takes Electron as an archive, under the name of the version that the app depends on.
    const archives = `${folder}-electron`;
    mkdirSync(archives);
    const archive = `electron-v${manifest.dependencies.electron}-linux-${process.arch}.zip`;
    await run(distDir, `zip -0qry ${join(archives, archive)} .`);
    tutorial.edit(join(folder, 'forge.config.ts'), 'asar: true,', `$& electronZipDir: '${archives}',`);
    await run(folder, 'npm run package');
    const packaged = join(folder, `out/${basename(folder)}-linux-${process.arch}`, basename(folder));
    await tryOut('packaged', { demo, folder, command: [packaged] });
  });
}

test('an app with no bundler, against `foyer demo`', async ({ run }) => {
  const folder = join(work, 'notes plain');
  mkdirSync(folder);
  const write = (name: string, text: string) => writeFileSync(join(folder, name), text);
  write('package.json', JSON.stringify({ name: 'notes', productName: basename(folder), main: 'main.js' }));
  await run(work, `foyer add '${folder}'`);

  const { env, tools } = toolEnvironment();
  const server = spawn('foyer', ['demo'], { env: { ...env, ...tools }, stdio: ['ignore', 'pipe', 'ignore'] });
  try {
    const { issuer, apis } = JSON.parse(String((await once(server.stdout, 'data'))[0]));
    write(
      'main.js',
      `const { app, BrowserWindow } = require('electron');
      ${tutorial.mainLines({ issuer, api: apis[0] }).replace(/import (.*) from (.*);/, 'const $1 = require($2);')}
      app.on('ready', async () => {
        if ((await import('foyer/main')).createFoyer !== createFoyer) app.exit(1);
        const window = new BrowserWindow({ webPreferences: { preload: require.resolve('foyer/preload') } });
        const url = __dirname + '/index.html';
        foyer.attach(window.webContents, { url });
        window.loadFile(url);
      });`,
    );
    const code = tutorial.codeUnder('A window without React')[0];
    write('renderer.js', code.replace('foyer/client', './node_modules/foyer/client.mjs'));
    write('index.html', '<body><script type="module" src="renderer.js"></script>');
    await tryOut('unbundled', { folder, command: [electron, folder] });
  } finally {
    server.kill();
  }
});
