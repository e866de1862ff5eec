// Spells a secret as servers do: with any of the usual escapes, for some or all of its characters, in layers.
import * as fc from 'fast-check';

const hex = (character: string, digits: number) => character.charCodeAt(0).toString(16).padStart(digits, '0');
const entities = { '&': 'amp', '"': 'quot', '<': 'lt', '/': 'sol', '+': 'plus', '=': 'equals', _: 'lowbar' };

/** Each format must escape the character that begins its own escapes, and may escape any other. */
const formats = [
  {
    always: /[%]/,
    ways: (c) => [`%${hex(c, 2)}`, `%${hex(c, 2).toUpperCase()}`, ...(c === ' ' ? ['+'] : [])],
  },
  {
    always: /[\\"]/,
    ways: (c) => [
      `\\u${hex(c, 4)}`,
      `\\u${hex(c, 4).toUpperCase()}`,
      ...('/\\"'.includes(c) ? [`\\${c}`] : []),
    ],
  },
  {
    always: /&/,
    ways: (c) => [`&#${c.charCodeAt(0)};`, `&#x${hex(c, 2)};`, ...(entities[c] ? [`&${entities[c]};`] : [])],
  },
];

const layer = fc.record({
  format: fc.constantFrom(...formats),
  escaped: fc.constantFrom(/[^\w]/, /[^\w]/, /[/=+]/, /[^a-y\d]/i),
  choices: fc.array(fc.nat(11), { minLength: 1, maxLength: 7 }),
});

/** Gives functions that escape a text up to three times over. */
export const spellings = fc.array(layer, { maxLength: 3 }).map((layers) => {
  const spell = (secret: string): string =>
    layers.reduce(
      (text, { format, escaped, choices }) =>
        Array.from(text, (character, at) => {
          const choice = choices[at % choices.length]!;
          if (!format.always.test(character) && !(escaped.test(character) && choice < 9)) return character;
          const ways = format.ways(character);
          return ways[choice % ways.length];
        }).join(''),
      secret,
    );
  return Object.assign(spell, { toString: () => `a/b+c= as ${spell('a/b+c=')}` });
});
