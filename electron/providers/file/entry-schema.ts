// Reads an entry beside the table of settings: each value as people type it, then by its type's schema.
import * as v from 'valibot';
import { plainText } from '../../../shared/plain-text.ts';
import type { Entry } from '../../../shared/provider-entry.ts';
import { providerSettings } from '../../../shared/provider-settings.ts';
import type { Setting, ValueType } from '../../../shared/setting.ts';
import { isObject } from '../request.ts';
import { didYouMean, nearest, refusalOf, unknownKey, type Fault, type Path } from './entry-faults.ts';
import { spelt } from './entry-spelling.ts';

// Every message completes a sentence that starts with the key. None repeats the value, which may be a secret.

const string = v.string('must be text in quotes');
const short = v.pipe(string, v.maxLength(2048, 'must be at most 2,048 characters'));
const matching = (pattern: RegExp, message: string) => v.pipe(short, v.regex(pattern, message));
const text = matching(/^[^\x00-\x1f\x7f]*$/, 'must be one line, with no tab or control character');
/** This is the syntax of a scope token (RFC 6749 §3.3). */
const word = matching(/^[\x21\x23-\x5b\x5d-\x7e]+$/, 'must be ASCII without quotes or backslashes');
const headerName = matching(/^[\w!#$%&'*+.^`|~-]+$/, 'is not the name of a header');
const headerValue = matching(/^[\x20-\x7e]*$/, 'must be one line of ASCII');
const numeral = v.pipe(v.number(), v.safeInteger('has too many digits for a number; put it in quotes'));
const asText = (...options: v.GenericSchema[]) =>
  v.pipe(v.union([text, numeral, ...options], 'must be one line of text in quotes'), v.transform(String));

const notObject = 'must be an object in { }';
const notTexts = 'must be a list of text in quotes';
const notApis = 'must be a list of URLs in quotes, or of objects with "url" and "token"';
const map = (key: v.GenericSchema<string>, value: v.GenericSchema) =>
  v.pipe(v.record(key, value, notObject), v.maxEntries(100, 'must have at most 100 keys'));
const list = (item: v.GenericSchema, message = 'must be a list in [ ]') =>
  v.pipe(v.array(item, message), v.maxLength(100, 'must have at most 100 items'));
const range = 'must be HTTP statuses from 400 to 599';

export const schemas: Record<ValueType, v.GenericSchema> = {
  id: matching(/^[A-Za-z0-9][\w.-]{0,63}$/, 'must be 1 to 64 letters, digits, dots, hyphens or underscores'),
  text,
  address: text,
  secret: v.pipe(string, v.maxLength(16_384, 'must be at most 16,384 characters')),
  body: string,
  word,
  path: matching(/^[^.\s]+(\.[^.\s]+)*$/, 'must be a dotted path, such as "data.tokens"'),
  headerName,
  headerValue,
  textOrNumber: asText(),
  flag: v.boolean('must be true or false'),
  seconds: v.pipe(
    v.number('must be a number of seconds'),
    v.safeInteger('must be a whole number of seconds'),
    v.minValue(0, 'must not be negative'),
  ),
  statuses: list(v.pipe(v.number(range), v.integer(range), v.minValue(400, range), v.maxValue(599, range))),
  scopes: list(word, notTexts),
  words: list(word, notTexts),
  texts: list(text, notTexts),
  paths: list(text, notTexts),
  parameters: map(text, asText(v.boolean())),
  headers: map(headerName, headerValue),
  scopeMap: map(text, v.union([list(text), text], notTexts)),
};

/** `presetKeys` may be suggested for an unknown key. Suggestions take time, so `explain` turns them off. */
export function readEntry(
  written: Record<string, unknown>,
  presetKeys: string[],
  explain: boolean,
): { entry?: Entry; faults: Fault[] } {
  const faults: Fault[] = [];

  function refuse(path: Path, words: string, advice = ''): void {
    const name = plainText(path.filter((step) => typeof step === 'string').join('.'), 80);
    faults.push({ path, message: `"${name}" ${words}.${advice}` });
  }

  function check(schema: v.GenericSchema, value: unknown, path: Path): unknown {
    const { output, issues = [] } = v.safeParse(schema, value, { abortPipeEarly: true });
    for (const issue of issues) {
      refuse([...path, ...(issue.path ?? []).map(({ key }) => key as string | number)], issue.message);
    }
    return issues.length > 0 ? undefined : output;
  }

  function readChoice(options: string[], value: unknown, path: Path): unknown {
    const given = typeof value === 'string' ? value : '';
    const chosen = options.find((option) => option.toLowerCase() === given.toLowerCase());
    if (chosen !== undefined) return chosen;
    const refusal = path.join() === 'grant' && refusalOf(value);
    const listed = options.map((option) => `"${option}"`).join(', ');
    if (refusal) faults.push({ path, message: refusal });
    else refuse(path, `must be one of ${listed}`, didYouMean(nearest(given, options)));
    return undefined;
  }

  function readObject(keys: Record<string, Setting>, value: unknown, path: Path): unknown {
    if (!isObject(value)) return refuse(path, notObject);
    const known = [...Object.keys(keys), ...(path.length === 0 ? presetKeys : [])];
    const unknown = Object.keys(value)
      .filter((key) => !Object.hasOwn(keys, key))
      .slice(0, 100)
      .map((key) => (explain ? unknownKey([...path, key], value[key], known) : { path, message: '' }));
    faults.push(...unknown);
    const values: Record<string, unknown> = {};
    for (const [key, setting] of Object.entries(keys)) {
      // A key that is missing because it was misspelt is one fault, not two.
      const misspelt = unknown.some(({ message }) => message.endsWith(didYouMean(key)));
      if (value[key] !== undefined) values[key] = read(setting, value[key], [...path, key]);
      else if (setting.required && !misspelt) refuse([...path, key], 'is missing');
    }
    return values;
  }

  function read({ type, keys = {}, choices = {} }: Setting, given: unknown, path: Path): unknown {
    const value = spelt(type, given);
    if (type === 'choice') return readChoice(Object.keys(choices), value, path);
    if (type === 'object') return readObject(keys, value, path);
    if (type !== 'objects' && type !== 'apis') return check(schemas[type], value, path);
    const items = check(list(v.unknown(), type === 'apis' ? notApis : undefined), value, path);
    return (items as unknown[] | undefined)?.map((item, index) => {
      if (type === 'objects' || isObject(item)) return readObject(keys, item, [...path, index]);
      if (typeof item !== 'string') return refuse([...path, index], notApis);
      return check(text, spelt('address', item), [...path, index]);
    });
  }

  const entry = readObject(providerSettings, written, []) as Entry;
  return faults.length > 0 ? { faults } : { entry, faults };
}
