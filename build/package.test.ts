import { spawnSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { foyerVersion, manifest, root } from './project.ts';

// This copy has the command, but no packages, no lib/ and no cache.
const bare = mkdtempSync(path.join(tmpdir(), 'foyer-bare-'));
afterAll(() => rmSync(bare, { recursive: true }));
for (const name of ['package.json', 'build/cli/foyer.mjs', 'build/toolchain'])
  cpSync(path.join(root, name), path.join(bare, name), { recursive: true });

test.each([
  [['--version'], 0, foyerVersion],
  [['--help'], 0, 'foyer init'],
  [['init', '--help'], 0, '--from='],
  [['package', '-h'], 0, '--targets='],
  [['pakage'], 1, 'There is no command "pakage"'],
  [['dev'], 1, 'was not built'],
])('foyer %j responds without installing anything', (args, status, words) => {
  const env = { ...process.env, XDG_CACHE_HOME: path.join(bare, 'cache') };
  const run = spawnSync(process.execPath, [path.join(bare, 'build/cli/foyer.mjs'), ...args], {
    env,
    encoding: 'utf8',
  });
  expect([run.status, run.stdout + run.stderr]).toEqual([status, expect.stringContaining(words)]);
  expect(readdirSync(bare).sort()).toEqual(['build', 'package.json']);
});

test('refuses to go on without a flag that npm kept, as it does in PowerShell', () => {
  const run = spawnSync('npm run package --release', { cwd: bare, shell: true, encoding: 'utf8' });
  expect([run.status, run.stderr]).toEqual([1, expect.stringContaining('npm kept --release for itself')]);
});

test('every package that the shipped code imports is a dependency, since a product installs no others', () => {
  const shipped = ['build', 'demo', 'e2e/support', 'electron', 'renderer', 'shared']
    .flatMap((folder) =>
      readdirSync(path.join(root, folder), { recursive: true }).map((file) => path.join(root, folder, file)),
    )
    .filter(
      (file) =>
        /\.tsx?$/.test(file) && !/\.test\.|[\\/](testing|template)[\\/]/.test(path.relative(root, file)),
    );
  const imported = shipped.flatMap((file) =>
    [
      ...readFileSync(file, 'utf8').matchAll(
        /(?:^(?:import|export) (?!type )[^;'=(]*from |^import |\bimport\()'((?:@[\w-]+\/)?[\w-][\w.-]*)['/]/gm,
      ),
    ].map(([, name]) => name),
  );
  expect(imported).toContain('oauth4webapi');
  expect([...new Set(imported)].filter((name) => !manifest.dependencies[name])).toEqual([]);
});
