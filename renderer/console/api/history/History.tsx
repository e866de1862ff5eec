import { useEffect, useRef, useState, useCallback, type KeyboardEvent, type ReactNode } from 'react';
import type { Result } from '../../../../shared/errors.ts';
import type { HistoryEntry } from '../../../../shared/history.ts';
import type { Account } from '../../../../shared/views.ts';
import { Icon } from '../../../kit/parts/Icon.tsx';
import { Time } from '../../../kit/parts/Time.tsx';
import { orShowFailure } from '../../failure.ts';
import { useDraft } from '../../shell/drafts.ts';
import { shortAddress } from '../request/address.ts';
import { isWrite } from '../request/draft.ts';
import { percentDecoded } from '../request/query.ts';
import { statusTone } from '../response/format.ts';

interface Props {
  account: Account;
  /** The list is read again when this changes. */
  latestCall: string;
  onChoose: (request: HistoryEntry['request']) => void;
}

const isToday = (time: number): boolean => new Date(time).toDateString() === new Date().toDateString();

/** Finds the entries that hold every word of a search, with the pinned ones first. */
function matching(entries: HistoryEntry[], search: string): HistoryEntry[] {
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

function moveByArrow(event: KeyboardEvent): void {
  if (event.key !== 'ArrowDown' && event.key !== 'ArrowUp') return;
  event.preventDefault();
  const row = event.currentTarget.closest('li');
  const target = event.key === 'ArrowDown' ? row?.nextElementSibling : row?.previousElementSibling;
  target?.querySelector('button')?.focus();
}

export function History({ account: { id: accountId, apis }, latestCall, onChoose }: Props): ReactNode {
  const [history, setHistory] = useState<HistoryEntry[]>();
  // Calls are answered in order, so the last list is the newest.
  const show = useCallback((call: Promise<Result<HistoryEntry[]>>) => {
    void orShowFailure(call).then((list) => list && setHistory(list.value));
  }, []);
  const [search = '', setSearch] = useDraft<string>('history-search');
  const field = useRef<HTMLInputElement>(null);
  useEffect(() => show(window.foyer.listHistory({ accountId })), [show, accountId, latestCall]);
  const shown = matching(history ?? [], search);
  // Only one row is in the tab order, and the arrow keys lead to the others.
  const [focused, setFocused] = useState<string>();
  const tabStop = (shown.find(({ id }) => id === focused) ?? shown[0])?.id;
  const inRow = (id: string) => ({
    type: 'button' as const,
    tabIndex: id === tabStop ? 0 : -1,
    onKeyDown: moveByArrow,
    onFocus: () => setFocused(id),
  });

  function remove(entryId?: string): void {
    field.current?.focus();
    show(window.foyer.removeFromHistory({ accountId, entryId }));
  }

  return (
    <div className="history">
      <div className="joined">
        <input
          ref={field}
          type="search"
          aria-label="Search the history"
          placeholder="Search the history"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
          onKeyDown={(event) => {
            // Enter would otherwise send the request in the form.
            if (event.key !== 'Enter' || event.ctrlKey || event.metaKey) return;
            event.preventDefault();
            if (shown[0] && !event.repeat) onChoose(shown[0].request);
          }}
        />
        {history?.some(({ pinned }) => !pinned) && (
          <button type="button" onClick={() => remove()}>
            Clear unpinned
          </button>
        )}
      </div>
      {history && shown.length === 0 && (
        <p className="muted small">
          {history.length > 0
            ? 'No request matches.'
            : 'The requests that you send are listed here until you sign out.'}
        </p>
      )}
      {shown.length > 0 && (
        <ul className="card" aria-label="History">
          {shown.map(({ id, request, status, time, pinned }) => (
            <li key={id}>
              <button {...inRow(id)} className="quiet history-request" onClick={() => onChoose(request)}>
                <strong className="mono">{request.method}</strong>{' '}
                <span className="mono clipped">
                  {shortAddress(request.url, apis)} {isWrite(request.method) && request.body.slice(0, 200)}
                </span>{' '}
                {status && <span className={`badge ${statusTone(status)}`}>{status}</span>}{' '}
                <span className="muted small history-time">
                  <Time at={time} withDate={!isToday(time)} />
                </span>
              </button>
              <button
                {...inRow(id)}
                className="quiet square"
                aria-label={`Pin ${request.method} ${shortAddress(request.url, apis)}`}
                title={pinned ? 'Unpin' : 'Pin'}
                aria-pressed={pinned}
                onClick={() => show(window.foyer.pinInHistory({ accountId, entryId: id, pinned: !pinned }))}
              >
                <Icon name="pin" />
              </button>
              <button
                {...inRow(id)}
                className="quiet square"
                aria-label={`Remove ${request.method} ${shortAddress(request.url, apis)}`}
                title="Remove"
                onClick={() => remove(id)}
              >
                <Icon name="close" />
              </button>
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
