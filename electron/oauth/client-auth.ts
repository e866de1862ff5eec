import { createPrivateKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { importJWK } from 'jose';
import * as oauth from 'oauth4webapi';
import { FoyerError } from '../../shared/errors.ts';
import type { ClientConfiguration } from './client.ts';

const curves = new Map([
  ['prime256v1', 'ES256'],
  ['secp384r1', 'ES384'],
  ['secp521r1', 'ES512'],
]);

function algorithmOf(key: KeyObject): string | undefined {
  if (key.asymmetricKeyType === 'rsa') return 'RS256';
  if (key.asymmetricKeyType === 'ed25519') return 'Ed25519';
  return curves.get(key.asymmetricKeyDetails?.namedCurve ?? '');
}

/** Reads a private key in PEM or as a JWK. A JWK's `alg` and `kid` are honoured. */
export async function importClientKey(text: string): Promise<oauth.PrivateKey> {
  try {
    const jwk = text.trimStart().startsWith('{')
      ? (JSON.parse(text) as JsonWebKey & { alg?: string; kid?: string })
      : undefined;
    const parsed = createPrivateKey(jwk ? { key: jwk, format: 'jwk' } : text);
    const key = await importJWK(parsed.export({ format: 'jwk' }), jwk?.alg ?? algorithmOf(parsed));
    if (!(key instanceof Uint8Array)) return { key, kid: jwk?.kid };
  } catch {
    // The parser's message is dropped, because it can quote the key.
  }
  throw new FoyerError(
    'invalid_input',
    'That is not a private key that can sign. Give an RSA, EC or Ed25519 key, as PEM with no passphrase or as a JWK.',
  );
}

/**
 * Builds the Basic header (RFC 6749 §2.3.1). oauth4webapi's own also escapes `-`, `_` and `.`, which
 * servers that skip the decoding then refuse. Both kinds of server accept this form.
 */
export function basicCredentials({ settings, secret = '' }: ClientConfiguration): string {
  return `Basic ${btoa(`${encodeURIComponent(settings.clientId)}:${encodeURIComponent(secret)}`)}`;
}

export async function clientAuthentication(configuration: ClientConfiguration): Promise<oauth.ClientAuth> {
  const { settings, secret } = configuration;
  if (settings.clientAuth === 'none' || secret === undefined) return oauth.None();
  switch (settings.clientAuth) {
    case 'client_secret_post':
      return oauth.ClientSecretPost(secret);
    case 'client_secret_basic':
      return (_server, _client, _body, headers) =>
        headers.set('authorization', basicCredentials(configuration));
    case 'private_key_jwt': {
      const { key, kid } = await importClientKey(secret);
      return oauth.PrivateKeyJwt({ key, kid: settings.keyId ?? kid });
    }
  }
}
