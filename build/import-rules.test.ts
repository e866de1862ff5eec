import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { root } from './project.ts';

const imports = 'no-restricted-imports';
const from = (source, name = 'thing') => `import { ${name} } from '${source}'; console.log(${name});`;

const refused = [
  ['electron/proxy/a.ts', from('../ipc/x.ts'), imports],
  ['electron/accounts/a.ts', from('../proxy/x.ts'), imports],
  ['electron/accounts/f.ts', from('../sign-in/x.ts'), imports],
  ['electron/providers/b.ts', from('../provider-setup/x.ts'), imports],
  ['electron/platform/storage/a.ts', from('../../accounts/x.ts'), imports],
  ['electron/oauth/a.ts', from('../accounts/x.ts'), imports],
  ['electron/providers/a.ts', from('../oauth/x.ts'), imports],
  ['electron/providers/presets/a.ts', from('../../ipc/x.ts'), imports],
  ['electron/oauth/b.ts', `export const later = () => import('../accounts/x.ts');`, imports],
  ['electron/oauth/c.ts', `export * from '../proxy/x.ts';`, imports],
  ['electron/oauth/d.ts', from('electron', 'net'), imports],
  ['electron/accounts/b.ts', from('electron/main', 'app'), imports],
  ['electron/accounts/c.ts', from('../platform/x.ts'), imports],
  ['electron/accounts/d.ts', from('../app/product.ts'), imports],
  ['electron/accounts/e.ts', from('../testing/x.ts'), imports],
  ['electron/platform/c.ts', from('../app/product.ts'), imports],
  ['electron/core.ts', from('./app/product.ts'), imports],
  ['shared/ping.ts', from('./pong.ts', 'pong') + 'export const ping = 1;', 'no-cycle'],
  ['shared/pong.ts', from('./ping.ts', 'ping') + 'export const pong = 1;', 'no-cycle'],
  ['electron/ports.ts', from('electron', 'app'), imports],
  ['electron/app/a.ts', from('../../demo/x.ts'), imports],
  ['electron/app/main.ts', from('electron', 'ipcMain'), imports],
  ['electron/platform/a.ts', from('electron', 'ipcMain'), imports],
  ['electron/platform/b.ts', `import * as all from 'electron'; console.log(all);`, imports],
  ['electron/ipc/a.ts', from('../../renderer/x.ts'), imports],
  ['shared/a.ts', from('../electron/ports.ts'), imports],
  ['renderer/a.ts', from('../electron/ports.ts'), imports],
  ['renderer/b.ts', from('electron', 'ipcRenderer'), imports],
  ['renderer/c.ts', from('node:fs', 'readFile'), imports],
  ['renderer/home/a.ts', from('../../demo/x.ts'), imports],
  ['shared/b.ts', 'export const f = (x: any): void => console.log(x);', 'no-explicit-any'],
  ['shared/c.ts', `export const n: number = JSON.parse('1');`, 'no-unsafe-assignment'],
  ['shared/d.ts', 'async function f(): Promise<void> {} f(); export {};', 'no-floating-promises'],
  ['e2e/a.test.ts', 'async function f() {} f(); export {};', 'no-floating-promises'],
  ['renderer/d.tsx', 'export const A = () => <img src="a.png" />;', 'alt-text'],
  [
    'renderer/e.tsx',
    `import { useId } from 'react'; export function A({ on }: { on: boolean }) { if (on) useId(); return null; }`,
    'rules-of-hooks',
  ],
];

const allowed = [
  ['electron/ipc/ok.ts', from('../proxy/x.ts') + from('electron', 'ipcMain')],
  ['electron/proxy/ok.ts', from('../accounts/x.ts') + from('../ports.ts', 'port')],
  ['electron/providers/ok.ts', from('../../shared/x.ts')],
  ['electron/platform/ok.ts', from('electron', 'net')],
  ['electron/preload.ts', from('electron', 'ipcRenderer')],
  ['electron/oauth/ok.test.ts', from('../../demo/x.ts')],
  ['electron/oauth/testing/ok.ts', from('../../accounts/x.ts')],
  ['renderer/home/ok.ts', from('../../shared/x.ts') + from('../accounts/x.ts', 'screen')],
];

const project = mkdtempSync(path.join(tmpdir(), 'foyer-lint-'));
let findings;

beforeAll(() => {
  for (const file of ['package.json', 'tsconfig.json', 'oxlint.config.ts', 'build/import-rules.ts']) {
    cpSync(path.join(root, file), path.join(project, file));
  }
  symlinkSync(path.join(root, 'node_modules'), path.join(project, 'node_modules'), 'junction');
  const files = [...refused, ...allowed].map(([file, code]) => {
    mkdirSync(path.dirname(path.join(project, file)), { recursive: true });
    writeFileSync(path.join(project, file), code);
    return file;
  });
  const oxlint = path.join(root, 'node_modules/oxlint/bin/oxlint');
  const run = spawnSync(process.execPath, [oxlint, '--format=json', ...files], {
    cwd: project,
    encoding: 'utf8',
  });
  findings = JSON.parse(run.stdout).diagnostics;
});

afterAll(() => rmSync(project, { recursive: true }));

const rulesBrokenBy = (file) =>
  findings.filter(({ filename }) => filename.replaceAll('\\', '/') === file).map(({ code }) => code);

test.each(refused)('refuses in %s: %s', (file, _code, rule) => {
  expect(rulesBrokenBy(file)).toContainEqual(expect.stringContaining(rule));
});

test.each(allowed)('allows in %s: %s', (file) => {
  expect(rulesBrokenBy(file)).toEqual([]);
});
