import { appendFileSync, copyFileSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../build/project.ts';
import { visit } from '../demo/testing/user-agent.ts';
import { startRecordingServer } from '../electron/testing/recording-server.ts';
import { App, expect, test } from './support/fixtures.ts';
import { startFoyerDev, writeProduct } from './support/team-product.ts';

async function start(desktop, folder) {
  const app = new App(desktop, { dataDir: join(desktop.home, '.config/Acme Desk Dev') });
  const stop = startFoyerDev(app, folder);
  const { page } = await app.attach();
  const printed = (words) => expect.poll(() => app.output).toMatch(words);
  return { app, page, stop, printed };
}

test('foyer dev keeps a product with no policy strict, ignores its Vite files, and shows each saved file', async ({
  newDesktop,
}) => {
  const desktop = await newDesktop();
  const folder = join(desktop.home, 'acme desk');
  const file = (name) => join(folder, 'src', name);
  await writeProduct(
    folder,
    { policy: undefined, origins: undefined },
    { 'vite.config.ts': "import 'not-installed';", 'public/icon.png': 'not for shipping' },
  );
  copyFileSync('/usr/share/fonts/truetype/dejavu/DejaVuSerif.ttf', file('Brand Sérif.ttf'));
  copyFileSync(join(root, 'build/icons/icon.png'), file('our logo (2).PNG'));
  appendFileSync(
    file('style.css'),
    `@font-face { font-family: Brand; src: url('./Brand Sérif.ttf') } h1 { font-family: Brand }`,
  );
  writeFileSync(
    file('main.tsx'),
    readFileSync(file('main.tsx'), 'utf8').replace('../icon.svg', './our logo (2).PNG'),
  );
  const { app, page, stop, printed } = await start(desktop, folder);
  await printed(/Ignored until .*: public, vite.config.ts/);
  await printed(/forgets localStorage/);

  const signIn = page.getByRole('button', { name: 'Sign in to Demo' });
  await expect(signIn).toBeVisible();
  await expect(page.locator('body')).not.toContainText('Foyer');
  desktop.open((await visit(await desktop.catchUrl(() => signIn.click()))).url);
  await expect(page.getByText('Welcome.txt')).toBeVisible();

  async function expectItsAssets({ page }) {
    await expect(page.locator('.app-bar > img')).toHaveJSProperty('naturalWidth', 256);
    expect(
      await page.evaluate(async () => (await document.fonts.load('1em Brand')).map(({ status }) => status)),
    ).toEqual(['loaded']);
  }
  await expectItsAssets(app);
  expect(app.output).not.toContain('[window]');

  await test.step('says what the policy refused, and which setting allows it', async () => {
    const [{ id, apis }] = (await app.state()).accounts;
    const { origin } = new URL(apis[0]);
    await page.evaluate((origin) => void fetch(origin).catch(String), origin);
    await printed(`put "policy": "web" and "origins": ["${origin}"] in product.json`);
    await page.evaluate(() => {
      document.head.append(Object.assign(document.createElement('style'), { textContent: 'h1 { top: 0 }' }));
      void Notification.requestPermission();
    });
    await page.evaluate(
      (query) => void (new Image().src = `foyer://picture/api?${query}`),
      String(new URLSearchParams({ account: id, url: `${origin}/cdn/logo.png` })),
    );
    await printed(/outside this account's APIs.*\n.*needs no token.*"origins"/);
    await printed(/inline style.*\n.*put "policy": "web" in/);
    await printed(/permission "notifications".*\n.*put "policy": "web" in/);
  });

  await test.step('survives a broken file, and shows the next good one still signed in', async () => {
    const source = readFileSync(file('main.tsx'), 'utf8');
    writeFileSync(file('main.tsx'), `import './later.ts';\n${source}`);
    await printed(/Failed to resolve import "\.\/later\.ts"/);
    writeFileSync(file('later.ts'), 'document.body.id = "later";');
    await expect(page.locator('#later')).toBeVisible();
    // Many editors save by renaming a new file over the old one.
    for (const title of ['Your papers', 'Your documents']) {
      writeFileSync(file('main.tmp'), source.replace('Your files', title));
      renameSync(file('main.tmp'), file('main.tsx'));
      await expect(page.getByRole('heading', { name: title })).toBeVisible();
    }
    appendFileSync(file('style.css'), 'h1 { color: rgb(1, 2, 3) }');
    await expect(page.locator('h1')).toHaveCSS('color', 'rgb(1, 2, 3)');
    await expect(page.getByText('Welcome.txt')).toBeVisible();
  });

  const { executable, args } = JSON.parse(readFileSync(`${app.dataDir}-demo/running.json`, 'utf8'));
  expect(await stop()).toBe(0);
  await app.quit();

  await test.step('a start with no development server, as by a link, still has a window', async () => {
    await expectItsAssets(await new App(desktop, { executable, args, dataDir: app.dataDir }).start());
  });
});

test("foyer dev uses a web product's Vite files, keeps a saved component's state and prints its errors", async ({
  newDesktop,
}) => {
  const desktop = await newDesktop();
  const folder = join(desktop.home, 'acme');
  const form = `import { useState } from 'react';
    import word from 'virtual:word';
    export function Form() {
      const [text, setText] = useState('');
      return <label>Draft {word} {import.meta.env.VITE_WORD}<input value={text} onChange={(event) => setText(event.target.value)} /></label>;
    }`;
  await writeProduct(
    folder,
    { main: 'src/desktop.ts' },
    {
      'src/desktop.ts': "export default () => { throw new Error('No tray here'); };",
      'src/Form.tsx': form,
      'src/main.tsx': `import { createRoot } from 'react-dom/client';
        import { Form } from './Form.tsx';
        createRoot(document.getElementById('root')).render(<Form />);`,
      'vite.config.ts': `export default { base: '/elsewhere/', plugins: [{
        name: 'word',
        resolveId: (id) => (id === 'virtual:word' ? id : null),
        load: (id) => (id === 'virtual:word' ? 'export default "plugged"' : null),
      }] };`,
      '.env': 'VITE_WORD=first',
      'public/read me.txt': 'public',
    },
  );
  const { page, stop, printed } = await start(desktop, folder);
  await printed(/\[main] Error: No tray here/);
  expect(await page.evaluate(async () => (await fetch('/read me.txt')).text())).toBe('public');

  await page.evaluate(() => history.pushState(null, '', '/orders/42'));
  await page.getByLabel('Draft plugged first').fill('half done');
  writeFileSync(join(folder, 'src/Form.tsx'), form.replace('Draft', 'Letter'));
  await expect(page.getByLabel('Letter plugged first')).toHaveValue('half done');
  writeFileSync(join(folder, '.env'), 'VITE_WORD=second');
  await expect(page.getByLabel('Letter plugged second')).toBeVisible();
  expect(page.url()).toBe('foyer://app/orders/42');

  const cdn = await startRecordingServer();
  await page.evaluate((origin) => {
    new Image().src = `${origin}/logo.png`;
    document.head.append(Object.assign(document.createElement('script'), { src: `${origin}/app.js` }));
    setTimeout(() => undefined.length);
  }, cdn.origin);
  await printed(/logo\.png.*\n.*with no token, put "origins": \["http:\/\/127\.0\.0\.1:\d+"] in/);
  await printed(/app\.js.*\n.*No setting allows it/);
  await printed(/\[window] Uncaught TypeError: Cannot read properties of undefined/);
  await cdn.close();

  await test.step('the server gives the source to the app alone', async () => {
    const policy = await page.evaluate(async () =>
      (await fetch('/read me.txt')).headers.get('content-security-policy'),
    );
    expect((await fetch(`http://${/ws:\/\/([\d.:]+)/.exec(policy)[1]}/src/Form.tsx`)).status).toBe(403);
  });
  expect(await stop()).toBe(0);
});
