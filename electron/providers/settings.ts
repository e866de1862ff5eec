import type { Entry } from '../../shared/provider-entry.ts';

export type Endpoints = NonNullable<Entry['endpoints']>;
export type ProfileMapping = NonNullable<Entry['profile']>;
export type TokenPlacement = { header: string; prefix: string } | { query: string };

type WrittenToken = NonNullable<Exclude<NonNullable<Entry['apis']>[number], string>['token']>;

/** How the token for the API at `url` is obtained, where the sign-in's own token does not serve. */
export type ApiToken = WrittenToken & Required<Pick<WrittenToken, 'grant'>> & { url: string };

type Defaulted = 'name' | 'grant' | 'clientAuth' | 'discovery' | 'endpoints' | 'redirect' | 'scopes';

/**
 * A provider with its preset and defaults filled in and every address checked. shared/provider-settings.ts
 * says what each key means. Accounts keep a copy in the vault, so this is a stored format: a new field is
 * optional, and none changes its meaning.
 */
export interface ProviderSettings
  extends Omit<Entry, Defaulted | 'apis' | 'tokenPlacement'>, Required<Pick<Entry, Defaulted>> {
  apis: string[];
  apiTokens?: ApiToken[];
  /** The prefix includes its space. */
  tokenPlacement?: TokenPlacement;
}

/** The server's metadata with the entry's own endpoints laid over it. This is a stored format too. */
export interface Server {
  /** The issuer is spelt as the server spells it. Plain OAuth 2.0 may have none. */
  issuer?: string;
  endpoints: Endpoints;
  /** RFC 9207: callbacks carry `iss`. */
  sendsIss: boolean;
  requiresPar: boolean;
  requiresDpop: boolean;
  idTokenAlgorithms?: string[];
  promptValues?: string[];
}
