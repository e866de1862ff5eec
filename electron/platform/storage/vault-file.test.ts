import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { Notices } from '../../notices.ts';
import { keyringCipher } from '../../testing/cipher.ts';
import { TestClock } from '../../testing/core.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { vaultFile } from './vault-file.ts';
import { openVault } from './vault.ts';

const scratchFolder = () => dirname(scratchFile());

async function open(folder: string) {
  const clock = new TestClock();
  const cipher = Promise.resolve(keyringCipher('key'));
  const notices = new Notices();
  const vault = await openVault({ file: vaultFile(folder), cipher, clock, notices, log: () => {} });
  const put = (id: string, token: string) => (vault.set(id, { token }), vault.save());
  return { vault, clock, put };
}

/** Reads what a start after a crash would find, and leaves the folder as it is. */
async function afterCrash(folder: string) {
  const copy = scratchFolder();
  cpSync(folder, copy, { recursive: true });
  const { vault } = await open(copy);
  await vault.save();
  return vault.records;
}

const stored = async (folder: string, id: string) => (await afterCrash(folder)).get(id);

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
  expect([...(await afterCrash(folder)).keys()]).toEqual(['a', 'b']);

  mishaps[mishap](file);
  await vault.save();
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

test('a large vault writes one changed record alone, and is whole again after a start', async () => {
  const { folder, file, updates, put } = await vaultOf(200_000);
  const before = readFileSync(file, 'utf8');
  await put('a', 'second');
  await put('a', 'third');
  expect(readFileSync(file, 'utf8') === before).toBe(true);
  expect(readFileSync(join(updates, 'a.json'), 'utf8')).not.toContain('third');
  if (process.platform !== 'win32') expect(statSync(join(updates, 'a.json')).mode & 0o777).toBe(0o600);
  expect(await stored(folder, 'a')).toEqual({ token: 'third' });
  await (await open(folder)).vault.save();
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
  expect([...(await afterCrash(folder))]).toEqual([['a', { token: 'third' }]]);
});

test.each([
  ['the folder of updates is removed', (updates) => rmSync(updates, { recursive: true })],
  ['an update is removed', (updates) => rmSync(join(updates, 'b.json'))],
  ['an update is damaged', (updates) => writeFileSync(join(updates, 'b.json'), '{')],
])('the changes are written again when %s under the app', async (_, mishap) => {
  const { folder, updates, vault, clock, put } = await vaultOf(200_000);
  const large = 'y'.repeat(200_000);
  await put('a', 'second');
  await put('b', large);
  mishap(updates);
  await expect.poll(() => vault.saving).toBe(true);
  await expect.poll(() => (clock.advance(250), vault.saving)).toBe(false);
  expect([...(await afterCrash(folder)).values()]).toEqual([{ token: 'second' }, { token: large }]);
});

test('the data folder is made at the first save, and watched from then on', async () => {
  const folder = join(scratchFolder(), 'app', 'foyer');
  const { vault, clock, put } = await open(folder);
  await vault.save();
  expect(existsSync(dirname(folder))).toBe(false);
  await put('a', 'first');
  for (let round = 0; round < 2; round++) {
    rmSync(folder, { recursive: true });
    await expect.poll(() => vault.saving).toBe(true);
    await expect.poll(() => (clock.advance(250), vault.saving)).toBe(false);
    expect(await stored(folder, 'a')).toEqual({ token: 'first' });
  }
});

test('a start removes the temporary files that a crash left, and no other file', async () => {
  const { folder, updates } = await vaultOf(10);
  const partial = `.${crypto.randomUUID()}.part`;
  mkdirSync(updates);
  for (const name of [partial, `vault.updates/${partial}`, 'vault.json.tmp-7836344794a1b2c3', '.notes.part'])
    writeFileSync(join(folder, name), 'left');
  await open(folder);
  await expect.poll(() => readdirSync(folder).toSorted()).toEqual(['.notes.part', 'vault.json']);
});

test('has something to save as soon as its file is damaged, before any watcher has told of it', async () => {
  const folder = scratchFolder();
  const { vault, put } = await open(folder);
  await put('a', 'first');
  expect(vault.saving).toBe(false);
  writeFileSync(join(folder, 'vault.json'), '{');
  expect(vault.saving).toBe(true);
  await vault.save();
  expect(await stored(folder, 'a')).toEqual({ token: 'first' });
});
