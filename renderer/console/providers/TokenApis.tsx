import { useRef, type ReactNode } from 'react';
import { Icon } from '../../kit/parts/Icon.tsx';
import type { Edits } from './entry.ts';

interface Props {
  places: number[];
  onChange: (edits: Edits) => void;
  children: (place: number) => ReactNode;
}

export function TokenApis({ places, onChange, children }: Props): ReactNode {
  const addButton = useRef<HTMLButtonElement>(null);
  function add(): void {
    // The time is a place after all others, and one that no removed API has had.
    const place = Date.now();
    onChange({ ownToken: [...places, place].join(' '), [`ownToken.${place}.token.grant`]: 'refresh_token' });
  }
  function remove(index: number): void {
    addButton.current?.focus();
    onChange({ ownToken: places.toSpliced(index, 1).join(' ') });
  }
  return (
    <>
      {places.map((place, index) => (
        <fieldset key={place} className="card setting-group">
          <legend>API {index + 1} with its own token</legend>
          {children(place)}
          <button type="button" className="link" onClick={() => remove(index)}>
            Remove this API
          </button>
        </fieldset>
      ))}
      <button ref={addButton} type="button" className="link" onClick={add}>
        <Icon name="plus" />
        Add an API that needs its own token
      </button>
    </>
  );
}
