import { useRef, type ReactNode } from 'react';
import { Icon } from '../../kit/parts/Icon.tsx';
import { apiFields, editedItem, exchangeKeys, type TokenApi } from './api-tokens.ts';
import { Control } from './Control.tsx';
import { shownValue } from './entry.ts';

interface Props {
  apis: TokenApi[];
  /** Each API has this index in the entry's `apis`. */
  indexes: number[];
  invalidKey?: string;
  onChange: (apis: TokenApi[]) => void;
}

/** A new API goes after any that the entry may list. */
const afterAll = 1000;

export function TokenApis({ apis, indexes, invalidKey, onChange }: Props): ReactNode {
  const addButton = useRef<HTMLButtonElement>(null);

  function add(): void {
    const position = Math.max(afterAll, ...apis.map((api) => api.position)) + 1;
    onChange([...apis, { position, item: { url: '', token: { grant: 'refresh_token' } }, edits: {} }]);
  }

  function group(api: TokenApi, index: number): ReactNode {
    const item = editedItem(api);
    const exchanges = !['', 'refresh_token'].includes(String(shownValue(item, { key: 'token.grant' })));
    // A value stays in sight even where it does not apply, or it could not be removed.
    const shown = apiFields.filter(
      (field) => exchanges || !exchangeKeys.includes(field.key) || shownValue(item, field) !== '',
    );
    return (
      <fieldset key={api.position} className="card setting-group">
        <legend>API {index + 1} with its own token</legend>
        <div className="settings">
          {shown.map((field) => (
            <Control
              key={field.key}
              field={field}
              value={api.edits[field.key] ?? shownValue(api.item, field)}
              required={!field.optional}
              invalid={invalidKey === `apis.${indexes[index]}.${field.key}`}
              onChange={(value) =>
                onChange(apis.with(index, { ...api, edits: { ...api.edits, [field.key]: value } }))
              }
            />
          ))}
        </div>
        <div>
          <button
            type="button"
            className="link"
            onClick={() => {
              addButton.current?.focus();
              onChange(apis.toSpliced(index, 1));
            }}
          >
            Remove this API
          </button>
        </div>
      </fieldset>
    );
  }

  return (
    <>
      {apis.map(group)}
      <div>
        <button ref={addButton} type="button" className="link" onClick={add}>
          <Icon name="plus" />
          Add an API that needs its own token
        </button>
      </div>
    </>
  );
}
