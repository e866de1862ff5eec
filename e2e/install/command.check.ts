import { expect, test } from '@playwright/test';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { outputOf } from '../../build/programs.ts';
import { root } from '../../build/project.ts';
import { users } from '../../demo/users.ts';
import { userEnvironment } from './user-environment.ts';

// npm packs the clone and installs that tarball. The tutorial's check starts from a tarball of its own.
test('installed from a git URL, the foyer command does what npm start does, and adds the library to an app', async () => {
  test.skip(!existsSync(join(root, '.git')), 'This is not a git checkout.');
  const folder = mkdtempSync(join(tmpdir(), 'foyer-command-'));
  try {
    const prefix = join(folder, 'prefix');
    await outputOf('npm', ['install', '--global', `--prefix=${prefix}`, `git+${pathToFileURL(root).href}`], {
      cwd: folder,
      env: userEnvironment(folder),
    });

    const env = { ...userEnvironment(folder), DISPLAY: '', WAYLAND_DISPLAY: '' };
    const { status, stdout, stderr } = spawnSync(join(prefix, 'bin/foyer'), {
      cwd: folder,
      env,
      encoding: 'utf8',
      timeout: 180_000,
    });
    expect(status, stdout + stderr).toBe(0);
    expect(stdout).toContain(users.alice.email);
    expect(existsSync(join(prefix, 'lib/node_modules/foyer/dist'))).toBe(false);

    const app = join(folder, 'app');
    mkdirSync(app);
    writeFileSync(join(app, 'package.json'), '{}');
    await outputOf(join(prefix, 'bin/foyer'), ['add'], { cwd: app, env });
    expect(existsSync(join(app, 'node_modules/foyer/main.js'))).toBe(true);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
});
