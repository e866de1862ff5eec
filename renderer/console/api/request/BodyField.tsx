import { useId, type ReactNode } from 'react';
import { parseJson } from '../../json.ts';
import { isWrite, toRequest, type Draft } from './draft.ts';

export function BodyField({
  draft,
  onChange,
}: {
  draft: Draft;
  onChange: (body: string) => void;
}): ReactNode {
  const hint = useId();
  const { headers, body } = toRequest(draft);
  const type = headers['content-type']?.split(';')[0]?.trim();
  const invalid = body !== undefined && /[/+]json$/i.test(type ?? '') && parseJson(body) === undefined;
  return (
    <div className="body-field">
      <textarea
        className="mono"
        aria-label="Request body"
        aria-describedby={hint}
        aria-invalid={invalid}
        value={draft.body}
        onChange={(event) => onChange(event.target.value)}
      />
      <p id={hint} className="muted small">
        {invalid && <span className="badge error">Not valid JSON</span>}{' '}
        {isWrite(draft.method)
          ? `Sent as ${type ?? 'JSON, a form or text'}`
          : `${draft.method} sends no body.`}
      </p>
    </div>
  );
}
