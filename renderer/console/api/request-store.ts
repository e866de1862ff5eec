import type { Failure, Result } from '../../../shared/errors.ts';
import type { HistoryEntry } from '../../../shared/history.ts';
import type { Account, FileResponse, SignInOutcome } from '../../../shared/views.ts';
import { announce } from '../../kit/messages.ts';
import { createStore, type Store } from '../../kit/parts/store.ts';
import { watch } from '../../kit/state.ts';
import { fromReturnTo } from '../shell/route.ts';
import { forHistory } from './history/entries.ts';
import { fieldAt } from '../json.ts';
import { receive, type Received } from './receive.ts';
import { draftOf, isWrite, parseDraft, toRequest, type Draft } from './request/draft.ts';
import { contentOf } from './response/content.ts';
import { inSlices } from './viewer/slices.ts';

export type UploadMode = 'whole' | 'ranges' | 'form-data';

export type Action = { kind: 'request' | 'download' } | { kind: 'upload'; mode: UploadMode; field: string };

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
  /** A write came back from a sign-in to a new page, which cannot know whether it has been sent since. */
  | { step: 'held-back' }
  | Responded
);

interface RequestState {
  accountId: string;
  draft: Draft;
  call?: Call;
  history?: HistoryEntry[];
  historyError?: string;
}

/** Holds an account's request and latest response. It outlives the screen, so a call survives navigation. */
export type RequestStore = Store<RequestState>;

const stores = new Map<string, RequestStore>();
let resumedFrom: string | undefined;

watch(({ accounts }) => {
  for (const accountId of stores.keys()) {
    if (!accounts.some(({ id }) => id === accountId)) stores.delete(accountId);
  }
});

window.foyer.onProgress(({ callId, bytes, total }) => {
  for (const store of stores.values()) {
    const { call } = store.get();
    if (call?.id === callId && call.step === 'running') store.update({ call: { ...call, bytes, total } });
  }
});

export function storeFor({ id, examples }: Account): RequestStore {
  // A new page never starts with a write in its form, where Enter would send it.
  const example = examples.find((each) => !isWrite(draftOf(each).method));
  const store = stores.get(id) ?? createStore<RequestState>({ accountId: id, draft: draftOf(example) });
  stores.set(id, store);
  return store;
}

/** Restores the request after a sign-in that began on this screen, also in a window that has only just opened. */
export function resume(store: RequestStore, outcome: SignInOutcome | null): void {
  if (!outcome || outcome.id === resumedFrom) return;
  const { accountId, call } = store.get();
  const returned = fromReturnTo(outcome.returnTo);
  if (returned.route?.screen !== 'api' || returned.route.accountId !== accountId) return;
  resumedFrom = outcome.id;

  if (call) {
    const refused = call.step === 'failed' || (call.step === 'completed' && call.response.status >= 400);
    const { action, draft, earlierPages } = call;
    if (outcome.ok && refused)
      store.update({ call: { id: outcome.id, action, draft, earlierPages, step: 'ready-again' } });
    return;
  }
  const draft = parseDraft(returned.draft);
  if (!draft) return;
  const restored = { id: outcome.id, action: { kind: 'request' as const }, draft, earlierPages: [] };
  if (isWrite(draft.method)) return store.update({ call: { ...restored, step: 'held-back' } });
  // Only the draft is left, which is enough to repeat a request but not a file transfer.
  const repeatable = outcome.ok && fieldAt(returned.draft, ['kind']) === 'request';
  store.update({ draft, call: repeatable ? { ...restored, step: 'ready-again' } : undefined });
}

/** Shows the list that a history call returns. Calls are answered in order, so the last list is the newest. */
export function showHistory(store: RequestStore, pending: Promise<Result<HistoryEntry[]>>): void {
  void pending.then((result) => {
    if (result.ok) store.update({ history: result.value, historyError: undefined });
    // A request that is too large for the history is refused when it is sent, with its own message.
    else if (result.error.code !== 'too_large') store.update({ historyError: result.error.message });
  });
}

export function cancel(store: RequestStore): void {
  const { call } = store.get();
  if (call?.step === 'running' || call?.step === 'streaming')
    void window.foyer.cancelRequest({ callId: call.id });
}

async function transfer(accountId: string, { id, action, draft }: Call): Promise<Result<Received>> {
  const input = { accountId, callId: id, ...toRequest(draft, action.kind !== 'upload') };
  const result = await (action.kind === 'upload'
    ? window.foyer.upload({
        ...input,
        ...(action.mode === 'ranges' && { mode: 'ranges' }),
        ...(action.mode === 'form-data' && { multipart: { type: 'form-data', field: action.field } }),
      })
    : window.foyer.download(input));
  if (!result.ok) return result;
  const response = result.value;
  const content = await inSlices(contentOf(response));
  const size = (action.kind === 'download' && response.file?.bytes) || response.body.length;
  return { ok: true, value: { response, content, size, milliseconds: 0 } };
}

/** Sends the form's request, or puts another in the form and sends that. An open stream gives way to it. */
export async function send(
  store: RequestStore,
  action: Action,
  draft = store.get().draft,
  earlierPages: Draft[] = [],
): Promise<void> {
  const { accountId, call: before } = store.get();
  if (before?.step === 'running') return;
  cancel(store);
  const sent = { id: crypto.randomUUID(), action, draft, earlierPages };
  const running: Call = { ...sent, step: 'running' };
  store.update({ draft, call: running });
  announce('Sending.');
  const request = forHistory(draft, action.kind === 'upload');
  const remember = (status?: number): void =>
    showHistory(store, window.foyer.addToHistory({ accountId, request, status }));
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

  const result = await (action.kind === 'request'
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
