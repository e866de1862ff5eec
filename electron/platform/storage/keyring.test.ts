// These tests imitate safeStorage, since one Electron has only one of its forms and one system.
import { writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { scratchFile } from '../../testing/scratch.ts';
import { openKeyring, passwordStoreFor } from './keyring.ts';

const blocking = (prefix: string) => ({
  isEncryptionAvailable: () => true,
  encryptString: (text: string) => Buffer.from(prefix + text),
  decryptString: (bytes: Buffer) => bytes.subarray(3).toString(),
});
const asynchronous = (prefix: string) => ({
  isAsyncEncryptionAvailable: async () => true,
  encryptStringAsync: async (text: string) => Buffer.from(prefix + text),
  decryptStringAsync: async (bytes: Buffer) => ({
    result: bytes.subarray(3).toString(),
    shouldReEncrypt: true,
  }),
});

test.each([
  ['linux', 'v10', false],
  ['linux', 'v11', true],
  ['linux', 'v12', true],
  ['win32', 'v10', true],
  ['darwin', 'v10', true],
] as const)('on %s, ciphertext marked %s counts as protected: %s', async (platform, prefix, expected) => {
  for (const keyring of [blocking(prefix), asynchronous(prefix)]) {
    expect((await openKeyring(keyring, platform, Promise.resolve(), '')) !== undefined).toBe(expected);
  }
});

test('prefers the asynchronous calls, which need not wait for the window', async () => {
  const cipher = await openKeyring(
    { ...blocking('old'), ...asynchronous('v11') },
    'linux',
    new Promise(() => {}),
    '',
  );
  const bytes = await cipher!.encrypt('text');
  expect([bytes.toString(), await cipher!.decrypt(bytes)]).toEqual([
    'v11text',
    { text: 'text', stale: true },
  ]);
});

test('makes no blocking call before the window is on screen', async () => {
  const order: string[] = [];
  const onScreen = new Promise((resolve) => setImmediate(() => resolve(order.push('window'))));
  await openKeyring(
    { ...blocking('v11'), isEncryptionAvailable: () => order.push('keyring') > 0 },
    'linux',
    onScreen,
    '',
  );
  expect(order).toEqual(['window', 'keyring']);
});

test.each([
  ['linux', { XDG_CURRENT_DESKTOP: 'Hyprland' }, 'gnome-libsecret'],
  ['linux', {}, 'gnome-libsecret'],
  ['linux', { XDG_CURRENT_DESKTOP: 'KDE' }, undefined],
  ['linux', { KDE_FULL_SESSION: 'true' }, undefined],
  ['darwin', {}, undefined],
] as const)('on %s with %j the password store is %s', (platform, env, expected) => {
  expect(passwordStoreFor(platform, env)).toBe(expected);
});

test('on Windows, a new key counts as stored once Chromium has written it to Local State', async () => {
  const folder = dirname(scratchFile());
  const write = (text: string) => writeFileSync(join(folder, 'Local State'), text);
  const open = async () => (await openKeyring(blocking('v10'), 'win32', Promise.resolve(), folder))!;
  write('{"os_crypt":{}}');
  const order: string[] = [];
  const stored = (await open()).keyStored!().then(() => order.push('stored'));
  await setTimeout(50);
  order.push('written');
  write('{"os_crypt":{"encrypted_key":"RFBBUEk="}}');
  await stored;
  expect(order).toEqual(['written', 'stored']);
});
