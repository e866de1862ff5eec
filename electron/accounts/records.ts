// These records are what the vault holds. They are stored formats: a new field is optional, and any other
// change needs a new vault version with a migration.
import type { Input } from '../../shared/contract.ts';
import { traitsOf } from '../../shared/grants.ts';
import type { AuthorizationRequest, GrantRequest } from '../oauth/authorization.ts';
import type { Claims, Person } from '../oauth/claims.ts';
import type { Client, ClientConfiguration, TokenResponse, Tokens } from '../oauth/client.ts';
import type { Vault } from '../ports.ts';

export interface LiveToken {
  /** `other` is an ID token or a rotated refresh token. `refresh` is an exchange's, or an earlier sign-in's in vault 1. */
  kind: 'access' | 'refresh' | 'other';
  value: string;
  expiresAt?: number;
}

/** The tokens of one sign-in, and the client that they were issued to. */
export interface SignIn {
  connection: ClientConfiguration;
  tokens: Tokens;
  /** Holds, by the API's URL, the tokens that were obtained for one API alone. */
  apiTokens?: Record<string, { tokens: Tokens; scopes: string[] }>;
  /** These tokens were replaced but may still be valid. They are kept to be redacted and revoked. */
  earlierTokens?: LiveToken[];
  /** The provider has ended the session. The tokens stay, for sign-out. */
  rejected?: boolean;
  /** The same person at the same server has the same identity. Some providers do not say who signed in. */
  identity?: string;
}

export interface AccountRecord extends SignIn {
  kind: 'account';
  id: string;
  /** Holds, by the API's URL, the scopes that an API with its own token has demanded in a challenge. */
  challengedScopes?: Record<string, string[]>;
  /** A refresh was begun, and the provider has neither granted nor refused it. It may have rotated the token. */
  refreshPending?: true;
  /** The verified ID token's `sub`. */
  subject?: string;
  /** The claims that came with the tokens, which a fresh profile is laid over. */
  tokenClaims: Claims;
  person: Person;
  /** The scopes that were asked for on top of the provider's own scopes. */
  extraScopes: string[];
  grantedScopes: string[];
  authenticatedAt: number;
  /** The redirect URI that the sign-in used, with its port. */
  redirectUri?: string;
}

/** A sign-in that waits for its callback, or one whose tokens have yet to be checked. */
export type AttemptProgress =
  /** `callback` holds the parameters of an authorization response whose code is still being exchanged. */
  | { request: AuthorizationRequest; callback?: string; response?: undefined }
  | { request: GrantRequest; callback?: undefined; response: TokenResponse };

export type AttemptRecord = AttemptProgress & {
  kind: 'attempt';
  id: string;
  input: Input<'signIn'>;
  connection: ClientConfiguration;
};

/** A sign-in that was signed out or replaced, and whose tokens the provider has yet to be told about. */
export interface RevocationRecord extends SignIn {
  kind: 'revocation';
  id: string;
  accountId?: string;
}

export interface SecretRecord {
  kind: 'secret';
  id: string;
  providerId: string;
  clientId: string;
  tokenEndpoint: string;
  secret: string;
  /** A registration gave the secret, so the person could not type it in again. */
  registered?: boolean;
}

type StoredRecord = AccountRecord | AttemptRecord | RevocationRecord | SecretRecord;

/** A record of a kind that a later release added is passed over, and stays in the vault. */
export function recordsOf<Kind extends StoredRecord['kind']>(
  vault: Vault,
  kind: Kind,
): Extract<StoredRecord, { kind: Kind }>[] {
  return [...vault.records.values()].filter(
    (record): record is Extract<StoredRecord, { kind: Kind }> => (record as StoredRecord).kind === kind,
  );
}

export function requestedScopes({
  connection,
  extraScopes,
}: Pick<AccountRecord, 'connection' | 'extraScopes'>): string[] {
  return [...new Set([...connection.settings.scopes, ...extraScopes])];
}

export function canRefresh({ tokens, connection, rejected }: SignIn): boolean {
  return !rejected && (tokens.refresh !== undefined || traitsOf(connection.settings).isService === true);
}

/** A short-lived token gets a shorter margin, or it would be refreshed at every call. */
export function expiresWithin({ expiresAt, obtainedAt }: Tokens, now: number, margin = 0): boolean {
  return expiresAt !== undefined && now >= expiresAt - Math.min(margin, (expiresAt - obtainedAt) / 4);
}

export function clientFor(
  connection: ClientConfiguration,
  { send, clock }: Pick<Client, 'send' | 'clock'>,
): Client {
  return { ...connection, send, clock, nonces: new Map() };
}

/** Gives the part of a client that is stored. */
export function connectionOf({
  settings,
  server,
  secret,
  dpopKey,
}: ClientConfiguration): ClientConfiguration {
  return { settings, server, secret, dpopKey };
}
