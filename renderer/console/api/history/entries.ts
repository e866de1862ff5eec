import type { Result } from '../../../../shared/errors.ts';
import { longestKeptBody, type HistoryEntry } from '../../../../shared/history.ts';
import type { Call, RequestStore } from '../request-store.ts';
import { named } from '../request/draft.ts';

/** Shows the list that a history call returns. Calls are answered in order, so the last list is the newest. */
export function showHistory(store: RequestStore, pending: Promise<Result<HistoryEntry[]>>): void {
  void pending.then((result) => {
    if (result.ok) store.update({ history: result.value, historyError: undefined });
    // A request that is too large for the history is refused when it is sent, with its own message.
    else if (result.error.code !== 'too_large') store.update({ historyError: result.error.message });
  });
}

export function remember(
  store: RequestStore,
  { draft, action }: Pick<Call, 'draft' | 'action'>,
  status?: number,
): void {
  const { method, url, headers, body } = draft;
  const omitted = action.kind === 'upload' || body.length > longestKeptBody;
  const kept = omitted ? { body: '', bodyOmitted: true } : { body };
  const request = { method, url: url.trim(), headers: named(headers), ...kept };
  showHistory(store, window.foyer.addToHistory({ accountId: store.get().accountId, request, status }));
}

/** Finds the entries that hold every word of a search, with the pinned ones first. */
export function matching(entries: HistoryEntry[], search: string): HistoryEntry[] {
  const words = search.toLowerCase().split(/\s+/);
  return entries
    .filter(({ request: { method, url, headers, body }, status }) => {
      const readable = url.replace(
        /(%[\da-f]{2})+/gi,
        (run) => new URLSearchParams(`a=${run}`).get('a') ?? run,
      );
      const text = [method, url, readable, status, ...headers.flat(), body].join(' ').toLowerCase();
      return words.every((word) => text.includes(word));
    })
    .toSorted((a, b) => Number(b.pinned) - Number(a.pinned));
}
