import type { ReactNode } from 'react';
import { Icon } from '../../../kit/parts/Icon.tsx';
import type { Pair } from './query.ts';

interface Props {
  noun: string;
  pairs: Pair[];
  onChange: (pairs: Pair[]) => void;
}

/** Edits name-value pairs. An empty row at the end takes the next pair. */
export function Pairs({ noun, pairs, onChange }: Props): ReactNode {
  const rows: Pair[] = [...pairs, ['', '']];
  const set = (index: number, pair: Pair): void => onChange(pairs.toSpliced(index, 1, pair));
  return (
    <div className="pairs">
      {rows.map((pair, index) => (
        <div key={index}>
          {['Name', 'Value'].map((part, at) => (
            <input
              key={part}
              className="mono"
              placeholder={part}
              aria-label={`${noun} ${index + 1} ${part.toLowerCase()}`}
              value={pair[at]}
              onChange={({ target }) => set(index, pair.with(at, target.value) as Pair)}
            />
          ))}
          {index < pairs.length && (
            <button
              type="button"
              className="quiet square"
              aria-label={`Remove ${noun.toLowerCase()} ${index + 1}`}
              onClick={({ currentTarget }) => {
                currentTarget.parentElement?.querySelector('input')?.focus();
                onChange(pairs.toSpliced(index, 1));
              }}
            >
              <Icon name="close" />
            </button>
          )}
        </div>
      ))}
    </div>
  );
}
