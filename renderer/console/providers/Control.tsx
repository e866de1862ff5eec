import type { ReactNode } from 'react';
import { Field } from '../../kit/parts/Field.tsx';
import type { FormField } from './entry.ts';

interface Props {
  field: FormField;
  value: string;
  required: boolean;
  invalid: boolean;
  onChange: (value: string) => void;
}

export function Control({ field, value, required, invalid, onChange }: Props): ReactNode {
  const { label, hint, optional, placeholder, choices } = field;
  return (
    <Field label={label} hint={hint} optional={optional && !choices}>
      {(control) =>
        choices ? (
          <select
            {...control}
            aria-invalid={invalid}
            value={value}
            onChange={(event) => onChange(event.target.value)}
          >
            {Object.entries(choices).map(([choice, text]) => (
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
