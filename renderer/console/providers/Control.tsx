import type { ChangeEvent, ReactNode } from 'react';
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
  const state = {
    value,
    'aria-invalid': invalid,
    onChange: (event: ChangeEvent<HTMLInputElement | HTMLSelectElement>) => onChange(event.target.value),
  };
  return (
    <Field label={label} hint={hint} optional={optional && !choices}>
      {(control) =>
        choices ? (
          <select {...control} {...state}>
            {Object.entries(choices).map(([choice, text]) => (
              <option key={choice} value={choice}>
                {text}
              </option>
            ))}
          </select>
        ) : (
          <input {...control} {...state} required={required} placeholder={placeholder} />
        )
      }
    </Field>
  );
}
