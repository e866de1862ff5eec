import { cpSync, existsSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { Notices } from '../../notices.ts';
import { keyringCipher } from '../../testing/cipher.ts';
import { TestClock } from '../../testing/core.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { vaultFile } from './vault-file.ts';
import { openVault } from './vault.ts';

// electron-store needs Electron, and adds only a default folder to the store that it extends.
vi.mock('electron-store', async () => {
  const { default: Conf } = await import('conf');
  return {
    default: class extends Conf {
      constructor({ name, ...options }) {
        super({ ...options, configName: name });
      }
    },
  };
});

const scratchFolder = () => dirname(scratchFile());

async function open(folder: string) {
  const clock = new TestClock();
  const cipher = Promise.resolve(keyringCipher('key'));
  const notices = new Notices();
  const vault = await openVault({ file: vaultFile(folder), cipher, clock, notices, log: () => {} });
  const put = (id: string, token: string) => (vault.set(id, { token }), vault.save());
  return { vault, clock, put };
}

const stored = async (folder: string, id: string) => (await open(folder)).vault.records.get(id);

async function vaultOf(size: number) {
  const folder = scratchFolder();
  const { put } = await open(folder);
  await Promise.all([put('a', 'first'), put('b', 'x'.repeat(size))]);
  return {
    folder,
    file: join(folder, 'vault.json'),
    updates: join(folder, 'vault.updates'),
    ...(await open(folder)),
  };
}

const mishaps = { damaged: (file) => writeFileSync(file, '{'), removed: (file) => rmSync(file) };

test.each([
  ['damaged', 10],
  ['removed', 10],
  ['damaged', 200_000],
] as const)('a file that is %s under the app is written again (%i bytes)', async (mishap, size) => {
  const { folder, file, vault, clock, put } = await vaultOf(size);
  mishaps[mishap](file);
  await put('a', 'second');
  expect([...(await open(folder)).vault.records.keys()]).toEqual(['a', 'b']);

  mishaps[mishap](file);
  await vault.close();
  expect(await stored(folder, 'a')).toEqual({ token: 'second' });

  const whole = readFileSync(file, 'utf8');
  mishaps[mishap](file);
  await expect.poll(() => (clock.advance(250), existsSync(file) && readFileSync(file, 'utf8'))).toBe(whole);
});

test('a small vault is always whole in its one file', async () => {
  const { updates, put } = await vaultOf(10);
  await put('a', 'second');
  expect(existsSync(updates)).toBe(false);
});

test('a large vault writes one changed record alone, and is whole again after a quit', async () => {
  const { folder, file, updates, vault, put } = await vaultOf(200_000);
  const before = readFileSync(file, 'utf8');
  await put('a', 'second');
  await put('a', 'third');
  expect(readFileSync(file, 'utf8') === before).toBe(true);
  expect(readFileSync(join(updates, 'a.json'), 'utf8')).not.toContain('third');
  if (process.platform !== 'win32') expect(statSync(join(updates, 'a.json')).mode & 0o777).toBe(0o600);
  expect(await stored(folder, 'a')).toEqual({ token: 'third' });
  await vault.close();
  expect([existsSync(updates), await stored(folder, 'a')]).toEqual([false, { token: 'third' }]);
});

test('an update that a crash left behind undoes neither a later change nor a deletion', async () => {
  const { folder, updates, vault, put } = await vaultOf(200_000);
  await put('a', 'second');
  await put('b', 'y'.repeat(200_000));
  const left = scratchFolder();
  cpSync(updates, left, { recursive: true });
  vault.delete('b');
  await put('a', 'third');
  cpSync(left, updates, { recursive: true });
  writeFileSync(join(updates, 'c.json'), '{');
  expect([...(await open(folder)).vault.records]).toEqual([['a', { token: 'third' }]]);
});
