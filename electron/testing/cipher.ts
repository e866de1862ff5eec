import { createCipheriv, createDecipheriv, pbkdf2Sync } from 'node:crypto';

/** What safeStorage does on Linux with a keyring that holds this password, so its ciphertext opens here. */
export function keyringCipher(password: string) {
  const key = pbkdf2Sync(password, 'saltysalt', 1, 16, 'sha1');
  const iv = Buffer.alloc(16, ' ');
  return {
    async encrypt(text: string) {
      const cipher = createCipheriv('aes-128-cbc', key, iv);
      return Buffer.concat([Buffer.from('v11'), cipher.update(text), cipher.final()]);
    },
    async decrypt(bytes: Buffer) {
      const decipher = createDecipheriv('aes-128-cbc', key, iv);
      return {
        text: Buffer.concat([decipher.update(bytes.subarray(3)), decipher.final()]).toString(),
        stale: false,
      };
    },
  };
}
