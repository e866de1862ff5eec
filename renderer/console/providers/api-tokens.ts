// The form shows the plain URLs of `apis` in one field, and each API that has a token of its own apart.
import { providerSettings } from '../../../shared/provider-settings.ts';
import type { ProviderEntry } from '../../../shared/setup.ts';
import { isRecord } from '../json.ts';
import { withEdits, type Edits, type FormField } from './entry.ts';
import { fieldsOf } from './settings.ts';

export interface TokenApi {
  /** This is its place in `apis`. The first API matters, since relative URLs resolve against it. */
  position: number;
  item: ProviderEntry;
  edits: Edits;
}

const [url, ...token] = fieldsOf(providerSettings.apis.keys) as [FormField, ...FormField[]];

export const apiFields = [{ ...url, optional: false, placeholder: 'https://orders.acme.example/' }, ...token];

/** A refresh has no use for these. */
export const exchangeKeys = ['token.audience', 'token.subject', 'token.endpoint', 'token.clientId'];

export const editedItem = ({ item, edits }: TokenApi): ProviderEntry => withEdits(item, apiFields, edits);

export function splitApis(entry: ProviderEntry): { plain: ProviderEntry; tokenApis: TokenApi[] } {
  const items: unknown[] = [entry.apis].flat();
  const tokenApis = items.flatMap((item, position) => (isRecord(item) ? { position, item, edits: {} } : []));
  const plain = tokenApis.length > 0 ? { ...entry, apis: items.filter((item) => !isRecord(item)) } : entry;
  return { plain, tokenApis };
}

/** Puts the two back together, and gives the index that each API with a token has ended up at. */
export function joinApis(
  plain: ProviderEntry,
  tokenApis: TokenApi[],
): { entry: ProviderEntry; indexes: number[] } {
  const { apis: urls = [], ...rest } = plain;
  const listed: unknown[] = typeof urls === 'string' ? urls.split(/,?\s+/).filter(Boolean) : [urls].flat();
  if (tokenApis.length === 0) return { entry: listed.length > 0 ? plain : rest, indexes: [] };
  const indexes = tokenApis.map((api) => {
    const index = Math.min(api.position, listed.length);
    listed.splice(index, 0, editedItem(api));
    return index;
  });
  return { entry: { ...plain, apis: listed }, indexes };
}
