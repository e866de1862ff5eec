import type { ProfileMapping } from '../providers/settings.ts';
import { hidden, redactor } from '../redaction/redactor.ts';
import type { ClientConfiguration } from './client.ts';
import { asFlag, asText, valueAt } from './json.ts';

export type Claims = Record<string, unknown>;

/** The signed-in user's profile. The vault stores it under these field names. */
export interface Person {
  id?: string;
  name?: string;
  email?: string;
  emailVerified?: boolean;
  picture?: string;
  claims: Claims;
}

const maxDepth = 32;
// Distributed claims carry an `access_token` of their own (OpenID Connect Core §5.6.2).
const secretClaims = /^((access|refresh|id)_?token|client_?secret|device_secret|nonce|[acs]t?_hash)$/i;

function withoutSecretClaims(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (depth >= maxDepth) return '[nested too deeply]';
  if (Array.isArray(value)) return value.map((item) => withoutSecretClaims(item, depth + 1));
  return Object.fromEntries(
    Object.entries(value)
      .filter(([name]) => !secretClaims.test(name))
      .map(([name, item]) => [name, withoutSecretClaims(item, depth + 1)]),
  );
}

/** Claims are stored for longer than a token is remembered, and a token must not pass for a person's id. */
export const storableClaims = (claims: Claims): Claims =>
  redactor.value(withoutSecretClaims(claims, 0) as Claims);

const words = (text: string): string[] => text.trim().split(/,\s*/);
const wsFederation = 'http://schemas.xmlsoap.org/ws/2005/05/identity/claims';

// Accounts are told apart by the first of these that has a value. What people may share or change comes last.
const idClaims = words(`
  sub, id, user_id, userId, user.id, account_id, uuid, uid, data.id, ID, Id, oid, data.user.id, ocs.data.id,
  ${wsFederation}/nameidentifier, login, username, email`);

// These are looked up by their loose names, in the profile and in the objects that providers wrap it in.
const wrappers = ['', 'data.', 'user.', 'data.user.', 'profile.', 'attributes.', 'ocs.data.'];
const inWrappers = (candidates: string[]): string[] =>
  wrappers.flatMap((wrapper) => candidates.map((paths) => paths.replace(/\S+/g, `${wrapper}$&`)));
const usernames = words(`
  preferredusername, username, login, nickname, screenname, upn, uniquename, userprincipalname,
  cognito:username, samaccountname, winaccountname`);
const names = words(`
  name, displayname, fullname, realname, givenname familyname, firstname lastname,
  localizedfirstname localizedlastname, name.displayname, name.formatted, name.givenname name.familyname,
  name.first name.last, cn, commonname`);
const usernameClaims = inWrappers(usernames);
const nameClaims = inWrappers([...names, ...usernames]);
const emailClaims = inWrappers(words('email, mail, emailaddress, emails, emails.0.value'));

/** A loose name is the same for `first_name`, `firstName` and `firstname`, and has no namespace. */
const looseName = (name: string): string =>
  name
    .replace(`${wsFederation}/name`, 'uniquename')
    .replace(`${wsFederation}/`, '')
    .replace(/[_-]/g, '')
    .toLowerCase()
    .replace(/^surname$/, 'familyname');

const looseFields = new WeakMap<object, Map<string, unknown>>();

function looseChild(parent: unknown, name: string): unknown {
  if (typeof parent !== 'object' || parent === null) return undefined;
  let fields = looseFields.get(parent);
  if (!fields) {
    const entries = Object.entries(parent).filter(([, value]) => value);
    // A field that is spelled exactly so comes last, and wins.
    fields = new Map([...entries.map(([key, value]) => [looseName(key), value] as const), ...entries]);
    looseFields.set(parent, fields);
  }
  return fields.get(name);
}

const looseValueAt = (claims: Claims, path: string): unknown =>
  path.split('.').reduce<unknown>(looseChild, claims);

/** A directory gives even a single value as a list. */
const firstValue = (value: unknown): unknown => (Array.isArray(value) ? value[0] : value);

function firstText(claims: Claims, candidates: string[] = [], read = valueAt): string | undefined {
  for (const paths of candidates) {
    const parts = paths.split(' ').flatMap((path) => asText(firstValue(read(claims, path))) ?? []);
    if (parts.length > 0) return parts.join(' ');
  }
  return undefined;
}

/** An id of several parts needs them all, since one alone may be shared by a whole organisation. */
function idValues(claims: Claims, mapping: ProfileMapping = {}): unknown[] | undefined {
  return [...(mapping.id ?? []), ...idClaims]
    .map((paths) => paths.split(' ').map((path) => valueAt(claims, path)))
    .find((values) => values.every((value) => asText(value) !== undefined && value !== hidden));
}

/** Reads the id by today's rules, which may differ from those under which a profile was stored. */
export const idIn = (claims: Claims, mapping?: ProfileMapping): string | undefined =>
  idValues(claims, mapping)?.map(asText).join(' ');

export function describePerson(claims: Claims, mapping: ProfileMapping = {}): Person {
  return {
    id: idIn(claims, mapping),
    name: firstText(claims, mapping.name) ?? firstText(claims, nameClaims, looseValueAt),
    email: firstText(claims, mapping.email) ?? firstText(claims, emailClaims, looseValueAt),
    emailVerified: [...(mapping.emailVerified ?? []), 'email_verified']
      .map((path) => asFlag(valueAt(claims, path)))
      .find((flag) => flag !== undefined),
    picture: firstText(claims, [...(mapping.picture ?? []), 'picture', 'avatar_url']),
    claims,
  };
}

/** Gives an account's `identity`. `claims` are those of the verified ID token, if there is one. */
export function identityOf(
  { settings, server }: ClientConfiguration,
  personId?: string,
  claims?: Claims,
): string | undefined {
  if (personId === undefined) return undefined;
  const { token, authorization } = server.endpoints;
  const issuer = (settings.multiTenant ? claims?.iss : undefined) ?? server.issuer ?? token ?? authorization;
  return JSON.stringify([issuer, personId]);
}

/** The first release stored an id past 2^53 as the nearest JavaScript number, which several people share. */
export function hasRoundedId({ claims }: Person, mapping?: ProfileMapping): boolean {
  const isRounded = (value: unknown) =>
    typeof value === 'number' && Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return idValues(claims, mapping)?.some(isRounded) ?? false;
}

export function roundsTo(exactId: string | undefined, roundedId: string | undefined): boolean {
  return exactId?.replace(/\d{16,}/g, (digits) => String(Number(digits))) === roundedId;
}

/** Compares two profiles by the first of user name, email address and name that both have. */
export function looksAlike(a: Person, b: Person): boolean {
  const [first, second] = [a, b].map(({ claims, email, name }) => [
    firstText(claims, usernameClaims, looseValueAt),
    email,
    name,
  ]);
  const index = first?.findIndex((value, at) => value !== undefined && second?.[at] !== undefined) ?? -1;
  return first?.[index] === second?.[index];
}
