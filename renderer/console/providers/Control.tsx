import type { ReactNode } from 'react';
import { Field } from '../../kit/parts/Field.tsx';
import type { Setting } from './entry.ts';

interface Props {
  setting: Setting;
  value: string | boolean;
  required: boolean;
  invalid: boolean;
  /** Shows the setting's key in the providers file, by which the error of a sign-in names its cure. */
  showKey?: boolean;
  onChange: (value: string | boolean) => void;
}

export function Control({ setting, value, required, invalid, showKey, onChange }: Props): ReactNode {
  const { label, hint, optional, placeholder, choices } = setting;
  const key = showKey && <code className="setting-key">{setting.key}</code>;
  if (typeof value === 'boolean') {
    return (
      <label className="option">
        <input
          type="checkbox"
          aria-invalid={invalid}
          checked={value}
          onChange={(event) => onChange(event.target.checked)}
        />
        <span>
          {label} <span aria-hidden>{key}</span>
        </span>
      </label>
    );
  }
  return (
    <Field label={label} hint={hint} optional={optional && !showKey} aside={key}>
      {(control) =>
        choices ? (
          <select
            {...control}
            aria-invalid={invalid}
            value={value}
            onChange={(event) => onChange(event.target.value)}
          >
            {choices.map(([choice, text]) => (
              <option key={choice} value={choice}>
                {text}
              </option>
            ))}
          </select>
        ) : (
          <input
            {...control}
            required={required}
            aria-invalid={invalid}
            spellCheck={false}
            placeholder={placeholder}
            value={value}
            onChange={(event) => onChange(event.target.value)}
          />
        )
      }
    </Field>
  );
}
