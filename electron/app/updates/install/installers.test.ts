import { chmodSync, readFileSync, rmSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test, vi } from 'vitest';
import { scratchFile } from '../../../testing/scratch.ts';
import { describeFile } from '../../../testing/update-server.ts';
import { stageUpdate } from './electron-updater.ts';
import { installationKind, policyFile } from './kind.ts';
import { installAppImage, installDeb } from './linux.ts';

const onLinux = test.runIf(process.platform === 'linux');
const installerOf = (content: string) => ({
  path: scratchFile(content, 'installer'),
  version: '2.0.0',
  sha512: describeFile('', '', Buffer.from(content)).sha512,
});

test.each([
  [{ platform: 'linux', installer: 'deb', folder: 'protected', canElevate: true }, 'deb', undefined],
  [{ platform: 'linux', installer: 'deb', folder: 'protected' }, 'deb', 'pkexec'],
  [{ platform: 'linux', installer: 'deb', folder: 'read-only', canElevate: true }, 'deb', 'cannot write'],
  [{ platform: 'linux', installer: 'AppImage' }, 'AppImage', undefined],
  [{ platform: 'linux', installer: 'AppImage', folder: 'protected' }, 'AppImage', 'cannot write'],
  [{ platform: 'linux' }, 'tar.gz', 'unpacked'],
  [{ platform: 'linux', installer: 'deb', packaged: false }, 'tar.gz', 'development'],
  [{ platform: 'win32', installer: 'nsis' }, 'nsis', undefined],
  [{ platform: 'win32' }, 'nsis', 'unpacked'],
  [{ platform: 'darwin', signed: true }, 'zip', undefined],
  [{ platform: 'darwin', signed: true, folder: 'read-only' }, 'dmg', 'cannot write'],
  [{ platform: 'darwin' }, 'dmg', 'not signed'],
])('%j is updated from the %s', (facts, format, reason) => {
  expect(
    installationKind({ packaged: true, folder: 'writable', canElevate: false, signed: false, ...facts }),
  ).toEqual({
    format,
    reason: reason && expect.stringContaining(reason),
  });
});

test('the policy file is in each system’s folder for machine-wide settings', () => {
  expect(
    ['linux', 'darwin', 'win32'].map((each) => policyFile(each, 'a.b', { ProgramData: 'D:\\Data' })),
  ).toEqual([
    '/etc/a.b/no-updates',
    '/Library/Application Support/a.b/no-updates',
    'D:\\Data\\a.b\\no-updates',
  ]);
});

onLinux('a deb that changed after it was verified never reaches the package manager', async () => {
  const swapped = { ...installerOf('signed'), path: scratchFile('swapped', "it's $(here)") };
  await expect(installDeb(swapped, [])).rejects.toThrow(/changed after it was verified/);
});

onLinux('a dismissed password dialog cancels the update', async () => {
  const dismissed = ['/bin/sh', '-c', 'exit 126'];
  await expect(installDeb(installerOf('signed'), dismissed)).rejects.toMatchObject({ code: 'cancelled' });
});

onLinux('an AppImage is replaced whole and stays executable, or is left as it was', async () => {
  const appImage = scratchFile('old', 'Desk-1.0.0.AppImage');
  chmodSync(appImage, 0o700);
  const installer = installerOf('new');
  await installAppImage(installer, appImage);
  expect([readFileSync(appImage, 'utf8'), statSync(appImage).mode & 0o777]).toEqual(['new', 0o700]);
  rmSync(installer.path);
  await expect(installAppImage(installer, appImage)).rejects.toThrow(/untouched/);
  expect(readFileSync(appImage, 'utf8')).toBe('new');
});

// A shell script stands in for the NSIS installer. The library is the real one.
onLinux('electron-updater runs the verified file silently, and only at the restart', async () => {
  const ran = scratchFile('', 'ran');
  const installer = installerOf(`#!/bin/sh\necho "$@" > '${ran}'\n`);
  chmodSync(installer.path, 0o700);
  const { promise: quitting, resolve: quit } = Promise.withResolvers();
  const require = createRequire(import.meta.url);
  const electron = require.resolve('electron');
  require.cache[electron] = { loaded: true, exports: { autoUpdater: { emit: vi.fn() } } };
  const restart = await stageUpdate('nsis', installer, { name: 'Desk', version: '1.0.0', quit, quitting });
  expect(readFileSync(ran, 'utf8')).toBe('');
  await restart();
  await expect.poll(() => readFileSync(ran, 'utf8'), { timeout: 20_000 }).toBe('--updated /S --force-run\n');
});
