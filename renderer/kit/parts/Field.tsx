import { useId, type ReactNode } from 'react';

interface Props {
  label: string;
  hint?: ReactNode;
  optional?: boolean;
  /** Spread the argument onto the control. */
  children: (control: { id: string; 'aria-describedby'?: string }) => ReactNode;
}

export function Field({ label, hint, optional, children }: Props): ReactNode {
  const id = useId();
  return (
    <div className="field">
      <div>
        <label htmlFor={id}>{label}</label>
        {optional && <span className="muted small"> optional</span>}
      </div>
      {children({ id, 'aria-describedby': hint ? `${id}hint` : undefined })}
      {hint && (
        <p id={`${id}hint`} className="muted small">
          {hint}
        </p>
      )}
    </div>
  );
}
