// Puts an entry's faults into words. This module is loaded only when there is one.
import type * as v from 'valibot';
import { entrySchema, shapeFor, type Fault, type Path, type Shape } from './entry-schema.ts';
import { isObject } from '../request.ts';
import { plainText } from '../../../shared/plain-text.ts';

const refusals: [RegExp, string][] = [
  [
    /^(password|username|ropc|(resourceowner)?passwordcredentials)$/,
    'The password grant is refused: it shows the app the password and cannot do a second factor (RFC 9700 §2.4). Use the "code" or "device" grant.',
  ],
  [
    /^((use|embedded)?(webview|browserwindow)|embedded(browser)?|inappbrowser)$/,
    'Sign-in inside a web view is refused: the app could read the password, and the person could not see whose page it is (RFC 8252 §8.12). Use the "code" or "device" grant.',
  ],
];

/** Other clients and the specifications have these names for our keys and values. */
const otherNames = new Map([
  ['redirecturi', 'redirect'],
  ['redirecturl', 'redirect'],
  ['callbackurl', 'redirect'],
  ['authority', 'issuer'],
  ['metadataurl', 'discoveryUrl'],
  ['exchange', 'token_exchange'],
  ['refresh', 'refresh_token'],
  ['forgejo', 'gitea'],
  ['secret', 'clientSecret'],
  ['flow', 'grant'],
  ['baseurl', 'apis'],
  ['tokenendpointauthmethod', 'clientAuth'],
  ['authorizationcode', 'code'],
  ['authorize', 'authorization'],
  ['auth', 'authorization'],
  ['logout', 'endSession'],
  ['azure', 'microsoft'],
  ['entra', 'microsoft'],
  ['duende', 'identityserver'],
]);

const folded = (word: string): string =>
  word
    .slice(0, 60)
    .toLowerCase()
    .replace(/[\s_-]/g, '');

/** Returns the Damerau-Levenshtein distance, or Infinity where the lengths alone put it over 2. */
function distance(a: string, b: string): number {
  if (Math.abs(a.length - b.length) > 2) return Infinity;
  const rows: number[][] = [];
  const cell = (i: number, j: number): number => (i === 0 || j === 0 ? i + j : (rows[i]?.[j] ?? Infinity));
  for (let i = 1; i <= a.length; i++) {
    const row: number[] = (rows[i] = []);
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      row[j] = Math.min(
        cell(i - 1, j) + 1,
        cell(i, j - 1) + 1,
        cell(i - 1, j - 1) + Number(a[i - 1] !== b[j - 1]),
        swapped ? cell(i - 2, j - 2) + 1 : Infinity,
      );
    }
  }
  return cell(a.length, b.length);
}

export function nearest(word: string, known: readonly string[]): string | undefined {
  const given = folded(word);
  const stem = given.replace(/(endpoint|ur[il]s?|type|id)$/, '');
  const spellings = [given, otherNames.get(given), stem, otherNames.get(stem)].flatMap((each) => each ?? []);
  const scored = known.map((name) => ({
    name,
    edits: Math.min(...spellings.map((each, rank) => distance(folded(each), folded(name)) + rank / 10)),
  }));
  const [best] = scored.filter(({ edits }) => edits < 3).sort((a, b) => a.edits - b.edits);
  return best && Math.floor(best.edits) <= Math.min(2, best.name.length / 3) ? best.name : undefined;
}

export const didYouMean = (name: string | undefined): string => (name ? ` Did you mean "${name}"?` : '');

const refusalOf = (word: unknown): string | undefined =>
  typeof word === 'string' ? refusals.find(([pattern]) => pattern.test(folded(word)))?.[1] : undefined;

/** Finds every unknown key, whereas valibot stops at an object's first. */
function unknownKeys(shape: Shape, value: unknown, path: Path, fields: string[] = []): Fault[] {
  const { item, entries } = shapeFor(shape, value);
  if (item && Array.isArray(value)) {
    return value.slice(0, 100).flatMap((each, index) => unknownKeys(item, each, [...path, index]));
  }
  if (!entries || !isObject(value)) return [];
  return Object.entries(value)
    .slice(0, 100)
    .flatMap(([name, inner]) => {
      const known = Object.hasOwn(entries, name) ? entries[name] : undefined;
      if (known) return unknownKeys(known, inner, [...path, name]);
      const endpoint = nearest(name, Object.keys(entrySchema.entries.endpoints.wrapped.entries));
      const meant = nearest(name, [...Object.keys(entries), ...fields]);
      let advice = didYouMean(meant) || ' Remove it.';
      if (!meant && endpoint && path.length === 0) advice = ` Did you mean "${endpoint}" inside "endpoints"?`;
      if (!meant && path[0] === 'apis' && path.length === 2) advice = ' An API has only "url" and "token".';
      const message =
        refusalOf(name) ?? refusalOf(inner) ?? `"${plainText(name, 60)}" is not a setting.${advice}`;
      return [{ path: [...path, name], message }];
    });
}

/** A union's own issue is vague where one of its options fits the type and fails further in. */
function innermost(issue: v.GenericIssue, outer: Path = []): [v.GenericIssue, Path][] {
  const path = [...outer, ...(issue.path ?? []).map(({ key }) => key as string | number)];
  const inner = issue.issues?.filter((each) => each.path !== undefined || each.kind === 'validation');
  return inner?.length ? inner.flatMap((each) => innermost(each, path)) : [[issue, path]];
}

export function explainIssues(entry: unknown, issues: v.GenericIssue[], fields: string[]): Fault[] {
  const unknown = unknownKeys(entrySchema, entry, [], fields);
  const faults = issues
    .flatMap((each) => innermost(each))
    .filter(([{ expected }]) => expected !== 'never' || unknown.length === 0)
    // A key that is missing because it was misspelt is one fault, not two.
    .filter(([, path]) => !unknown.some(({ message }) => message.endsWith(didYouMean(String(path.at(-1))))))
    .map(([issue, path]) => {
      const name = plainText(path.filter((step) => typeof step === 'string').join('.'), 80);
      const options = (issue.type === 'picklist' && issue.message.match(/(?<=")\w+(?=")/g)) || [];
      const meant = typeof issue.input === 'string' ? nearest(issue.input, options) : undefined;
      const refusal = name === 'grant' ? refusalOf(issue.input) : undefined;
      return { path, message: refusal ?? `"${name}" ${issue.message}.${didYouMean(meant)}` };
    });
  return [...unknown, ...faults];
}

export function explainRedirect(redirect: string): string {
  const meant = didYouMean(nearest(redirect, ['scheme', 'loopback']));
  return refusalOf(redirect) ?? `"redirect" must be "scheme", "loopback" or a whole redirect URI.${meant}`;
}
