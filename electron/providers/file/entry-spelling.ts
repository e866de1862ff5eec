// Reads the forms in which people type and paste values, before the schema judges them.
import { isObject } from '../request.ts';
import type { Setting } from '../../../shared/setting.ts';

type Fields = Record<string, unknown>;

/** In the values of these keys, spaces and emptiness have a meaning. */
const verbatim = new Set(['prefix', 'scopeSeparator', 'body']);

const isText = (value: unknown): value is string => typeof value === 'string';

const mapValues = (record: object, change: (value: unknown, key: string) => unknown): Fields =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key.trim(), change(value, key.trim())]));

/** Trims text, and removes the invisible characters that come along when it is copied from a web page. */
export function trimmed(value: unknown, key = ''): unknown {
  if (isText(value)) {
    return verbatim.has(key) ? value : value.replace(/[\u200b\u200e\u200f\u2060\ufeff]/g, '').trim();
  }
  if (Array.isArray(value)) return value.map((item) => trimmed(item));
  return isObject(value) ? mapValues(value, trimmed) : value;
}

/** A key that is null or empty counts as left out. */
function withoutBlanks(record: Fields): Fields {
  const kept = Object.entries(record).filter(
    ([key, value]) => value != null && (value !== '' || key === 'chooseAccountPrompt' || verbatim.has(key)),
  );
  return Object.fromEntries(
    kept.map(([key, value]) => [key, isObject(value) ? withoutBlanks(value) : value]),
  );
}

/** Admin consoles often show a domain where a URL is meant. */
export const withScheme = <T>(address: T): T | string =>
  isText(address) && /^[a-z\d-]+(\.[a-z\d-]+)*\.[a-z][a-z\d-]+(:\d+)?(\/|$)/i.test(address)
    ? `https://${address}`
    : address;

const wellKnown =
  /\/\.well-known\/(openid[-_]configuration|oauth-authorization-server|jwks\.json)(\/$|$|(?=\/))/;

/** Takes the issuer out of a pasted discovery URL. A query selects the document, so such a URL is kept too. */
export function issuerIn(pasted: string): { issuer: string; discoveryUrl?: string } {
  const address = withScheme(pasted);
  const [path = '', query] = address.split('?');
  if (!wellKnown.test(path)) return { issuer: address };
  return { issuer: path.replace(wellKnown, ''), ...(query && { discoveryUrl: address }) };
}

const split = (value: string | string[], separator: RegExp): string[] => [
  ...new Set([value].flat().flatMap((item) => item.split(separator).filter(Boolean))),
];

const asNumber = (value: unknown): unknown =>
  isText(value) && /^-?\d+$/.test(value) ? Number(value) : value;

/** Gives a value in the one form that its schema describes. What cannot be read is left for the schema. */
export function spelt(type: Setting['type'], value: unknown): unknown {
  const isTexts = Array.isArray(value) && value.every(isText);
  switch (type) {
    case 'address':
      return withScheme(value);
    case 'flag':
      return isText(value) && /^(true|false)$/i.test(value) ? value.toLowerCase() === 'true' : value;
    case 'seconds':
      return asNumber(value);
    case 'statuses':
      return (isText(value) ? split(value, /[\s,]/) : [value].flat()).map(asNumber);
    case 'paths':
      return isText(value) ? [value] : value;
    case 'scopes':
    case 'words':
      // In a list, a comma may be part of a scope. In one string, it is how people separate them.
      if (isText(value) && type === 'scopes') return split(value, /[\s,]/);
      return isText(value) || isTexts ? split(value, /,?\s/) : value;
    case 'texts':
    case 'apis':
      if (isText(value)) return split(value, /,?\s|,(?=https?:)/);
      if (isTexts) return value.filter(Boolean);
      return type === 'apis'
        ? [value].flat().map((api) => (isObject(api) ? withoutBlanks(api) : api))
        : value;
    default:
      // valibot would take a list for an object whose keys are numbers.
      return type !== 'objects' && Array.isArray(value) ? null : value;
  }
}

/** Drops the blank keys, and finds the issuer in what was pasted for it. */
export function completed(written: Fields): Fields {
  const entry = withoutBlanks(written);
  // Only with Basic does an empty secret mean something: an empty password.
  const isBasic = isText(entry.clientAuth) && entry.clientAuth.toLowerCase() === 'client_secret_basic';
  if (isBasic && written.clientSecret === '') entry.clientSecret = '';
  const source = entry.issuer ?? entry.discoveryUrl;
  const { issuer = entry.issuer, discoveryUrl } = isText(source) ? issuerIn(source) : {};
  return { ...entry, issuer, discoveryUrl: entry.discoveryUrl ?? discoveryUrl };
}
