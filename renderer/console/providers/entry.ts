import type { Preset, ProviderEntry } from '../../../shared/setup.ts';
import { isRecord } from '../json.ts';

export interface Setting {
  /** This is the key in the entry. A dotted key such as `endpoints.token` names a nested one. */
  key: string;
  label: string;
  kind?: 'text' | 'list' | 'number' | 'numbers' | 'switch';
  /** The first choice is what the entry means when it has no such key. A switch may have three. */
  choices?: [value: string, label: string][];
  hint?: string;
  placeholder?: string;
  optional?: boolean;
}

/** Holds the values that the user changed, by key, in the form that the controls use. */
export type Edits = Record<string, string | boolean>;

export function shownValue(
  entry: ProviderEntry,
  { key, kind, choices }: Omit<Setting, 'label'>,
): string | boolean {
  const value = key
    .split('.')
    .reduce<unknown>((inner, step) => (isRecord(inner) ? inner[step] : undefined), entry);
  if (kind === 'switch' && !choices) return value === true || value === 'true';
  if (Array.isArray(value)) return value.join(' ');
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'boolean'
    ? String(value)
    : '';
}

function withValue(
  record: Record<string, unknown>,
  [key = '', ...rest]: string[],
  value: unknown,
): ProviderEntry {
  const { [key]: old, ...others } = record;
  const next = rest.length > 0 ? withValue(isRecord(old) ? old : {}, rest, value) : value;
  const empty = next === '' || (typeof next === 'object' && Object.keys(next ?? {}).length === 0);
  return empty ? others : { ...record, [key]: next };
}

/** Text that is no number stays text, so that the main process names the fault. */
const asNumber = (text: string): number | string => (/^\d{1,15}$/.test(text) ? Number(text) : text);

function entryValue(edit: string | boolean, kind: Setting['kind']): unknown {
  if (typeof edit === 'boolean') return edit;
  const text = edit.trim();
  if (kind === 'list') return text.split(/,?\s+/).filter(Boolean);
  if (kind === 'numbers')
    return text
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(asNumber);
  if (kind === 'switch') return text && text === 'true';
  return kind === 'number' ? asNumber(text) : text;
}

/** Only what was edited changes, so a key that the form does not know passes through as it was. */
export function withEdits(entry: ProviderEntry, settings: Setting[], edits: Edits): ProviderEntry {
  return settings.reduce((result, { key, kind }) => {
    const edit = edits[key];
    return edit === undefined ? result : withValue(result, key.split('.'), entryValue(edit, kind));
  }, entry);
}

export function presetEntry({ id, fields }: Preset): ProviderEntry {
  const defaults = fields.flatMap(({ key, default: value }) => (value ? [[key, value] as const] : []));
  return { preset: id, ...Object.fromEntries(defaults) };
}

/** Finds the setting that a path such as `apis.1.token.scopes.0` lies in. */
export function settingAt(path: string, settings: Setting[]): Setting | undefined {
  const holding = settings.filter(({ key }) => `${path}.`.startsWith(`${key}.`));
  return holding.sort((a, b) => b.key.length - a.key.length)[0];
}

/** The main process names a setting by its key in the file, which someone who sees only the form cannot know. */
export function withLabels(message: string, settings: Setting[]): string {
  // Some messages leave an endpoint's key unquoted.
  const allQuoted = message.replace(/(?<=\s)endpoints\.[a-z]+\b/g, (key) =>
    settingAt(key, settings) ? `"${key}"` : key,
  );
  return allQuoted.replace(
    /"([\w.]+)"(?:( to )"(\w+)")?/g,
    (quoted, path: string, to?: string, value?: string) => {
      // A message gives a path without the index of a list's item.
      const setting = settings.find(({ key }) => key.replace(/\.\d+/, '') === path);
      if (!setting) return quoted;
      const choice = setting.choices?.find(([each]) => each === value)?.[1] ?? value;
      return `“${setting.label}”${to ? ` to “${choice}”` : ''}`;
    },
  );
}
