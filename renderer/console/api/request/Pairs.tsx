import type { ReactNode } from 'react';
import { Icon } from '../../../kit/parts/Icon.tsx';
import type { Pair } from './draft.ts';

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
      {rows.map(([name, value], index) => (
        <div key={index}>
          <input
            className="mono"
            spellCheck={false}
            placeholder="Name"
            aria-label={`${noun} ${index + 1} name`}
            value={name}
            onChange={(event) => set(index, [event.target.value, value])}
          />
          <input
            className="mono"
            spellCheck={false}
            placeholder="Value"
            aria-label={`${noun} ${index + 1} value`}
            value={value}
            onChange={(event) => set(index, [name, event.target.value])}
          />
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
