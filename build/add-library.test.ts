import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, afterEach, beforeEach, expect, test, vi } from 'vitest';
import { addLibrary } from './add-library.ts';
import { outputOf } from './programs.ts';

const scratch = mkdtempSync(path.join(tmpdir(), 'foyer add '));
afterAll(() => rmSync(scratch, { recursive: true }));
beforeEach(() => {
  for (const [name, value] of Object.entries({ offline: 'true', audit: 'false', loglevel: 'silent' }))
    vi.stubEnv(`npm_config_${name}`, value);
  for (const name of ['npm_config_local_prefix', 'npm_config_prefix']) vi.stubEnv(name, undefined);
  vi.spyOn(console, 'error').mockImplementation(() => {});
});
afterEach(() => vi.unstubAllEnvs());

function folderWith(files) {
  const folder = mkdtempSync(path.join(scratch, 'folder-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    const text = typeof content === 'string' ? content : JSON.stringify(content);
    writeFileSync(path.join(folder, name), text, { mode: 0o755 });
  }
  return folder;
}

const read = (folder, name) => readFileSync(path.join(folder, name), 'utf8');
const contents = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true }).map((entry) => [
    path.join(entry.parentPath, entry.name),
    entry.isFile() && read(entry.parentPath, entry.name),
  ]);

const library = (code) => async () => {
  const cwd = folderWith({
    'package/package.json': { name: 'foyer', version: '0.1.0' },
    'package/main.js': code,
  });
  await outputOf('tar', ['-czf', 'foyer.tgz', 'package'], { cwd });
  return path.join(cwd, 'foyer.tgz');
};

test('running it again replaces the library, even under the same version', async () => {
  const app = folderWith({ 'package.json': {}, 'vendor/theirs.tgz': '' });
  await addLibrary(app, library('old'));
  const tarball = await addLibrary(app, library('new'));
  expect(read(app, 'node_modules/foyer/main.js')).toBe('new');
  expect(JSON.parse(read(app, 'package.json'))).toEqual({ dependencies: { foyer: `file:${tarball}` } });
  expect(readdirSync(path.join(app, 'vendor'))).toEqual([path.basename(tarball), 'theirs.tgz']);
});

test('in a workspace with electron-vite, it becomes a development dependency of that app alone', async () => {
  const top = folderWith({
    'package.json': { workspaces: ['app', 'tool'] },
    'tool/package.json': { name: 'electron-vite', version: '1.0.0' },
    'app/package.json': { name: 'app', devDependencies: { 'electron-vite': '1.0.0' } },
  });
  await outputOf('npm', ['install'], { cwd: top });
  const tarball = await addLibrary(path.join(top, 'app'), library('code'));
  expect(JSON.parse(read(top, 'app/package.json')).devDependencies.foyer).toBe(`file:${tarball}`);
  expect(existsSync(path.join(top, 'node_modules/foyer/main.js'))).toBe(true);
});

test.skipIf(process.platform === 'win32').each([
  ['pnpm', { 'package.json': {}, 'pnpm-lock.yaml': 'locked' }],
  ['yarn', { 'package.json': { packageManager: 'yarn@4.0.0' }, 'package-lock.json': 'stale' }],
  ['bun', { 'package.json': {}, 'bun.lock': 'locked', 'vendor/theirs.tgz': '' }],
])('when %s fails halfway, nothing is changed', async (manager, files) => {
  const script =
    '#!/bin/sh\necho "$@" > "$0.args"\nmkdir node_modules\necho x | tee yarn.lock *.* >/dev/null\nexit 1';
  const programs = folderWith({ [manager]: script });
  vi.stubEnv('PATH', `${programs}:${process.env.PATH}`);
  const app = folderWith(files);
  const before = contents(app);
  await expect(addLibrary(app, library('code'))).rejects.toThrow(`See that \`${manager} install\` works`);
  expect(read(programs, `${manager}.args`)).toMatch(/^add foyer@file:vendor\/foyer-library-/);
  expect(contents(app)).toEqual(before);
});

test.each([
  [{}, 'has no package.json'],
  [{ 'package.json': '{,' }, 'package.json first'],
  [
    { 'package.json': { dependencies: { foyer: 'file:vendor/foyer-0.1.0.tgz' } } },
    'depends on foyer already',
  ],
  [{ 'package.json': {}, vendor: 'a file' }, 'Nothing was changed'],
])('it refuses %j', async (files, words) => {
  const app = folderWith(files);
  const before = contents(app);
  await expect(addLibrary(app, library('code'))).rejects.toThrow(words);
  expect(contents(app)).toEqual(before);
});
