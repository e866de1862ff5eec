import { splitMessage } from '../../../shared/errors.ts';
import type { Setting } from '../../../shared/setting.ts';
import type { Preset, PresetField, ProviderEntry } from '../../../shared/setup.ts';
import { fieldAt as valueAt, isRecord } from '../json.ts';

/** `key` is the key in the entry. A dotted key such as `endpoints.token` names a nested one. */
export type FormField = PresetField & Partial<Pick<Setting, 'type'>>;

/** Holds what was typed or chosen, by key. */
export type Edits = Record<string, string>;

export function shownValue(entry: ProviderEntry, { key, type }: Omit<FormField, 'label'>): string {
  const value = valueAt(entry, key.split('.'));
  if (Array.isArray(value)) return value.join(type === 'paths' ? ', ' : ' ');
  if (isRecord(value)) return new URLSearchParams(value as Record<string, string>).toString();
  return ['string', 'number', 'boolean'].includes(typeof value) ? String(value) : '';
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

function entryValue(edit: string, type: FormField['type']): unknown {
  const text = edit.trim();
  const items = (separator: RegExp): string[] => text.split(separator).filter(Boolean);
  if (type === 'secret') return '';
  if (type === 'choice') return edit;
  if (type === 'flag') return text && text === 'true';
  if (type === 'seconds') return asNumber(text);
  if (type === 'statuses') return items(/[\s,]+/).map(asNumber);
  if (type === 'paths') return items(/\s*,\s*/);
  if (type === 'parameters' || type === 'headers') return Object.fromEntries(new URLSearchParams(text));
  return type && ['scopes', 'words', 'texts', 'apis'].includes(type) ? items(/,?\s+/) : text;
}

/** Only what was edited changes, so a key that the form does not know passes through as it was. */
export function withEdits(entry: ProviderEntry, fields: FormField[], edits: Edits): ProviderEntry {
  return fields.reduce((result, { key, type }) => {
    const edit = edits[key];
    // The one secret that a window may write is the empty one.
    if (type === 'secret' && edit === 'empty') return { ...result, [key]: '' };
    return edit === undefined ? result : withValue(result, key.split('.'), entryValue(edit, type));
  }, entry);
}

export function presetEntry({ id, fields }: Preset): ProviderEntry {
  const filled = fields.filter((field) => field.default && !field.choices);
  return { preset: id, ...Object.fromEntries(filled.map((field) => [field.key, field.default])) };
}

/** Finds the setting that a path such as `apis.1.token.scopes.0` lies in, or else the first one under it. */
export function fieldAt(path: string, fields: FormField[]): FormField | undefined {
  const holding = fields.filter(({ key }) => `${path}.`.startsWith(`${key}.`));
  const within = fields.find(({ key }) => key.startsWith(`${path}.`));
  return holding.sort((a, b) => b.key.length - a.key.length)[0] ?? within;
}

/** The main process names a setting by its key in the file, which someone who sees only the form cannot know. */
export function withLabels(message: string, fields: FormField[]): string {
  const { text, advice } = splitMessage(message);
  return (advice ? `${text} ${advice}` : text).replace(
    /"([\w.]+)"(?:: ""|( to )"(\w+)")?/g,
    (quoted, path: string, to?: string, value?: string) => {
      // A message gives a path without the index of a list's item.
      const setting = fields.find(({ key }) => key.replace(/^ownToken\.\d+/, 'apis') === path);
      if (!setting) return quoted;
      const choice = setting.choices?.[value ?? ''] ?? value;
      return `“${setting.label}”${to ? ` to “${choice}”` : ''}`;
    },
  );
}
