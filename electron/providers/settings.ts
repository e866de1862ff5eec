import type { ExampleRequest, Grant } from '../../shared/views.ts';

export interface Endpoints {
  authorization?: string;
  token?: string;
  /** OpenID Connect's: its `sub` must match the ID token's. */
  userinfo?: string;
  /** Any JSON answer that describes the person. It is read in place of `userinfo`. */
  profile?: string;
  /** A JSON list of `{ email, primary, verified }`, read when the profile has no address. */
  emails?: string;
  /** A JSON `data` list of `{ permission, status }`, read when the token answer names no scopes. */
  permissions?: string;
  jwks?: string;
  revocation?: string;
  introspection?: string;
  /** Answers 200 to a GET with a valid token, sent as it is to the APIs. */
  validation?: string;
  device?: string;
  endSession?: string;
  pushedAuthorization?: string;
  registration?: string;
}

export type TokenPlacement = { header: string; prefix: string } | { query: string };

/**
 * Each field lists dotted paths into the claims, and the first that has a value wins. Paths separated by a
 * space are joined with one. The standard claims are tried after them.
 */
export interface ProfileMapping {
  /** Also takes claims from the token answer's other fields, or from an access token that is a JWT. */
  from?: 'token_response' | 'access_token';
  id?: string[];
  name?: string[];
  email?: string[];
  emailVerified?: string[];
  picture?: string[];
}

/**
 * A provider with its preset and defaults filled in and every address checked. Accounts keep a copy in the
 * vault, so this is a stored format: a new field is optional, and none changes its meaning.
 */
export interface ProviderSettings {
  id: string;
  name: string;
  preset?: string;
  grant: Grant;
  clientId: string;
  clientAuth: 'none' | 'client_secret_post' | 'client_secret_basic' | 'private_key_jwt';
  /** As the providers file has it. A secret or private key that the person types in is in the vault. */
  clientSecret?: string;
  /** The `kid` of a client assertion. */
  keyId?: string;
  /** The `aud` of a client assertion: the issuer (the default), or the address that it is sent to. */
  assertionAudience?: 'issuer' | 'endpoint';

  issuer?: string;
  /** Whether the issuer's metadata is read. `endpoints` overrides what it says. */
  discovery: boolean;
  endpoints: Endpoints;
  /** Other spellings of the issuer that an ID token may carry. */
  issuerAliases?: string[];
  /** The metadata may name another issuer at the same origin, with `{tenantid}` standing for the `tid` claim. */
  multiTenant?: boolean;

  /** `scheme`, `loopback` or a whole redirect URI. A loopback URI with no port takes any free one. */
  redirect: string;
  responseMode?: 'query' | 'fragment' | 'form_post';
  scopes: string[];
  scopeSeparator?: ' ' | ',';
  /** A granted scope that also stands for another, such as `{ "write_*": "read_*" }`. */
  scopeImplies?: Record<string, string>;
  prompt?: string;
  /** The `prompt` that makes the provider ask who signs in; empty for none. */
  chooseAccountPrompt?: string;
  /** False leaves out the `prompt=consent` that OpenID Connect Core §11 asks for with `offline_access`. */
  offlineConsent?: boolean;
  loginHint?: string;
  maxAge?: number;
  acrValues?: string[];
  resource?: string[];
  /** Added to the authorization, device or client-credentials request. Never one that the app sets itself. */
  params?: Record<string, string>;
  /** Added to the code exchange. */
  tokenParams?: Record<string, string>;
  tokenRequestFormat?: 'form' | 'json';
  refreshWithRedirectUri?: boolean;
  dpop?: boolean;
  par?: boolean;
  /** The browser opens this page, with the whole authorization URL in the parameter `param`. */
  loginPage?: { url: string; param: string };
  /** Parameters that a callback must carry with just these values. */
  callbackParams?: Record<string, string>;
  /** The callback's `hmac` is HMAC-SHA256, under the client secret, of its other parameters in order. */
  callbackHmac?: boolean;
  /** A revocation endpoint that is not RFC 7009. It gets the access token, in JSON under `jsonField`. */
  revocation?: { method: 'POST' | 'DELETE'; auth: 'none' | 'basic' | 'token'; jsonField?: string };

  apis: string[];
  /** `Authorization: Bearer` when absent. The prefix includes its space. */
  tokenPlacement?: TokenPlacement;
  /** Sent with every call to an API, unless the window sets the same header. */
  apiHeaders?: Record<string, string>;
  profile?: ProfileMapping;
  examples?: ExampleRequest[];
  caveat?: string;
}

/** What discovery found, with the entry's own endpoints laid over it. Stored like the settings. */
export interface Server {
  /** As the server spells it. Absent for plain OAuth 2.0 with no issuer named. */
  issuer?: string;
  endpoints: Endpoints;
  /** RFC 9207: callbacks carry `iss`. */
  sendsIss: boolean;
  requiresPar: boolean;
  requiresDpop: boolean;
  idTokenAlgorithms?: string[];
  promptValues?: string[];
}
