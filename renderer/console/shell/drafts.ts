// Keeps what was typed through screens and restarts. The main process stores it as it stores the history.
import { createContext, use, useSyncExternalStore } from 'react';
import type { Result } from '../../../shared/errors.ts';
import { showMessage } from '../../kit/messages.ts';
import { createStore, type Store } from '../../kit/parts/store.ts';
import { watch } from '../../kit/state.ts';
import { parseJson } from '../json.ts';

type Drafts = Store<{ loaded?: boolean; values: Record<string, unknown> }>;

/** Names the account whose drafts a screen uses, and at whose sign-out they go. With none, they are the app's. */
export const DraftOwner = createContext<string | undefined>(undefined);

const owners = new Map<string | undefined, Drafts>();
let lastFailure: string | undefined;

export function draftsOf(accountId?: string): Drafts {
  const known = owners.get(accountId);
  if (known) return known;
  const drafts: Drafts = createStore({ values: {} });
  owners.set(accountId, drafts);
  void window.foyer.listDrafts({ accountId }).then((result) => {
    const stored = Object.entries(result.ok ? result.value : {});
    const values = Object.fromEntries(stored.map(([name, text]) => [name, parseJson(text)]));
    drafts.update({ loaded: true, values: { ...values, ...drafts.get().values } });
  });
  return drafts;
}

/** These are asked for as this module loads, so that the saved place comes with the accounts. */
export const appDrafts = draftsOf();

/** Tells of a failure to save once, and not with each key or request. */
export function warnIfUnsaved(saving: Promise<Result<unknown>>): void {
  void saving.then((result) => {
    if (result.ok || result.error.code === 'sign_in_required' || result.error.message === lastFailure) return;
    lastFailure = result.error.message;
    showMessage({ tone: 'warning', text: lastFailure });
  });
}

/** Saves plain JSON at once, or discards the draft if `value` is undefined. */
export function saveDraft(name: string, value: unknown, accountId?: string): void {
  const drafts = draftsOf(accountId);
  const { values } = drafts.get();
  const text = JSON.stringify(value) as string | undefined;
  if (text === JSON.stringify(values[name])) return;
  drafts.update({ values: { ...values, [name]: value } });
  warnIfUnsaved(window.foyer.saveDraft({ accountId, name, text }));
}

export function useDraftsLoaded(): boolean {
  const drafts = draftsOf(use(DraftOwner));
  return useSyncExternalStore(drafts.subscribe, () => drafts.get().loaded === true);
}

/** Works like `useState`, but the value outlives the screen and the app. */
export function useDraft<Value>(name: string): [Value | undefined, (value: Value | undefined) => void] {
  const accountId = use(DraftOwner);
  const drafts = draftsOf(accountId);
  const value = useSyncExternalStore(drafts.subscribe, () => drafts.get().values[name]);
  return [value as Value | undefined, (next) => saveDraft(name, next, accountId)];
}

watch(({ accounts }) => {
  for (const owner of owners.keys())
    if (owner && !accounts.some(({ id }) => id === owner)) owners.delete(owner);
});
