import { useEffect, useEffectEvent, useState, type ReactNode } from 'react';
import { Icon } from '../../../kit/parts/Icon.tsx';
import type { Selection, View } from './Line.tsx';
import { floorIndex } from './lines.ts';
import { findAll } from './search.ts';
import { inSlices } from './slices.ts';

interface Props {
  view: View;
  query: string;
  onQuery: (query: string) => void;
  onFound: (selection: Selection) => void;
}

export function Find({ view: { lines, pattern }, query, onQuery, onFound }: Props): ReactNode {
  const [found, setFound] = useState<{ pattern: RegExp; offsets: number[]; current: number }>();
  const result = found?.pattern === pattern ? found : undefined;

  function show(next: NonNullable<typeof found>): void {
    setFound(next);
    const offset = next.offsets[next.current];
    if (offset === undefined) return;
    const line = floorIndex(lines.starts, offset);
    let match = 0;
    while ((next.offsets[next.current - match - 1] ?? -1) >= (lines.starts[line] ?? 0)) match++;
    onFound({ line, match });
  }

  function step(by: number): void {
    if (result?.offsets.length)
      show({ ...result, current: (result.current + by + result.offsets.length) % result.offsets.length });
  }

  const finish = useEffectEvent((searched: RegExp, offsets: number[]) => {
    // New events of a stream change the count, and leave the person where they are.
    if (result)
      setFound({ ...result, offsets, current: Math.max(0, Math.min(result.current, offsets.length - 1)) });
    else show({ pattern: searched, offsets, current: 0 });
  });
  useEffect(() => {
    if (!pattern) return undefined;
    const search = new AbortController();
    void inSlices(findAll(lines.source, pattern), search.signal).then(
      (offsets) => offsets && finish(pattern, offsets),
    );
    return () => search.abort();
  }, [lines, pattern]);

  const count = result?.offsets.length;
  return (
    <div className="find">
      <input
        type="search"
        aria-label="Find in the response"
        aria-keyshortcuts="Control+F Meta+F"
        placeholder="Find"
        maxLength={500}
        value={query}
        onChange={(event) => onQuery(event.target.value)}
        onKeyDown={(event) => event.key === 'Enter' && step(event.shiftKey ? -1 : 1)}
      />
      {Boolean(count) && (
        <>
          <button className="quiet square compact" aria-label="Previous match" onClick={() => step(-1)}>
            <Icon name="back" />
          </button>
          <button className="quiet square compact" aria-label="Next match" onClick={() => step(1)}>
            <Icon name="next" />
          </button>
        </>
      )}
      <span className="muted small" aria-live="polite">
        {pattern && !result && 'Searching…'}
        {result &&
          (count ? `${(result.current + 1).toLocaleString()} of ${count.toLocaleString()}` : 'No match')}
      </span>
    </div>
  );
}
