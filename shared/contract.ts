import * as v from 'valibot';
import type { Deferrable } from './deferred-body.ts';
import type { Result } from './errors.ts';
import { historyRequest, httpStatus, type HistoryEntry } from './history.ts';
import type { Finding, Preset, ProviderEntry } from './setup.ts';
import type { StatePatch } from './state-patch.ts';
import type { ApiResponse, FileResponse, Piece, Progress, State, StreamChunk, TraceEntry } from './views.ts';

const text = (most: number) => v.pipe(v.string(), v.maxLength(most));
const id = v.pipe(text(200), v.nonEmpty());
const address = text(16 * 1024);
/** RFC 6749 §3.3: printable ASCII without space, quote or backslash. */
const word = v.pipe(text(500), v.regex(/^[\x21\x23-\x5b\x5d-\x7e]+$/));
const words = v.pipe(v.array(word), v.maxLength(100));
const headers = v.pipe(v.record(text(256), text(16 * 1024)), v.maxEntries(100));
const content = v.union([v.string(), v.instance(Uint8Array)]);
const entry = v.pipe(v.record(text(200), v.unknown()), v.maxEntries(100));
const nothing = v.undefined();
const provider = v.strictObject({ providerId: id });

const part = v.strictObject({
  name: v.optional(text(1024)),
  filename: v.optional(text(1024)),
  contentType: v.optional(text(256)),
  body: content,
});
const multipartType = v.picklist(['form-data', 'related']);
const parts = v.pipe(v.array(part), v.maxLength(1000));

const apiCall = {
  accountId: id,
  url: address,
  method: v.optional(text(32)),
  headers: v.optional(headers),
  /** Chosen by the window, for `cancelRequest` and `onProgress`. */
  callId: v.optional(id),
};

interface Call<Given, Value> {
  /** @internal The published types leave the schema out, so that an app needs no valibot. */
  input: v.GenericSchema;
  /** These only carry the types of the input and the result. */
  types?: { input: Given; value: Value };
}

const call = <Schema extends v.GenericSchema>(input: Schema) => ({
  returns: <Value = void>(): Call<v.InferOutput<Schema>, Value> => ({ input }),
});

/** Every call of the bridge. The preload, the handlers and the window's types derive from this table. */
export const calls = {
  signIn: call(
    v.strictObject({
      providerId: id,
      accountId: v.optional(id),
      /** Asked for on top of the provider's scopes and the account's earlier ones. */
      scopes: v.optional(words),
      acrValues: v.optional(words),
      maxAge: v.optional(v.pipe(v.number(), v.safeInteger(), v.minValue(0))),
      prompt: v.optional(v.picklist(['login', 'consent', 'select_account'])),
      loginHint: v.optional(text(320)),
      /** Tries `prompt=none` first. */
      renew: v.optional(v.boolean()),
      device: v.optional(v.boolean()),
      /** The window's own note of where it was. It comes back in `lastSignIn` and never leaves the app. */
      returnTo: v.optional(text(2048)),
    }),
  ).returns<{ accountId: string }>(),
  cancelSignIn: call(nothing).returns(),
  /** Opens the waiting sign-in's page again, or the device flow's. */
  reopenBrowser: call(nothing).returns(),
  /** Main writes the clipboard, so the link with its state and nonce never enters the window. */
  copySignIn: call(v.strictObject({ what: v.picklist(['link', 'code']) })).returns(),
  switchToDeviceFlow: call(nothing).returns(),
  signOut: call(v.strictObject({ accountId: id, atProvider: v.optional(v.boolean()) })).returns<{
    revoked: boolean;
  }>(),
  refreshProfile: call(v.strictObject({ accountId: id })).returns(),
  dismissNotice: call(v.strictObject({ code: id })).returns(),
  /** Deletes the stored records that the keyring cannot open, after a native confirmation. */
  discardUnreadableAccounts: call(nothing).returns(),
  getTrace: call(nothing).returns<TraceEntry[]>(),

  openLink: call(v.strictObject({ url: address })).returns(),
  /** The page has no clipboard permission, so main writes it. */
  copyText: call(v.strictObject({ text: text(64 * 1024 * 1024) })).returns(),
  checkForUpdate: call(nothing).returns<{ version: string } | null>(),
  installUpdate: call(nothing).returns(),

  request: call(
    v.strictObject({
      ...apiCall,
      body: v.optional(content),
      multipart: v.optional(v.strictObject({ type: multipartType, parts })),
      /** Lets a large body come to `onPiece`. Needs a `callId`. */
      inPieces: v.optional(v.boolean()),
      /** Settles when the headers arrive, and leaves the body to `readStream`; `auto` only if it is still coming. */
      stream: v.optional(v.union([v.boolean(), v.literal('auto')])),
      /** Says that sending the request twice does no harm, so it may use a connection that is open. */
      repeatable: v.optional(v.boolean()),
      redirect: v.optional(v.picklist(['follow', 'error', 'manual'])),
      /** Lets the token take the place of a header that would hold it, which is otherwise refused. */
      replaceToken: v.optional(v.boolean()),
    }),
  ).returns<Deferrable<ApiResponse>>(),
  /** Gives the picture at an address from `apiPicture`, or at an account's `profile.picture`. */
  readPicture: call(v.strictObject({ url: text(64 * 1024), callId: v.optional(id) })).returns<ApiResponse>(),
  readStream: call(v.strictObject({ callId: id })).returns<StreamChunk>(),
  cancelRequest: call(v.strictObject({ callId: id })).returns(),
  download: call(
    v.strictObject({ ...apiCall, body: v.optional(content), suggestedName: v.optional(text(255)) }),
  ).returns<FileResponse>(),
  upload: call(
    v.strictObject({
      ...apiCall,
      /** `chunked` (the default) sends one stream; `ranges` sends pieces with `Content-Range`. */
      mode: v.optional(v.picklist(['chunked', 'ranges'])),
      /** Sends these parts, then the file as the last one, under the name `field`. */
      multipart: v.optional(
        v.strictObject({ type: multipartType, parts: v.optional(parts), field: v.optional(text(1024)) }),
      ),
    }),
  ).returns<FileResponse>(),
  /** Saves a response body that the window already holds, so that a call need not be sent twice. */
  saveFile: call(
    v.strictObject({ body: v.instance(Uint8Array), suggestedName: v.optional(text(255)) }),
  ).returns<{ name: string }>(),
  /** Shows the latest file that was saved under this name. The page never learns its path. */
  showInFolder: call(v.strictObject({ name: text(1024) })).returns(),

  /** The history holds only what a window adds to it. Each of its calls gives the whole list, newest first. */
  listHistory: call(v.strictObject({ accountId: id })).returns<HistoryEntry[]>(),
  addToHistory: call(
    v.strictObject({ accountId: id, request: historyRequest, status: v.optional(httpStatus) }),
  ).returns<HistoryEntry[]>(),
  pinInHistory: call(v.strictObject({ accountId: id, entryId: id, pinned: v.boolean() })).returns<
    HistoryEntry[]
  >(),
  removeFromHistory: call(v.strictObject({ accountId: id, entryId: v.optional(id) })).returns<
    HistoryEntry[]
  >(),
  /** A draft is text under a name, stored as the history is. With no `accountId`, it is the app's own. */
  listDrafts: call(v.strictObject({ accountId: v.optional(id) })).returns<Record<string, string>>(),
  /** With no `text`, this discards the draft. */
  saveDraft: call(
    v.strictObject({ accountId: v.optional(id), name: text(1024), text: v.optional(v.string()) }),
  ).returns(),

  listPresets: call(nothing).returns<Preset[]>(),
  /** Gives an entry for the preset that an issuer belongs to, with the preset's fields filled in. */
  suggestPreset: call(v.strictObject({ issuer: address })).returns<ProviderEntry | null>(),
  getProvider: call(provider).returns<ProviderEntry>(),
  /** An entry with no `id` is given a free one. */
  addProvider: call(v.strictObject({ entry })).returns<{ providerId: string }>(),
  /** Finds the API's server (RFC 9728) and registers there (RFC 7591) unless a client ID is given. */
  addApi: call(v.strictObject({ url: address, clientId: v.optional(text(2048)) })).returns<{
    providerId: string;
  }>(),
  /** Replaces the provider's client with a new registration. Its accounts stay. */
  registerAgain: call(provider).returns(),
  updateProvider: call(v.strictObject({ providerId: id, entry })).returns(),
  removeProvider: call(provider).returns(),
  checkProvider: call(v.union([provider, v.strictObject({ entry })])).returns<Finding[]>(),
  setClientSecret: call(provider).returns(),
  saveRelayPage: call(provider).returns<{ name: string }>(),
};

export type CallName = keyof typeof calls;
export type Input<Name extends CallName> = NonNullable<(typeof calls)[Name]['types']>['input'];
export type Output<Name extends CallName> = NonNullable<(typeof calls)[Name]['types']>['value'];

/** `window.foyer`. */
export type Foyer = {
  [Name in CallName]: (
    ...input: Input<Name> extends undefined ? [] : [Input<Name>]
  ) => Promise<Result<Output<Name>>>;
} & {
  getState(): Promise<State>;
  onState(listener: (state: State) => void): () => void;
  /** Like `onState`, but cheaper with many accounts. The first patch is the whole state. */
  watchState(listener: (patch: StatePatch) => void): () => void;
  onProgress(listener: (progress: Progress) => void): () => void;
  onPiece(listener: (piece: Piece) => void): () => void;
};
