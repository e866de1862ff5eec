import type { Failure } from './errors.ts';
import type { UpdateState } from './update.ts';

export interface State {
  /** Providers and accounts are complete once this leaves `opening`. */
  storage: 'opening' | 'keyring' | 'memory';
  product: { name: string; scheme: string; allowUserProviders: boolean };
  providers: Provider[];
  accounts: Account[];
  pending: Pending | null;
  /** How the latest sign-in ended. It is how a window that a link started learns where to go. */
  lastSignIn: SignInOutcome | null;
  notices: Notice[];
  /** Where an update stands. It is null while none is known, and always in a product without `updates`. */
  update: UpdateState | null;
}

export type Grant = 'code' | 'device' | 'client_credentials' | 'implicit' | 'implicit_id_token';

export interface ExampleRequest {
  name: string;
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string;
}

export interface Provider {
  id: string;
  name: string;
  preset?: string;
  grant: Grant;
  /** False for a provider that the product bundles. */
  editable: boolean;
  /** What to register at the provider. A loopback address with no port takes any free one. */
  redirectUri?: string;
  /** The redirect URI is a relay page, which `saveRelayPage` writes. */
  redirectRelay?: boolean;
  /** The client authenticates with a secret or key that `setClientSecret` can replace. */
  usesSecret: boolean;
  /** It may have been added by its API's URL, so `registerAgain` is worth offering. */
  canRegister?: boolean;
  /** What is unconfirmed or cannot be checked with this provider. */
  caveat?: string;
}

export interface Profile {
  id: string;
  name?: string;
  email?: string;
  emailVerified?: boolean;
  /** An address in the app's own scheme, for a plain `<img>`. */
  picture?: string;
  claims: Record<string, unknown>;
}

/** One of an account's APIs, with the token that its calls carry. */
export interface ApiDetail {
  url: string;
  /** How its token is obtained. `sign_in` stands for the sign-in's own token. */
  grant: 'sign_in' | 'refresh_token' | 'token_exchange' | 'jwt_bearer';
  /** The granted scopes, or those that will be asked for while there is no token yet. */
  scopes: string[];
  /** Why the last request for its token failed. Spread `consent` into `signIn` to ask for what it lacks. */
  problem?: { message: string; field?: string; consent?: StepUp };
}

export interface Account {
  id: string;
  providerId: string;
  providerName: string;
  status: 'active' | 'offline' | 'needs-sign-in';
  /** Why the status is not `active`. */
  statusMessage?: string;
  /** The setting that `statusMessage` is about, as in a failure's `field`. */
  statusField?: string;
  profile: Profile;
  grantedScopes: string[];
  missingScopes: string[];
  grant: Grant;
  apis: string[];
  apiDetails: ApiDetail[];
  /** Where a call carries the token, if not in the `Authorization` header. */
  tokenPlacement?: { header: string; prefix: string } | { query: string };
  examples: ExampleRequest[];
  /** Times are milliseconds since 1970. */
  authenticatedAt: number;
  tokenExpiresAt?: number;
  /** Without it, the account needs `signIn({ renew: true })` once its token expires. */
  refreshable: boolean;
  dpop: boolean;
  /** Whether `signOut({ atProvider: true })` has a page to open. */
  browserSignOut: boolean;
  caveat?: string;
}

export type Pending = { providerId: string; accountId?: string } & (
  | { step: 'preparing' | 'finishing' }
  | { step: 'browser'; deviceFlowAvailable: boolean; expiresAt: number }
  | {
      step: 'device';
      userCode: string;
      verificationUri: string;
      verificationUriComplete?: string;
      expiresAt: number;
    }
);

export type SignInOutcome = {
  /** Differs from one sign-in to the next. */
  id: string;
  providerId: string;
  returnTo?: string;
} & ({ ok: true; accountId: string } | { ok: false; error: Failure });

export interface Notice {
  code: string;
  message: string;
  /** The provider and the setting that the notice is about, where there are such. */
  providerId?: string;
  field?: string;
}

/** What an API asked for in a challenge. Spread it into `signIn`, then send the call again. */
export interface StepUp {
  scopes?: string[];
  acrValues?: string[];
  maxAge?: number;
}

export interface ApiResponse {
  /** The address that answered. */
  url: string;
  redirected: boolean;
  status: number;
  /** Names are lower case. */
  headers: Record<string, string>;
  body: Uint8Array;
  stepUp?: StepUp;
  /** `body` is empty, and its bytes come to `onPiece`, before or after this response. */
  inPieces?: true;
}

/** Pieces come in order. */
export interface Piece {
  callId: string;
  offset: number;
  total: number;
  bytes: Uint8Array;
}

/** What has arrived of a streamed response since the last read. */
export interface StreamChunk {
  bytes: Uint8Array;
  done: boolean;
}

/** `file` is set when a file was written or sent. A download's `body` holds only an error's text. */
export interface FileResponse extends ApiResponse {
  file?: { name: string; bytes: number };
  /** The upload was too large to send with a `Content-Length`, and went chunked. */
  chunked?: true;
}

export interface Progress {
  callId: string;
  bytes: number;
  total?: number;
}

/** One protocol step. Its fields come from an allow-list, so none holds a token, code or secret. */
export interface TraceEntry {
  /** Milliseconds since 1970. */
  time: number;
  providerId: string;
  /** Such as `discovery`, `authorization`, `callback`, `token` or `refresh`. */
  step: string;
  method?: string;
  /** The address has no query. */
  url?: string;
  status?: number;
  milliseconds?: number;
  /** The parameters that were sent and the fields that came back. A withheld value is null. */
  sent?: Record<string, string | null>;
  received?: Record<string, string | null>;
  /** Names the check that failed, or the fault that ended the step. */
  failed?: string;
}

/** @deprecated These are the names under which the two types above were first released. */
export type { ApiResponse as Answer, FileResponse as FileAnswer };
