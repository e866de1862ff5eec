// The form shows the plain URLs of `apis` in one field. An API with a token of its own is held apart, under
// `ownToken.<place>`, where the place is its index in the saved list: relative URLs resolve against the first.
import { providerSettings } from '../../../shared/provider-settings.ts';
import type { ProviderEntry } from '../../../shared/setup.ts';
import { isRecord } from '../json.ts';
import { shownValue, type Edits, type FormField } from './entry.ts';
import { fieldsOf } from './settings.ts';

export function splitApis(entry: ProviderEntry): ProviderEntry {
  const items: unknown[] = [entry.apis].flat();
  const ownToken = Object.fromEntries([...items.entries()].filter(([, item]) => isRecord(item)));
  return items.some(isRecord) ? { ...entry, apis: items.filter((item) => !isRecord(item)), ownToken } : entry;
}

/** Once an API has been added or removed, the edit `ownToken` lists the places. */
export const placesIn = ({ ownToken = {} }: ProviderEntry, edits: Edits): number[] =>
  (edits.ownToken?.split(' ').filter(Boolean) ?? Object.keys(ownToken as object)).map(Number);

export const apiFields = (place: number): FormField[] =>
  fieldsOf(providerSettings.apis.keys, `ownToken.${place}.`).map((field) => ({
    ...field,
    optional: !field.key.endsWith('.url'),
  }));

/** A refresh has no use for an exchange's fields. One that has a value stays, or it could not be emptied. */
export function shownApiFields(entry: ProviderEntry, place: number): FormField[] {
  const exchanges = !['', 'refresh_token'].includes(
    shownValue(entry, { key: `ownToken.${place}.token.grant` }),
  );
  return apiFields(place).filter(
    (field) =>
      exchanges || !/(audience|subject|endpoint|clientId)$/.test(field.key) || shownValue(entry, field),
  );
}

/** Puts the two back together, and gives the index at which each place has ended up. */
export function joinApis(
  split: ProviderEntry,
  places: number[],
): { entry: ProviderEntry; indexes: number[] } {
  const { apis: urls = [], ownToken, ...rest } = split;
  const apis: unknown[] = typeof urls === 'string' ? urls.split(/,?\s+/).filter(Boolean) : [urls].flat();
  const indexes = places.map((place) => {
    const index = Math.min(place, apis.length);
    apis.splice(index, 0, (ownToken as Record<number, object> | undefined)?.[place] ?? {});
    return index;
  });
  return { entry: apis.length > 0 ? { ...rest, apis: places.length > 0 ? apis : urls } : rest, indexes };
}
