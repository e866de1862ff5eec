import type { JWK } from 'jose';
import type { Clock, Send } from '../ports.ts';
import type { ApiToken, ProviderSettings, Server } from '../providers/settings.ts';

/** The provider and client as they were when a sign-in started. The vault stores these field names. */
export interface ClientConfiguration {
  settings: ProviderSettings;
  server: Server;
  /** The client secret, or the private key for `private_key_jwt`. */
  secret?: string;
  /** The private key that this sign-in's tokens are bound to. */
  dpopKey?: JWK;
}

/** The vault stores tokens under these field names. Times are milliseconds by this computer's clock. */
export interface Tokens {
  /** The access token. For `implicit_id_token` it is the ID token. */
  access: string;
  type: 'bearer' | 'dpop';
  obtainedAt: number;
  expiresAt?: number;
  refresh?: string;
  idToken?: string;
}

export interface TokenResponse {
  tokens: Tokens;
  /** The granted scope. If it is absent, the requested scope was granted (RFC 6749 §5.1). */
  scope?: string;
  /** Every field of the response, tokens included. */
  fields: Record<string, unknown>;
}

export interface Client extends ClientConfiguration {
  send: Send;
  clock: Clock;
  /** The latest DPoP nonce by role and origin. RFC 9449 §9 keeps those of the two roles apart. */
  nonces: Map<`${'server' | 'resource'} ${string}`, string>;
  signal?: AbortSignal;
  /** The API whose own token is being asked for. */
  api?: ApiToken;
}

export function secretsOf(tokens: Tokens): string[] {
  return [tokens.access, tokens.refresh, tokens.idToken].filter((secret) => secret !== undefined);
}
