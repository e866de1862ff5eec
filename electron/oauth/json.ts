// These functions read response fields that may be missing, null or of a slightly wrong type.

import { isObject } from '../providers/request.ts';

export { isObject };

export type Fields = Record<string, unknown>;

/** Parses JSON, or gives undefined. A number too large to be exact, such as a 64-bit id, stays text. */
export function parseExactly(text: string): unknown {
  const keepDigits = (_name: string, value: unknown, context?: { source?: string }) =>
    typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER ? context?.source : value;
  try {
    // A reviver makes parsing several times slower, so it is used only where a number may be that large.
    return JSON.parse(text, /\d{16}|\de\+?\d/i.test(text) ? keepDigits : undefined);
  } catch {
    return undefined;
  }
}

/** Reads a JWT's claims and verifies nothing. */
export function jwtPayload(jwt: string): Fields | undefined {
  const parts = jwt.split('.');
  const payload = parts.length === 3 && parseExactly(Buffer.from(parts[1] ?? '', 'base64url').toString());
  return isObject(payload) ? payload : undefined;
}

function child(parent: unknown, name: string): unknown {
  const value = typeof parent === 'string' ? parseExactly(parent) : parent;
  if (Array.isArray(value)) return value[Number(name)];
  return isObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

/** Reads a dotted path. The whole path is tried as a name first, since a claim's name may be a URL. */
export const valueAt = (fields: Fields, path: string): unknown =>
  child(fields, path) ?? path.split('.').reduce<unknown>(child, fields);

export function asText(value: unknown): string | undefined {
  if (typeof value === 'number' && Number.isFinite(value)) return String(value);
  return typeof value === 'string' && value.trim() !== '' ? value : undefined;
}

export function asSeconds(value: unknown): number | undefined {
  const seconds = Number(asText(value));
  // Zero stands for "does not expire" at some providers, and so does a count past any calendar.
  return seconds > 0 && seconds < 1e11 ? seconds : undefined;
}

export function asFlag(value: unknown): boolean | undefined {
  if (value === true || value === 'true') return true;
  return value === false || value === 'false' ? false : undefined;
}

export function asScope(value: unknown): string | undefined {
  if (Array.isArray(value)) return value.filter((scope) => typeof scope === 'string').join(' ');
  return typeof value === 'string' ? value : undefined;
}
