// Reads the forms in which people type and paste values, before the schema judges them.
import { isObject } from '../request.ts';
import { entrySchema, shapeFor, type Shape } from './entry-schema.ts';

type Fields = Record<string, unknown>;

/** In the values of these keys, spaces and emptiness have a meaning. */
const verbatim = new Set(['prefix', 'scopeSeparator', 'body']);

const isText = (value: unknown): value is string => typeof value === 'string';

export const mapValues = (record: object, change: (value: unknown, key: string) => unknown): Fields =>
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

const split = (value: string | string[], separator: RegExp): string[] => [
  ...new Set([value].flat().flatMap((item) => item.split(separator).filter(Boolean))),
];

/** In a list, a comma may be part of a scope. In one string, it is how people separate them. */
function asList(value: unknown, key: string): unknown {
  if (key === 'refreshOnStatus') return isText(value) ? split(value, /[\s,]/) : [value].flat();
  const isScopes = key === 'scopes' || key === 'unreportedScopes';
  if (!isScopes && !['acrValues', 'apis', 'resource', 'issuerAliases'].includes(key)) return value;
  if (isText(value)) return split(value, isScopes ? /[\s,]/ : /,?\s|,(?=https?:)/);
  if (key === 'apis' && isObject(value)) return [value];
  if (!Array.isArray(value) || !value.every(isText)) return value;
  return isScopes || key === 'acrValues' ? split(value, /,?\s/) : value.filter(Boolean);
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

function completedApi(api: unknown): unknown {
  if (!isObject(api)) return withScheme(api);
  return mapValues(withoutBlanks(api), (value, key) => {
    if (!isObject(value)) return withScheme(value);
    return key === 'token'
      ? mapValues(value, (inner, name) => (name === 'endpoint' ? withScheme(inner) : asList(inner, name)))
      : value;
  });
}

/** Reads numbers and booleans that were typed as text, and choices in any case. */
function typed(outer: Shape, value: unknown): unknown {
  const { type, item, entries, options } = shapeFor(outer, value);
  if (item && Array.isArray(value)) return value.map((each) => typed(item, each));
  if (entries && isObject(value)) {
    return mapValues(value, (inner, key) => {
      const shape = Object.hasOwn(entries, key) ? entries[key] : undefined;
      return shape ? typed(shape, inner) : inner;
    });
  }
  if (!isText(value)) return value;
  const lower = value.toLowerCase();
  if (type === 'boolean' && (lower === 'true' || lower === 'false')) return lower === 'true';
  if (type === 'number' && /^-?\d+$/.test(value)) return Number(value);
  return options?.find((option) => isText(option) && option.toLowerCase() === lower) ?? value;
}

/** Gives the entry in the one form that the schema describes. What it cannot read is left for the schema. */
export function completed(written: Fields): Fields {
  const entry = mapValues(withoutBlanks(written), asList);
  const { issuer, discoveryUrl, endpoints, apis } = entry;
  const source = issuer ?? discoveryUrl;
  return typed(entrySchema, {
    ...entry,
    ...(isText(source) && issuerIn(source)),
    ...(discoveryUrl !== undefined && { discoveryUrl: withScheme(discoveryUrl) }),
    ...(isObject(endpoints) && { endpoints: mapValues(endpoints, withScheme) }),
    ...(Array.isArray(apis) && { apis: apis.map(completedApi) }),
  }) as Fields;
}
