import type { Failure, Result } from '../../../shared/errors.ts';
import { longestKeptBody, type HistoryRequest } from '../../../shared/history.ts';
import type { Account, FileResponse, SignInOutcome } from '../../../shared/views.ts';
import { announce } from '../../kit/messages.ts';
import { createStore, type Store } from '../../kit/parts/store.ts';
import { newOutcome } from '../../kit/session.ts';
import { currentState, watch } from '../../kit/state.ts';
import { draftsOf, saveDraft, warnIfUnsaved } from '../shell/drafts.ts';
import { receive, type Received } from './receive.ts';
import { defaultUpload, draftOf, formPart, isWrite, named, toRequest, type Draft } from './request/draft.ts';
import { contentOf } from './response/content.ts';
import { inSlices } from './viewer/slices.ts';

export type Action = 'request' | 'download' | 'upload';

export interface Responded extends Received {
  step: 'streaming' | 'completed';
  response: FileResponse;
  receivedAt: number;
}

export type Call = {
  id: string;
  action: Action;
  /** This is the request as it was sent. The form may have been edited since. */
  draft: Draft;
  /** These are the requests for the pages that led here. */
  earlierPages: Draft[];
} & (
  | { step: 'running'; bytes?: number; total?: number }
  | { step: 'failed'; error: Failure }
  /** The user has signed in since the call was refused, so it can be sent again. */
  | { step: 'ready-again' }
  /** It was sent before this page loaded, so its outcome is not known. */
  | { step: 'restored' }
  | Responded
);

interface RequestState {
  accountId: string;
  draft: Draft;
  /** This tells how the draft got into the form. */
  note?: { tone: 'info' | 'warning'; text: string };
  call?: Call;
}

/** Holds an account's request and latest response. It outlives the screen, so a call survives navigation. */
export type RequestStore = Store<RequestState>;

/** These failures are no refusal: the same call may work at once, or may have been carried out. */
export const interruptions = ['cancelled', 'offline', 'timeout', 'busy'];

const stores = new Map<string, RequestStore>();

/** Offers a call again whose refusal a sign-in may have put right. */
function afterSignIn(store: RequestStore, outcome?: SignInOutcome | null): void {
  const { accountId, call } = store.get();
  if (!call || !outcome?.ok || outcome.accountId !== accountId) return;
  const refused =
    (call.step === 'failed' && !interruptions.includes(call.error.code)) ||
    (call.step === 'completed' && (call.response.stepUp ?? [401, 403].includes(call.response.status))) ||
    (call.step === 'restored' && !isWrite(call.draft.method));
  const { action, draft, earlierPages } = call;
  if (refused) store.update({ call: { id: outcome.id, action, draft, earlierPages, step: 'ready-again' } });
}

watch((state, previous) => {
  for (const [accountId, store] of stores) {
    if (state.accounts.some(({ id }) => id === accountId)) afterSignIn(store, newOutcome(state, previous));
    else stores.delete(accountId);
  }
});

window.foyer.onProgress(({ callId, bytes, total }) => {
  for (const store of stores.values()) {
    const { call } = store.get();
    if (call?.id === callId && call.step === 'running') store.update({ call: { ...call, bytes, total } });
  }
});

/** Call this once the account's drafts have loaded. */
export function storeFor({ id: accountId, examples }: Account): RequestStore {
  const known = stores.get(accountId);
  if (known) return known;
  const saved = draftsOf(accountId).get().values.request as { draft?: Draft; sentAs?: Action } | undefined;
  // An example that writes is not put in the form unasked, where Enter would send it.
  const draft = saved?.draft ?? draftOf(examples.find((each) => !isWrite(draftOf(each).method)));
  const action = saved?.sentAs;
  const call = action && { id: '', action, draft, earlierPages: [], step: 'restored' as const };
  const store = createStore<RequestState>({ accountId, draft, call });
  stores.set(accountId, store);
  afterSignIn(store, currentState().lastSignIn);
  store.subscribe(() => {
    const { draft: typed, call: latest } = store.get();
    const sentAs = isInForm(store) ? latest?.action : undefined;
    if (stores.get(accountId) === store) saveDraft('request', { draft: typed, sentAs }, accountId);
  });
  return store;
}

/** Tells whether the form still holds the request of the latest call. */
export const isInForm = (store: RequestStore): boolean => store.get().draft === store.get().call?.draft;

export function cancel(store: RequestStore): void {
  const { call } = store.get();
  if (call?.step === 'running' || call?.step === 'streaming')
    void window.foyer.cancelRequest({ callId: call.id });
}

/** Gives a request as the history keeps it. */
function forHistory({ method, url, headers, body: typed }: Draft, isUpload: boolean): HistoryRequest {
  const body = isWrite(method) ? typed : '';
  const kept = isUpload || body.length > longestKeptBody ? { body: '', bodyOmitted: true } : { body };
  return { method, url: url.trim(), headers: named(headers), ...kept };
}

async function transfer(accountId: string, { id, action, draft }: Call): Promise<Result<Received>> {
  const input = { accountId, callId: id, ...toRequest(draft, action !== 'upload') };
  const { mode, field, fields } = draft.upload ?? defaultUpload;
  const result = await (action === 'upload'
    ? window.foyer.upload({
        ...input,
        ...(mode === 'ranges' && { mode }),
        ...(mode === 'form-data' && { multipart: { type: mode, field, parts: named(fields).map(formPart) } }),
      })
    : window.foyer.download(input));
  if (!result.ok) return result;
  const response = result.value;
  const content = await inSlices(contentOf(response));
  const size = (action === 'download' && response.file?.bytes) || response.body.length;
  return { ok: true, value: { response, content, size, milliseconds: 0 } };
}

/** Sends a request, which also goes into the form unless that holds unsent edits. An open stream gives way. */
export async function send(
  store: RequestStore,
  action: Action,
  draft: Draft,
  earlierPages: Draft[] = [],
): Promise<void> {
  const { accountId, call: before } = store.get();
  if (before?.step === 'running') return;
  cancel(store);
  const sent = { id: crypto.randomUUID(), action, draft, earlierPages };
  const running: Call = { ...sent, step: 'running' };
  store.update({ call: running, note: undefined, ...(isInForm(store) && { draft }) });
  announce('Sending.');
  const request = forHistory(draft, action === 'upload');
  const remember = (status?: number): void =>
    warnIfUnsaved(window.foyer.addToHistory({ accountId, request, status }));
  // The history has the request before it goes out, so that a crash or an endless wait does not lose it.
  remember();

  const isCurrent = (): boolean => store.get().call?.id === sent.id;
  function show(step: Responded['step'], received: Received): void {
    if (!isCurrent()) return;
    const { status } = received.response;
    if (store.get().call?.step === 'running') {
      remember(status);
      announce(`The API answered with status ${status}.`);
    } else if (step === 'completed') announce(received.interrupted ? 'Stopped.' : 'The response has ended.');
    store.update({ call: { ...sent, ...received, step, receivedAt: Date.now() } });
  }

  const result = await (action === 'request'
    ? receive(
        { accountId, callId: sent.id, ...toRequest(draft) },
        {
          onProgress: (bytes) => store.update({ call: { ...running, bytes } }),
          onEvents: (received) => show('streaming', received),
        },
      )
    : transfer(accountId, running));
  if (result.ok) show('completed', result.value);
  else if (isCurrent()) {
    store.update({ call: { ...sent, step: 'failed', error: result.error } });
    announce(result.error.code === 'cancelled' ? 'Cancelled.' : '');
  }
}
