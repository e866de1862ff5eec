import { useEffect, useRef, useState, type ReactNode, type SyntheticEvent } from 'react';
import type { Failure, Result } from '../../../shared/errors.ts';
import type { Preset, ProviderEntry } from '../../../shared/setup.ts';
import { report } from '../../kit/messages.ts';
import { Banner } from '../../kit/parts/Banner.tsx';
import { Icon } from '../../kit/parts/Icon.tsx';
import { useDraft } from '../shell/drafts.ts';
import { apiFields, joinApis, placesIn, shownApiFields, splitApis } from './api-tokens.ts';
import { FindingList, useCheck } from './Check.tsx';
import { controlsOf } from './choices.ts';
import { Control } from './Control.tsx';
import { fieldAt, withEdits, withLabels, type Edits, type FormField } from './entry.ts';
import { allFields, type Layout } from './settings.ts';

interface Props {
  /** The draft is kept under this name until it is saved or discarded. */
  name: string;
  entry: ProviderEntry;
  layout: Layout;
  preset?: Preset;
  hasSecret?: boolean;
  /** The field of this key starts with the focus. */
  focus?: string;
  /** This is shown above the fields, and follows the entry as it is edited. */
  header?: (entry: ProviderEntry, edits: Edits) => ReactNode;
  submitLabel: string;
  onSubmit: (entry: ProviderEntry) => Promise<Result<{ providerId: string }>>;
}

export function ProviderForm(props: Props): ReactNode {
  const { name, entry, layout, preset, hasSecret, focus, header, submitLabel, onSubmit } = props;
  const [draft, setDraft] = useDraft<Edits>(name);
  const edits = draft ?? {};
  // A form with no further settings holds less than a whole entry, which cannot be checked or given APIs.
  const wholeEntry = layout.more.length > 0;
  const [saving, setSaving] = useState(false);
  const [failure, setFailure] = useState<Failure>();
  const { findings, check, forget } = useCheck();
  const form = useRef<HTMLFormElement>(null);
  const addButton = useRef<HTMLButtonElement>(null);

  const plain = splitApis(entry);
  const places = placesIn(plain, edits);
  const all = allFields(layout).concat(places.flatMap(apiFields));
  const split = withEdits(plain, all, edits);
  const { entry: edited, indexes } = joinApis(split, places);
  const fault =
    failure ?? (Array.isArray(findings) ? findings.find(({ level }) => level === 'error') : undefined);
  const [opening, setOpening] = useState(focus);
  const path = (fault?.field ?? opening ?? '').replace(/^apis\.(\d+)/, (item, index) => {
    const place = places[indexes.indexOf(Number(index))];
    return place === undefined ? item : `ownToken.${place}`;
  });
  const invalid = fieldAt(path, all);

  useEffect(() => {
    const control = form.current?.querySelector<HTMLElement>('[aria-invalid="true"]');
    for (let outer = control?.closest('details'); outer; outer = outer.parentElement?.closest('details')) {
      outer.open = true;
    }
    control?.focus();
  }, [failure]);

  function change(next: Edits | undefined): void {
    setDraft(next && { ...draft, ...next });
    setFailure(undefined);
    setOpening(undefined);
    forget();
  }

  function addApi(): void {
    // The time is a place after all others, and one that no removed API has had.
    const place = Date.now();
    change({ ownToken: [...places, place].join(' '), [`ownToken.${place}.token.grant`]: 'refresh_token' });
  }

  function removeApi(index: number): void {
    addButton.current?.focus();
    change({ ownToken: places.toSpliced(index, 1).join(' ') });
  }

  function submit(event: SyntheticEvent): void {
    event.preventDefault();
    if (saving) return;
    setSaving(true);
    setFailure(undefined);
    void onSubmit(edited).then((result) => {
      setSaving(false);
      if (!result.ok) return setFailure(result.error);
      setDraft(undefined);
      if (edits.clientSecret !== 'ask' || edited.clientAuth === 'none') return;
      void report(window.foyer.setClientSecret(result.value));
    });
  }

  const controls = (fields: FormField[]): ReactNode => (
    <div className="settings">
      {fields
        .flatMap((field) => controlsOf(field, plain, { entry: edited, edits, preset, hasSecret }))
        .map(({ field, value, edit }) => (
          <Control
            key={field.label}
            field={field}
            value={value}
            required={!field.optional && !(field.key === 'issuer' && 'endpoints' in edited)}
            invalid={field.key === invalid?.key}
            onChange={(next) => change(edit?.(next) ?? { [field.key]: next })}
          />
        ))}
    </div>
  );

  return (
    <form ref={form} className="stack" onSubmit={submit}>
      {header?.(edited, edits)}
      {controls(layout.main)}
      {wholeEntry && (
        <>
          {places.map((place, index) => (
            <fieldset key={place} className="card setting-group">
              <legend>API {index + 1} with its own token</legend>
              {controls(shownApiFields(split, place))}
              <button type="button" className="link" onClick={() => removeApi(index)}>
                Remove this API
              </button>
            </fieldset>
          ))}
          <button ref={addButton} type="button" className="link" onClick={addApi}>
            <Icon name="plus" />
            Add an API that needs its own token
          </button>
          <details className="more-settings">
            <summary>More settings</summary>
            {layout.more.map(({ title, fields }) => (
              <details key={title}>
                <summary>{title}</summary>
                {controls(fields)}
              </details>
            ))}
          </details>
        </>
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
          {draft && (
            <button type="button" className="quiet" onClick={() => change(undefined)}>
              Discard changes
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
