// Suggests what a faulty key or value was meant to be.
import { plainText } from '../../../shared/plain-text.ts';
import { providerSettings } from '../../../shared/provider-settings.ts';

export type Path = (string | number)[];

/** A fault is something wrong in an entry. Its message consists of whole sentences. */
export interface Fault {
  path: Path;
  message: string;
}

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

export const refusalOf = (word: unknown): string | undefined =>
  typeof word === 'string' ? refusals.find(([pattern]) => pattern.test(folded(word)))?.[1] : undefined;

export function unknownKey(path: Path, value: unknown, known: string[]): Fault {
  const name = String(path.at(-1));
  const meant = nearest(name, known);
  const endpoint = nearest(name, Object.keys(providerSettings.endpoints.keys));
  let advice = didYouMean(meant) || ' Remove it.';
  if (!meant && endpoint && path.length === 1) advice = ` Did you mean "${endpoint}" inside "endpoints"?`;
  if (!meant && path[0] === 'apis' && path.length === 3) advice = ' An API has only "url" and "token".';
  const unknown = `"${plainText(name, 60)}" is not a setting.${advice}`;
  return { path, message: refusalOf(name) ?? refusalOf(value) ?? unknown };
}

export function explainRedirect(redirect: string): string {
  const meant = didYouMean(nearest(redirect, ['scheme', 'loopback']));
  return refusalOf(redirect) ?? `"redirect" must be "scheme", "loopback" or a whole redirect URI.${meant}`;
}
