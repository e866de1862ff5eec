import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import type { SafeStorage } from 'electron';

export interface Cipher {
  /** Opens a keyring that is left alone until it is needed, and tells whether it can be used. */
  unlock?(): Promise<boolean>;
  /** Resolves when a new key would outlast a crash. */
  keyStored?(): Promise<void>;
  encrypt(text: string): Promise<Buffer>;
  /** `stale` asks for the text to be encrypted again, under a newer key. */
  decrypt(bytes: Buffer): Promise<{ text: string; stale: boolean }>;
}

type Calls<Names extends keyof SafeStorage> = Pick<SafeStorage, Names>;
type SyncCalls = Calls<'isEncryptionAvailable' | 'encryptString' | 'decryptString'>;
type AsyncCalls = Calls<'isAsyncEncryptionAvailable' | 'encryptStringAsync' | 'decryptStringAsync'>;

/** Before 42 Electron has only the blocking calls, and from 46 only the asynchronous ones. */
export type Keyring = SyncCalls | AsyncCalls;

/**
 * Chromium uses a running keyring only on desktops that it knows. On the others (sway, Hyprland, i3) it has
 * to be told, before `ready`. KDE is left to choose its own wallet.
 */
export function passwordStoreFor(platform: NodeJS.Platform, env: NodeJS.ProcessEnv): string | undefined {
  const desktop = env.XDG_CURRENT_DESKTOP || env.DESKTOP_SESSION || (env.KDE_FULL_SESSION && 'kde') || '';
  return platform === 'linux' && !/kde|plasma/i.test(desktop) ? 'gnome-libsecret' : undefined;
}

async function availableCipher(keyring: Keyring, firstPaint: Promise<unknown>): Promise<Cipher | undefined> {
  if ('encryptStringAsync' in keyring) {
    if (!(await keyring.isAsyncEncryptionAvailable())) return undefined;
    return {
      encrypt: (text) => keyring.encryptStringAsync(text),
      async decrypt(bytes) {
        const { result, shouldReEncrypt } = await keyring.decryptStringAsync(bytes);
        return { text: result, stale: shouldReEncrypt };
      },
    };
  }
  // A locked keyring blocks the main process, so the window must first be drawn to say what it waits for.
  await firstPaint;
  if (!keyring.isEncryptionAvailable()) return undefined;
  return {
    encrypt: async (text) => keyring.encryptString(text),
    decrypt: async (bytes) => ({ text: keyring.decryptString(bytes), stale: false }),
  };
}

async function probedCipher(
  keyring: Keyring,
  platform: NodeJS.Platform,
  firstPaint: Promise<unknown>,
): Promise<Cipher | undefined> {
  try {
    const cipher = await availableCipher(keyring, firstPaint);
    const probe = await cipher?.encrypt('probe');
    // On Linux, `v10` marks Chromium's fallback key, which is a constant.
    return platform === 'linux' && probe?.subarray(0, 3).toString() === 'v10' ? undefined : cipher;
  } catch {
    return undefined;
  }
}

/** On Windows, Chromium writes a new key to `Local State` some ten seconds later, and no call hastens that. */
async function keyInLocalState(file: string): Promise<void> {
  for (let tries = 0; tries < 60; tries++) {
    if ((await readFile(file, 'utf8').catch(() => '')).includes('"encrypted_key"')) return;
    await setTimeout(250);
  }
}

/**
 * Returns a cipher only if a real keyring holds its key. Call it after `ready`. macOS may ask the person before
 * it opens the Keychain, so there the keyring is left alone until something is to be read or saved.
 */
export async function openKeyring(
  keyring: Keyring,
  platform: NodeJS.Platform,
  onScreen: Promise<unknown>,
  sessionData: string,
): Promise<Cipher | undefined> {
  if (platform !== 'darwin') {
    const cipher = await probedCipher(keyring, platform, onScreen);
    let stored: Promise<void> | undefined;
    if (cipher && platform === 'win32')
      cipher.keyStored = () => (stored ??= keyInLocalState(join(sessionData, 'Local State')));
    return cipher;
  }
  let opened: Promise<Cipher | undefined> | undefined;
  const open = () => (opened ??= probedCipher(keyring, platform, onScreen));
  const required = async () => (await open()) ?? Promise.reject(new Error('The Keychain is not available.'));
  return {
    unlock: async () => (await open()) !== undefined,
    encrypt: async (text) => (await required()).encrypt(text),
    decrypt: async (bytes) => (await required()).decrypt(bytes),
  };
}
