import { extractFile, listPackage } from '@electron/asar';
import { FuseState, FuseV1Options, getCurrentFuseWire } from '@electron/fuses';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { sandboxArgs } from '../build/toolchain/electron-runtime.ts';
import { packageApp } from '../build/installers/package-app.ts';
import { desktopEntry } from '../build/installers/linux.ts';
import { readProduct } from '../build/product-file.ts';
import { startDemo } from '../demo/server.ts';
import { users } from '../demo/users.ts';
import { browserSignIn, expect, openBrowser, test } from './support/fixtures.ts';

// One package serves every test here: a product under another name, with one provider and no way to add more.
const acme = { name: 'Acme Desk', appId: 'com.acme.Desk', scheme: 'com.acme.desk', command: undefined };
let outDir, provider, executable, resources;

test.beforeAll(async () => {
  // A folder with ".app" in its name must not be taken for a macOS bundle.
  outDir = mkdtempSync(join(tmpdir(), 'foyer-packaged.app-'));
  provider = await startDemo({ schemes: [acme.scheme], providerIds: ['acme'] });
  const providers = [{ ...provider.entry, id: 'acme', name: 'Acme ID' }];
  ({ executable } = await packageApp({ outDir, product: { ...acme, providers, allowUserProviders: false } }));
  resources = join(dirname(executable), 'resources');
});

test.afterAll(async () => {
  await provider?.close();
  rmSync(outDir, { recursive: true, force: true });
});

test('the package holds the bundled app and licence notices, and nothing else', () => {
  expect(readdirSync(resources).sort()).toEqual(['THIRD-PARTY-NOTICES.txt', 'app.asar']);
  expect(readdirSync(dirname(executable))).toEqual(
    expect.arrayContaining(['LICENSE.electron.txt', 'LICENSES.chromium.html']),
  );
  const asar = join(resources, 'app.asar');
  expect(statSync(asar).size).toBeLessThan(3_000_000);

  const files = listPackage(asar, { isPack: false }).map((file) => file.slice(1));
  const expected =
    /^([\w.-]+\.cjs|package\.json|icon\.png|manual\.html|THIRD-PARTY-NOTICES\.txt|renderer(\/.*)?)$/;
  expect(files.filter((file) => !expected.test(file) || /\.(map|tsx?)$/.test(file))).toEqual([]);

  const read = (file) => extractFile(asar, file).toString();
  for (const file of files.filter((name) => /\.c?js$/.test(name))) {
    for (const stray of [users.alice.password, 'sourceMappingURL=', 'jsxDEV']) {
      expect(read(file).includes(stray), `${stray} in ${file}`).toBe(false);
    }
  }
  const notices = read('THIRD-PARTY-NOTICES.txt');
  for (const name of ['react', 'oauth4webapi', 'jose']) expect(notices).toContain(`\n${name} `);
  expect(notices).not.toContain('oidc-provider');
});

test("the deb's desktop entry has the window class that Electron 45 takes from desktopName", () => {
  const { desktopName } = JSON.parse(extractFile(join(resources, 'app.asar'), 'package.json'));
  expect(desktopName).toBe('com.acme.Desk.desktop');
  expect(desktopEntry({ ...readProduct(), ...acme })).toContain('\nStartupWMClass=com.acme.Desk\n');
});

test('the fuses are set, and the executable no longer acts as Node', async ({ desktop }) => {
  expect(await getCurrentFuseWire(executable)).toMatchObject({
    [FuseV1Options.RunAsNode]: FuseState.DISABLE,
    [FuseV1Options.EnableNodeOptionsEnvironmentVariable]: FuseState.DISABLE,
    [FuseV1Options.EnableNodeCliInspectArguments]: FuseState.DISABLE,
    [FuseV1Options.GrantFileProtocolExtraPrivileges]: FuseState.DISABLE,
    [FuseV1Options.OnlyLoadAppFromAsar]: FuseState.ENABLE,
    [FuseV1Options.EnableEmbeddedAsarIntegrityValidation]: FuseState.ENABLE,
  });
  const script = desktop.write('as-node.cjs', 'console.log("ran as Node")');
  const file = desktop.write('no-providers.json', '{ "providers": [] }');
  const printed = await desktop.run(
    'env',
    'ELECTRON_RUN_AS_NODE=1',
    `NODE_OPTIONS=--require=${script}`,
    executable,
    script,
    ...sandboxArgs,
    `--check-providers=${file}`,
  );
  expect(printed).not.toContain('ran as Node');
});

test('a product under another name signs in with its own scheme, provider and data folder', async ({
  launch,
  newDesktop,
  demo,
}) => {
  expect(basename(executable)).toBe('acme-desk');
  const desktop = await newDesktop();
  desktop.write('.config/Acme Desk/providers.json', JSON.stringify({ providers: [demo.entry] }));
  const [browser, app] = await Promise.all([
    openBrowser(desktop, { origins: [provider.issuer], schemes: [acme.scheme] }),
    launch({
      desktop,
      executable,
      args: sandboxArgs,
      providers: undefined,
      dataDir: join(desktop.home, '.config/Acme Desk'),
      dataDirFlag: false,
    }),
  ]);
  await expect(app.page.getByRole('heading', { name: 'Welcome to Acme Desk' })).toBeVisible();
  await expect(app.page.locator('body')).not.toContainText('Foyer');
  await expect(app.page).toHaveTitle(/Acme Desk/);

  await test.step('offers only the bundled provider', async () => {
    expect((await app.state()).providers.map(({ id }) => id)).toEqual(['acme']);
    await expect(app.page.getByRole('button', { name: 'Add provider' })).toHaveCount(0);
  });

  await browserSignIn(app, browser, { providerId: 'acme' });
  await expect(app.page.getByRole('heading', { level: 1 })).toHaveText(users.alice.name);
  const handler = (scheme) => desktop.run('xdg-mime', 'query', 'default', `x-scheme-handler/${scheme}`);
  expect(await handler(acme.scheme)).toContain(acme.scheme);
  expect(readdirSync(join(desktop.home, '.config')).filter((name) => /foyer/i.test(name))).toEqual([]);
});
