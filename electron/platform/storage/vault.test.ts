import { expect, test } from 'vitest';
import { Notices } from '../../notices.ts';
import { keyringCipher } from '../../testing/cipher.ts';
import { Disk, TestClock } from '../../testing/core.ts';
import { openKeyring, type Cipher, type Keyring } from './keyring.ts';
import { noKeyringMessage, unreadableMessage } from './messages.ts';
import { openVault } from './vault.ts';

async function open(file: Disk, cipher: Cipher | null = keyringCipher('first')) {
  const [notices, clock] = [new Notices(), new TestClock()];
  const vault = await openVault({
    file,
    cipher: Promise.resolve(cipher ?? undefined),
    clock,
    notices,
    log: () => {},
  });
  const put = (id: string) => (vault.set(id, { token: `token of ${id}` }), vault.save());
  return {
    vault,
    clock,
    put,
    ids: () => [...vault.records.keys()],
    codes: () => notices.list().map(({ code }) => code),
  };
}

async function diskWith(...ids: string[]) {
  const disk = new Disk();
  await Promise.all(ids.map((await open(disk)).put));
  return disk;
}

test('holds a version and ciphertext, and opens in the same order', async () => {
  const disk = await diskWith('b', 'a');
  expect(JSON.parse(disk.text!)).toEqual({
    version: 2,
    records: { a: expect.any(String), b: expect.any(String) },
  });
  expect(disk.text).not.toContain('token');
  expect([...(await open(disk)).vault.records]).toEqual([
    ['b', { token: 'token of b' }],
    ['a', { token: 'token of a' }],
  ]);
});

test('writes nothing with no keyring, and says so', async () => {
  const disk = await diskWith('a');
  const before = disk.text;
  const { vault, put, ids, codes } = await open(disk, null);
  await put('b');
  expect([vault.storage, ids(), codes(), disk.text]).toEqual(['memory', ['b'], ['no_keyring'], before]);
});

test('keeps what another keyring saved, through writes and deletions', async () => {
  const disk = await diskWith('a');
  const other = await open(disk, keyringCipher('second'));
  expect([other.ids(), other.codes()]).toEqual([[], ['vault_unreadable']]);
  other.vault.delete('a');
  await other.put('b');
  expect((await open(disk)).ids()).toEqual(['a']);
  expect((await open(disk, keyringCipher('second'))).ids()).toEqual(['b']);
});

test.each([
  '{',
  '',
  'null',
  '[]',
  '{}',
  '{"version":1}',
  '{"version":1,"records":null}',
  '{"version":1,"records":{"a":1}}',
  '\0\0',
])('moves the damaged file %j aside and starts empty', async (text) => {
  const disk = Object.assign(new Disk(), { text });
  const { put, codes } = await open(disk);
  await put('a');
  expect([codes(), disk.aside, (await open(disk)).ids()]).toEqual([['vault_damaged'], [text], ['a']]);
});

test('leaves a file of a newer format as it is', async () => {
  const text = '{"version":3,"shelves":[]}';
  const disk = Object.assign(new Disk(), { text });
  const { vault, put, codes } = await open(disk);
  await put('a');
  expect([vault.storage, codes(), disk.text, disk.aside]).toEqual(['memory', ['vault_newer'], text, []]);
});

test('leaves a file that cannot be read just now as it is', async () => {
  const disk = await diskWith('a');
  const before = disk.text;
  disk.read = () => Promise.reject(Object.assign(new Error(), { code: 'EBUSY' }));
  const { put, codes } = await open(disk);
  await put('b');
  expect([codes(), disk.text]).toEqual([['vault_unavailable'], before]);
});

test('reports a full disk, and saves by itself once there is room', async () => {
  const disk = await diskWith('a');
  const { vault, clock, put, codes } = await open(disk);
  disk.fault = 'ENOSPC';
  vault.delete('a');
  await put('b');
  expect([codes(), (await open(disk)).ids()]).toEqual([['vault_write_failed'], ['a']]);
  disk.fault = undefined;
  clock.advance(10_000);
  await expect.poll(codes).toEqual([]);
  expect([(await open(disk)).ids(), clock.timers.size]).toEqual([['b'], 0]);
});

test('encrypts a record again when the keyring has a newer key', async () => {
  const disk = await diskWith('a');
  const [old, newer] = [keyringCipher('first'), keyringCipher('second')];
  const rotating = {
    ...newer,
    decrypt: async (bytes: Buffer) => ({ ...(await old.decrypt(bytes)), stale: true }),
  };
  await (await open(disk, rotating)).put('b');
  expect((await open(disk, newer)).ids()).toEqual(['a', 'b']);
});

test('discards what no keyring can open any more, and nothing else', async () => {
  const disk = await diskWith('a');
  const other = await open(disk, keyringCipher('second'));
  await other.put('b');
  await other.vault.discardUnreadable();
  expect([other.codes(), Object.keys(JSON.parse(disk.text!).records)]).toEqual([[], ['b']]);
});

test('promises the return of unreadable accounts only where their key can return', () => {
  expect(unreadableMessage('linux')).toContain('return');
  expect(unreadableMessage('win32')).not.toContain('return');
});

test('names the switch that might find a keyring, only where there is one', () => {
  expect(noKeyringMessage('linux', false, 'gnome-libsecret')).toContain('--password-store=gnome-libsecret');
  expect(noKeyringMessage('linux', false)).not.toContain('password-store');
});

test('leaves the macOS Keychain alone until there is something to read or save', async () => {
  let asked = 0;
  const denied = () =>
    openKeyring(
      { isEncryptionAvailable: () => (asked++, false) } as Keyring,
      'darwin',
      Promise.resolve(),
      '',
    );
  const empty = await open(new Disk(), await denied());
  await empty.vault.save();
  expect([asked, empty.codes()]).toEqual([0, []]);
  await empty.put('a');
  expect([empty.vault.storage, empty.ids(), empty.codes()]).toEqual(['memory', ['a'], ['no_keyring']]);

  const stored = await open(await diskWith('a'), await denied());
  expect([asked, stored.vault.storage, stored.codes()]).toEqual([2, 'memory', ['no_keyring']]);
});
