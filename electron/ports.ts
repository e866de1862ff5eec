// Feature folders are given these interfaces in place of Electron, so that they also run in plain Node.
import type { ErrorCode } from '../shared/errors.ts';
import type { TraceEntry } from '../shared/views.ts';

/** What the core knows of the app that it is part of. */
export interface Product {
  name: string;
  scheme: string;
  homepage?: string;
  /** Entries in the form of the providers file. */
  providers: unknown[];
  allowUserProviders: boolean;
  /** `openLink` opens addresses under these base URLs without asking. */
  links: string[];
  /** The https address of the product's client ID metadata document. */
  clientMetadataUrl?: string;
}

/** Says which protocol step a request is. Its sender may set `failed` later, in words of the app's own. */
export type TraceLabel = Pick<TraceEntry, 'providerId' | 'step' | 'failed'>;

export interface HttpRequest {
  url: string;
  method: string;
  /** Header names are lower case. */
  headers: Record<string, string>;
  /** Bytes are sent with Content-Length, and an iterable is chunked. The iterable may reuse its buffer. */
  body?: Uint8Array | AsyncIterable<Uint8Array>;
  signal?: AbortSignal;
  /** Sending it twice does no harm, so a POST or PATCH may use a connection that is already open. */
  repeatable?: boolean;
  /** Nobody waits for it, so it fails where the person would be asked for the proxy's login. */
  unattended?: boolean;
  /** A request with a label is recorded in the trace. */
  trace?: TraceLabel;
  /** A request waits for a free connection only behind others of the same caller. With none, it never does. */
  caller?: string;
  /** The body may be silent for any time, and keeps no other request from a connection. */
  longLived?: boolean;
  /** This is told now and then how much of a long body of bytes has gone out. */
  onSent?: (bytes: number) => void;
}

export interface HttpResponse {
  status: number;
  /** Header names are lower case, and repeated headers are joined with commas. */
  headers: Record<string, string>;
  /** The body is decompressed. Leaving the loop early ends the request. */
  body: AsyncIterable<Uint8Array>;
  /** Ends the request without reading the body. */
  discard(): void;
  /** The response came over HTTP/2 or later, where leaving it unread can stall others. */
  multiplexed?: boolean;
}

/**
 * Sends one request: no redirect is followed, nothing is cached, no cookie is kept. The call and the body
 * fail only with a `FoyerError`: `offline`, `timeout`, or the signal's reason (`cancelled` if that is no
 * `FoyerError`). The first two are an `UnclearFailure` if the request may have arrived.
 */
export type Send = (request: HttpRequest) => Promise<HttpResponse>;

/** Opens a connection to the URL's origin ahead of a request, with a `HEAD /` that carries no credentials. */
export type Preconnect = (url: string) => void;

export interface Clock {
  /** Returns the Unix time in milliseconds. */
  now(): number;
  /** Calls back once, unless the returned function is called first. */
  after(milliseconds: number, callback: () => void): () => void;
}

/** A log event has no field for free text from a provider or an API, so it cannot hold a token. */
export type LogEvent =
  | { event: 'start'; version: string; electron: string; system: string }
  | { event: 'vault'; outcome: 'keyring' | 'memory' | 'damaged' | 'newer' | 'unreadable' | 'write-failed' }
  | { event: 'scheme'; outcome: 'registered' | 'failed' }
  | { event: 'sign-in-started'; providerId: string; route: 'scheme' | 'loopback' | 'device' | 'service' }
  | { event: 'sign-in-ended'; providerId: string; outcome: 'ok' | ErrorCode }
  | { event: 'update'; outcome: 'none' | 'available' | 'restarting' | ErrorCode }
  | { event: 'callback-ignored' }
  | { event: 'warning'; message: string }
  | { event: 'refresh'; providerId: string; outcome: 'refreshed' | 'rejected' | 'try-later' }
  | { event: 'sign-out'; providerId: string; revoked: boolean }
  | { event: 'call-failed'; call: string; code: ErrorCode }
  | { event: 'network-fault'; origin: string; fault: `ERR_${string}` }
  | { event: 'fault'; kind: string; at: string };

export type Log = (event: LogEvent) => void;

export interface PromptQuestion {
  title: string;
  message: string;
  fields: { label: string; kind: 'text' | 'password' | 'multiline' }[];
  signal?: AbortSignal;
}

/** Prompts in a window that main owns. Resolves to a value for each field, or undefined if cancelled. */
export type Prompt = (question: PromptQuestion) => Promise<string[] | undefined>;

/** A question is the content of a native confirmation dialog. */
export interface Question {
  title: string;
  message: string;
  lines: string[];
  /** The action is the label of the button that confirms. */
  action: string;
  warning: boolean;
}

export type Confirm = (question: Question) => Promise<boolean>;

/** Each native file dialog resolves to a path, or to undefined if the person cancels it. */
export interface FileDialogs {
  save(suggestedName: string): Promise<string | undefined>;
  /** `destination` is the host that will get the file. */
  open(destination: string): Promise<string | undefined>;
  showInFolder(path: string): void;
  /** Gives a file the system's mark for files from the internet. It never fails. */
  markDownloaded(path: string): Promise<void>;
}

/** The vault holds records by id in memory, and saves them together. */
export interface Vault {
  readonly storage: 'keyring' | 'memory';
  /** A change has yet to reach the disk. */
  readonly saving: boolean;
  /** This map leaves out records that could not be decrypted. */
  readonly records: ReadonlyMap<string, unknown>;
  set(id: string, record: unknown): void;
  delete(id: string): void;
  /** Saving never fails: after a fault the vault keeps the changes, gives a notice and tries again. */
  save(): Promise<void>;
  /** Resolves when the key of what is saved would outlast a crash too. */
  keyStored(): Promise<void>;
  /** Lists the records, also those that could not be decrypted. It is undefined unless the start read a file. */
  storedIds(): string[] | undefined;
  /** Deletes the records that could not be decrypted. */
  discardUnreadable(): Promise<void>;
}

/** A callback page is what the browser's tab shows after a loopback redirect. */
export type CallbackPage =
  { kind: 'signed-in' | 'signed-out' | 'continued' | 'unexpected' } | { kind: 'failed'; message: string };

export interface Listener {
  /** The redirect URI has the listener's port filled in. */
  redirectUri: string;
  /** Stops listening. A request that is under way still gets its response. */
  close(): void;
}

/** Opens the system browser, and receives its callback by a private-use scheme or on loopback (RFC 8252). */
export interface Browser {
  open(url: URL): Promise<void>;
  copy(text: string): Promise<void>;
  /** Registers the app for links of this scheme, or fails with the reason. */
  claimScheme(scheme: string): Promise<void>;
  /** Says why a callback to this redirect URI could not arrive, if there is a reason. */
  redirectError(redirectUri: string): Promise<string | undefined>;
  listen(options: {
    redirectUri: string;
    fragment: boolean;
    onCallback: (parameters: URLSearchParams) => Promise<CallbackPage>;
  }): Promise<Listener>;
}
