import { createPublicKey } from 'node:crypto';
import type { ClientMetadata } from 'oidc-provider';
import type { Settings } from '../options.ts';
import type { Keys } from './keys.ts';

export const clientIds = {
  desktop: 'foyer-desktop',
  secretBasic: 'service-basic',
  secretPost: 'service-post',
  privateKeyJwt: 'service-jwt',
} as const;

export function clients(settings: Settings, keys: Keys): ClientMetadata[] {
  // A loopback redirect matches on any port (RFC 8252 §7.3).
  const redirects = settings.providerIds.flatMap((id) =>
    [...settings.schemes.map((scheme) => `${scheme}:`), 'http://127.0.0.1'].map(
      (start) => `${start}/oauth/callback/${id}`,
    ),
  );
  const service = { grant_types: ['client_credentials'], response_types: [], redirect_uris: [] };
  const publicKey = createPublicKey({ key: keys.serviceKey, format: 'jwk' }).export({ format: 'jwk' });
  return [
    {
      client_id: clientIds.desktop,
      client_name: 'Foyer',
      application_type: 'native',
      token_endpoint_auth_method: 'none',
      grant_types: ['authorization_code', 'refresh_token', 'urn:ietf:params:oauth:grant-type:device_code'],
      response_types: ['code'],
      redirect_uris: redirects,
      post_logout_redirect_uris: redirects,
      dpop_bound_access_tokens: settings.requireDpop,
    },
    {
      ...service,
      client_id: clientIds.secretBasic,
      client_secret: keys.serviceSecret,
      token_endpoint_auth_method: 'client_secret_basic',
    },
    {
      ...service,
      client_id: clientIds.secretPost,
      client_secret: keys.serviceSecret,
      token_endpoint_auth_method: 'client_secret_post',
    },
    {
      ...service,
      client_id: clientIds.privateKeyJwt,
      jwks: { keys: [publicKey] },
      token_endpoint_auth_method: 'private_key_jwt',
    },
    ...settings.clients,
  ];
}
