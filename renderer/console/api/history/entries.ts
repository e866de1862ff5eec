import { longestKeptBody, type HistoryEntry } from '../../../../shared/history.ts';
import { isWrite, named, type Draft } from '../request/draft.ts';
import { percentDecoded } from '../request/query.ts';

/** Gives a request as the history keeps it. */
export function forHistory(
  { method, url, headers, body: typed }: Draft,
  isUpload: boolean,
): HistoryEntry['request'] {
  const body = isWrite(method) ? typed : '';
  const kept = isUpload || body.length > longestKeptBody ? { body: '', bodyOmitted: true } : { body };
  return { method, url: url.trim(), headers: named(headers), ...kept };
}

/** Finds the entries that hold every word of a search, with the pinned ones first. */
export function matching(entries: HistoryEntry[], search: string): HistoryEntry[] {
  const words = search.toLowerCase().split(/\s+/);
  return entries
    .filter(({ request: { method, url, headers, body }, status }) => {
      const text = [method, url, percentDecoded(url), status, ...headers.flat(), body]
        .join(' ')
        .toLowerCase();
      return words.every((word) => text.includes(word));
    })
    .toSorted((a, b) => Number(b.pinned) - Number(a.pinned));
}
