import {
  cpSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { outputOf } from '../programs.ts';
import { root } from '../project.ts';

// This app has the library, React and the types of its peers, and no other package.
const app = mkdtempSync(path.join(tmpdir(), 'foyer-library-'));
const library = path.join(app, 'node_modules/foyer');
afterAll(() => rmSync(app, { recursive: true }));
beforeAll(async () => {
  await outputOf(process.execPath, ['build/cli/prepare.mjs']);
  cpSync(path.join(root, 'lib/library'), library, { recursive: true });
  mkdirSync(path.join(app, 'node_modules/@types'));
  for (const name of ['react', 'electron', '@types/react', '@types/node'])
    symlinkSync(path.join(root, 'node_modules', name), path.join(app, 'node_modules', name), 'junction');
}, 120_000);

const read = (name) => readFileSync(path.join(library, name), 'utf8');
const node = (code) => outputOf(process.execPath, ['--input-type=module', '-e', code], { cwd: app });

test('it is under 6 MB, runs no script, needs no package, and has the licences of what it holds', () => {
  const files = readdirSync(library, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const texts = files.map(({ parentPath, name }) => readFileSync(path.join(parentPath, name), 'latin1'));
  expect(texts.join('').length).toBeLessThan(6_000_000);
  expect(texts.some((text) => text.includes(root))).toBe(false);
  expect(Object.keys(JSON.parse(read('package.json')))).not.toContain('scripts');
  expect(Object.keys(JSON.parse(read('package.json')))).not.toContain('dependencies');
  for (const name of ['oauth4webapi', 'jose', 'valibot', 'uqr'])
    expect(read('licences/main.md') + read('licences/kit.md')).toContain(name);
  expect(read('preload.js').match(/\brequire\(.*?\)/g)).toEqual(['require("electron")']);
});

test('it holds nothing that is known to slow an app’s start', () => {
  // Every schema has this member.
  expect(read('preload.js').includes('~standard')).toBe(false);
  const textOf = (ending) =>
    readdirSync(library, { recursive: true })
      .filter((name) => name.endsWith(ending))
      .map(read)
      .join('\n');
  expect(textOf('.mjs').match(/^import .*node:(crypto|http)".*/gm)).toBeNull();
  // This word stands once in the public suffix list.
  expect(textOf('.mjs').match(/pythonanywhere/g)).toHaveLength(1);
});

test('the kit loads in plain Node, in both forms', async () => {
  const printed = await node(`
    const require = (await import('node:module')).createRequire(process.cwd() + '/');
    for (const load of [(name) => import(name), require]) {
      const [{ createFetch }, { RequireAccount }] = [await load('foyer/client'), await load('foyer/react')];
      console.log(typeof RequireAccount, await createFetch('a')('me').catch((error) => error.code));
    }`);
  expect(printed).toBe('function system_error\n'.repeat(2));
});

test('its types are whole, for an ES module and for CommonJS', async () => {
  const code = `
    import { BrowserWindow } from 'electron';
    import { createFetch } from 'foyer/client';
    import { createFoyer } from 'foyer/main';
    import 'foyer/preload';
    import { useAccount } from 'foyer/react';
    const foyer = createFoyer({ scheme: 'a.b', providers: [{ id: 'a', clientId: 'b' }] });
    foyer.attach(new BrowserWindow().webContents, { url: '/' });
    void createFetch(useAccount()!.id)('me');
    // @ts-expect-error
    void window.foyer.signIn({ providerId: 1 });
    // @ts-expect-error
    createFoyer({ scheme: 'a.b', providers: [{ id: 'a', clientId: 'b', grant: 'password' }] });`;
  const files = ['app.mts', 'app.cts'];
  for (const file of files) writeFileSync(path.join(app, file), code);
  const compilerOptions = { module: 'node16', strict: true, noEmit: true, types: ['node'] };
  writeFileSync(path.join(app, 'tsconfig.json'), JSON.stringify({ compilerOptions, files }));
  expect(await outputOf(process.execPath, ['node_modules/typescript/bin/tsc', '--project', app])).toBe('');
});
