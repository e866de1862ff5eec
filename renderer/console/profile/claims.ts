import { isRecord, parseJson } from '../json.ts';

/** Some providers put a list or an object into a claim as a string of JSON. */
export function parseNested(value: unknown): unknown {
  return typeof value === 'string' && /^\s*[[{]/.test(value) ? (parseJson(value) ?? value) : value;
}

const kinds = [
  { label: 'Organisations', pattern: /^(org|organi[sz]ation)(s|_?name|_?info|_?list)?$|^company$/i },
  { label: 'Groups', pattern: /^(groups?|teams)$/i },
  { label: 'Roles', pattern: /^roles?$/i },
];

const kindOf = (name: string) => kinds.find(({ pattern }) => pattern.test(name.split(/[/:]/).at(-1) ?? ''));

/** Finds organisations, groups and roles, also under a namespace (`https://acme.example/roles`) or nested. */
export function memberships(claims: Record<string, unknown>): { label: string; values: unknown[] }[] {
  const top = Object.entries(claims).map(([name, value]): [string, unknown] => [name, parseNested(value)]);
  const all = top.flatMap((claim) =>
    !kindOf(claim[0]) && isRecord(claim[1]) ? Object.entries(claim[1]) : [claim],
  );
  return kinds.flatMap((kind) => {
    const values = all
      .filter(([name]) => kindOf(name) === kind)
      .flatMap(([, value]) => parseNested(value))
      .map(parseNested)
      .map((value) => affiliation(value) ?? value)
      .filter((value) => value != null && value !== '');
    return values.length > 0 ? [{ label: kind.label, values: [...new Set(values)] }] : [];
  });
}

/** OpenID Connect and RFC 7519 define these claims as seconds since 1970. */
export const timeClaims = new Set(['auth_time', 'exp', 'iat', 'nbf', 'updated_at']);

/** Finds the name in `"Acme"`, `{ name: "Acme" }` or `{ organization: { name: "Acme" } }`. */
function nameOf(value: unknown, unwrap = true): string | undefined {
  if (!isRecord(value)) return typeof value === 'string' ? value : undefined;
  const own = [value.name, value.displayName, value.display_name].find((name) => typeof name === 'string');
  const wrapped = Object.entries(value).find(([key, inner]) => kindOf(key) && isRecord(inner));
  return own ?? (unwrap && wrapped ? nameOf(wrapped[1], false) : undefined);
}

/** Sums up a membership in a few words. Its other fields are left to the list of all claims. */
function affiliation(value: unknown): string | undefined {
  const name = nameOf(value);
  if (name === undefined || !isRecord(value)) return undefined;
  const roles = Object.entries(value)
    .filter(([key, inner]) => /^role/i.test(key) && !isRecord(inner))
    .flatMap(([, inner]) => inner)
    .flatMap((role) => nameOf(role) ?? []);
  const administers = Object.entries(value).some(([key, flag]) => /^is_?admin/i.test(key) && flag === true);
  const all = administers ? ['Administrator', ...roles] : roles;
  // The isolates keep a right-to-left name from changing places with its roles.
  return all.length > 0 ? `\u2068${name}\u2069 · ${all.join(', ')}` : name;
}
