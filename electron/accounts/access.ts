import type { HttpResponse } from '../ports.ts';

/** A token, ready for use. */
export interface Credential {
  /** These are redacted wherever an API echoes them. */
  readonly secrets: readonly string[];
  /** Says where the token goes for this one request: added headers, or the URL with the token in its query. */
  authorize(method: string, url: URL): Promise<{ url: string; headers: Record<string, string> }>;
  /** Takes note of every response. Returns true if the request was refused only for want of a DPoP nonce. */
  observe(url: URL, response: Pick<HttpResponse, 'status' | 'headers'>, method?: string): boolean;
}

export type AccessToken = { accessToken: string; expiresAt?: number };

/** What the proxy may know of an account. The same object comes back until the account signs in again. */
export interface ApiAccess {
  /** The base URLs that the account had when it signed in. */
  readonly apis: readonly string[];
  /** Those of `apis` that have a token of their own. */
  readonly ownTokenApis: readonly string[];
  /** These statuses, besides 401, mean that the token has expired. */
  readonly refreshOnStatus: readonly number[];
  /** With `any`, one of the scopes that a challenge lists is enough. */
  readonly stepUpScopes: 'all' | 'any';
  /** The window may not call these endpoints. The array is replaced when one of them moves. */
  readonly protocolEndpoints: readonly string[];
  /** The header's name is in lower case, and undefined when the token travels in the URL. */
  readonly tokenHeader: string | undefined;
  readonly apiHeaders: Readonly<Record<string, string>>;
  /** Whether the entry itself put the provider on a loopback host. */
  readonly local: boolean;
  /** The profile's picture, as the provider named it and so far unchecked. */
  avatar(): string | undefined;
  /**
   * Returns the token of the longest base that holds the URL, or with no URL the sign-in's own, and obtains it
   * first if it must. Fails with `sign_in_required`, `offline`, `timeout` or `provider_error`.
   */
  credential(url?: URL): Promise<Credential>;
  /** After a refusal at this URL, returns a newer credential if one may help. Fails as `credential` does. */
  replace(refused: Credential, url: URL, method?: string): Promise<Credential | undefined>;
  /**
   * Gives the bare token, for code in main that is no `fetch`. Callers that name the same `rejected` token share
   * one renewal. Also fails with `not_allowed`, for a token that is bound by DPoP.
   */
  accessToken(wanted: { url?: URL; rejected?: string }): Promise<AccessToken>;
}

/** Waits for the vault to open. Fails with `sign_in_required` for an account that is not there. */
export type FindAccess = (accountId: string) => Promise<ApiAccess>;
