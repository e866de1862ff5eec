import { useEffect, useRef, useState, type ReactNode, type SyntheticEvent } from 'react';
import type { Failure, Result } from '../../../shared/errors.ts';
import type { ProviderEntry } from '../../../shared/setup.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { apiFields, joinApis, splitApis } from './api-tokens.ts';
import { FindingList, useCheck } from './Check.tsx';
import { Control } from './Control.tsx';
import { fieldAt, shownValue, withEdits, withLabels, type Edits, type FormField } from './entry.ts';
import { allFields, type Layout } from './settings.ts';
import { TokenApis } from './TokenApis.tsx';

interface Props {
  entry: ProviderEntry;
  layout: Layout;
  /** This is shown above the fields, and follows the entry as it is edited. */
  header?: (entry: ProviderEntry) => ReactNode;
  submitLabel: string;
  onSubmit: (entry: ProviderEntry) => Promise<Result<unknown>>;
  /** This is false for a form that holds less than a whole entry, which cannot be checked or given APIs. */
  wholeEntry?: boolean;
}

export function ProviderForm({
  entry,
  layout,
  header,
  submitLabel,
  onSubmit,
  wholeEntry = true,
}: Props): ReactNode {
  const [{ plain, tokenApis }, setSplit] = useState(() => splitApis(entry));
  const [edits, setEdits] = useState<Edits>({});
  const [saving, setSaving] = useState(false);
  const [failure, setFailure] = useState<Failure>();
  const { findings, check, forget } = useCheck();
  const form = useRef<HTMLFormElement>(null);

  const own = allFields(layout);
  const { entry: edited, indexes } = joinApis(withEdits(plain, own, edits), tokenApis);
  const all = own.concat(
    indexes.flatMap((index) =>
      apiFields.map(({ key, label }) => ({
        key: `apis.${index}.${key}`,
        label,
      })),
    ),
  );
  const fault =
    failure ?? (Array.isArray(findings) ? findings.find(({ level }) => level === 'error') : undefined);
  const invalid = fault?.field === undefined ? undefined : fieldAt(fault.field, all);

  useEffect(() => {
    const control = form.current?.querySelector<HTMLElement>('[aria-invalid="true"]');
    control?.closest('details')?.setAttribute('open', '');
    control?.focus();
  }, [failure]);

  function changed(): void {
    setFailure(undefined);
    forget();
  }

  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    if (saving) return;
    setSaving(true);
    setFailure(undefined);
    void onSubmit(edited).then((result) => {
      setSaving(false);
      if (!result.ok) setFailure(result.error);
    });
  }

  const controls = (fields: FormField[], showKey = false): ReactNode => (
    <div className="settings">
      {fields.map((field) => (
        <Control
          key={field.key}
          field={field}
          value={edits[field.key] ?? shownValue(plain, field)}
          required={!field.optional && !(field.key === 'issuer' && 'endpoints' in edited)}
          invalid={field.key === invalid?.key}
          showKey={showKey}
          onChange={(value) => {
            setEdits({ ...edits, [field.key]: value });
            changed();
          }}
        />
      ))}
    </div>
  );

  return (
    <form ref={form} className="stack" onSubmit={submit}>
      {header?.(edited)}
      {controls(layout.main)}
      {wholeEntry && (
        <TokenApis
          apis={tokenApis}
          indexes={indexes}
          invalidKey={invalid?.key}
          onChange={(apis) => {
            setSplit({ plain, tokenApis: apis });
            changed();
          }}
        />
      )}
      {layout.more.length > 0 && (
        <details>
          <summary>More settings</summary>
          {layout.more.map(({ title, fields }) => (
            <fieldset key={title} className="card setting-group">
              <legend>{title}</legend>
              {controls(fields, true)}
            </fieldset>
          ))}
        </details>
      )}
      <div className="stack form-foot">
        {failure && (
          <Banner tone={failure.code === 'cancelled' ? 'info' : 'error'} title={invalid?.label}>
            {withLabels(failure.message, all)}
          </Banner>
        )}
        <div className="actions">
          <button className="primary" aria-disabled={saving}>
            {submitLabel}
          </button>
          {wholeEntry && (
            <button type="button" onClick={() => form.current?.reportValidity() && check({ entry: edited })}>
              Check
            </button>
          )}
          <span className="muted small" role="status">
            {saving && 'Working. A dialog will ask you to confirm the addresses.'}
          </span>
        </div>
      </div>
      <FindingList findings={findings} fields={all} />
    </form>
  );
}
