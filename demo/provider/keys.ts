import { generateKeyPair, randomBytes, randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import type { JWK } from 'jose';

export interface Keys {
  /** Private keys. The first signs, and all are published. */
  signing: [JWK, ...JWK[]];
  cookies: string;
  nonces: string;
  serviceSecret: string;
  serviceKey: JWK;
}

const generate = promisify(generateKeyPair);

export async function newSigningKey(): Promise<JWK> {
  const { privateKey } = await generate('rsa', { modulusLength: 2048 });
  return { ...privateKey.export({ format: 'jwk' }), kid: randomUUID(), alg: 'RS256', use: 'sig' };
}

export async function newKeys(): Promise<Keys> {
  const secret = (): string => randomBytes(32).toString('base64url');
  const { privateKey } = await generate('ec', { namedCurve: 'P-256' });
  return {
    signing: [await newSigningKey()],
    cookies: secret(),
    nonces: secret(),
    serviceSecret: secret(),
    serviceKey: { ...privateKey.export({ format: 'jwk' }), alg: 'ES256' },
  };
}
