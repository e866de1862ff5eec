// The form shows the plain URLs of `apis` in one field, and each API that has a token of its own apart.
import type { ProviderEntry } from '../../../shared/setup.ts';
import { isRecord } from '../json.ts';
import { withEdits, type Edits, type Setting } from './entry.ts';

export interface TokenApi {
  /** This is its place in `apis`. The first API matters, since relative URLs resolve against it. */
  position: number;
  item: ProviderEntry;
  edits: Edits;
}

const text = (key: string, label: string, hint?: string): Setting => ({ key, label, hint, optional: true });

export const refreshSettings: Setting[] = [
  { key: 'url', label: 'API address', placeholder: 'https://orders.acme.example/' },
  {
    key: 'token.grant',
    label: 'How it gets its token',
    choices: [
      ['refresh_token', 'By a refresh'],
      ['token_exchange', 'By token exchange (RFC 8693)'],
      ['jwt_bearer', 'By JWT bearer grant (RFC 7523)'],
    ],
  },
  { ...text('token.scopes', 'Token’s scopes'), kind: 'list' },
  { ...text('token.resource', 'Token’s resource', 'The API’s name at the server (RFC 8707).'), kind: 'list' },
];

export const exchangeSettings: Setting[] = [
  text('token.audience', 'Token’s audience'),
  {
    key: 'token.subject',
    label: 'Token to exchange',
    choices: [
      ['', 'Default'],
      ['access_token', 'The access token'],
      ['id_token', 'The ID token'],
    ],
  },
  text('token.endpoint', 'Exchange endpoint', 'Only if it is not the provider’s token endpoint.'),
  text('token.clientId', 'Exchange client ID', 'Only if that server knows this app by another one.'),
];

export const editedItem = ({ item, edits }: TokenApi): ProviderEntry =>
  withEdits(item, [...refreshSettings, ...exchangeSettings], edits);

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
