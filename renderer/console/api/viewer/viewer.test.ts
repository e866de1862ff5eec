import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { blockLines, blockStarts, nextLine, reveal, toggle, unfolded, visibleLine } from './folding.ts';
import { hexLines, jsonLines, longestLine, textLines } from './lines.ts';
import { findAll, patternFor } from './search.ts';
import { inSlices } from './slices.ts';
import { pathAt, valueAt } from './structure.ts';
import { linkAt, tokensOf } from './tokens.ts';

const json = (text) => inSlices(jsonLines(text));
const textsOf = (lines) => Array.from(lines.roles, (_, line) => lines.text(line));
const links = { resolve: (text) => URL.parse(text, 'https://api.example/')?.href };

test('formats any JSON as JSON.stringify would, and each line’s path leads to its value', async () => {
  await fc.assert(
    fc.asyncProperty(
      fc.jsonValue({ stringUnit: 'binary' }),
      fc.constantFrom('', '\t'),
      async (made, indent) => {
        const value = JSON.parse(JSON.stringify(made));
        const lines = await json(JSON.stringify(value, null, indent));
        const shown = textsOf(lines).map((text, line) => '  '.repeat(lines.depths[line]) + text);
        expect(shown.join('\n')).toBe(JSON.stringify(value, null, 2));
        for (const line of shown.keys()) {
          expect(
            tokensOf(lines, line, links)
              .map(({ text }) => text)
              .join(''),
          ).toBe(lines.text(line));
          const steps = [...pathAt(lines, line).matchAll(/\.(\w+)|\[(\d+|"(?:[^"\\]|\\.)*")\]/gs)];
          const found = steps.reduce((inner, [, name, key]) => inner[name ?? JSON.parse(key)], value);
          expect(typeof found === 'string' ? valueAt(lines, line) : JSON.parse(valueAt(lines, line))).toEqual(
            found,
          );
        }
      },
    ),
    { seed: 7, numRuns: 300 },
  );
});

test('tells keys from values, keeps every digit, and finds links', async () => {
  const lines = await json('{"id" :12345678901234567890,"a":"see https://b.example/c.","next":"/p?q=a b"}');
  expect(tokensOf(lines, 1, links).filter(({ kind }) => kind)).toEqual([
    { kind: 'key', text: '"id"' },
    { kind: 'number', text: '12345678901234567890' },
  ]);
  expect([1, 2, 3].map((line) => linkAt(lines, line, links))).toEqual([
    undefined,
    'https://b.example/c',
    'https://api.example/p?q=a%20b',
  ]);
});

test('a long value is broken between characters, and is copied and followed whole', async () => {
  const value = `https://api.example/?t=${'😀'.repeat(3000)}`;
  const lines = await json(JSON.stringify([value, 1]));
  expect(textsOf(lines).join('')).toBe(`["${value}",1]`);
  expect(textsOf(lines).every((text) => text.isWellFormed() && text.length <= longestLine + 1)).toBe(true);
  expect([valueAt(lines, 2), pathAt(lines, 2), pathAt(lines, lines.roles.length - 2)]).toEqual([
    value,
    '$[0]',
    '$[1]',
  ]);
  expect(linkAt(lines, 1, links)).toBe(new URL(value).href);
});

test.each(['[', ']', '"', '{"a":', '{}\n'])('100,001 of %s are not taken for JSON', async (piece) => {
  expect(await json(piece.repeat(100_001))).toBeUndefined();
});

test('text has any line ends, and bytes have a dump', async () => {
  expect(textsOf(await inSlices(textLines('a\r\nb\n\nc\rd\n')))).toEqual(['a', 'b', '', 'c', 'd']);
  expect(textsOf(hexLines(Buffer.from('0123456789abcdef\xff\0A', 'latin1')))[1]).toMatch(
    /^00000010 {2}ff 00 41 +\.\.A$/,
  );
});

test('a fold hides its lines until one of them is revealed', async () => {
  const lines = await json('{"a":{"b":[1]},"c":[2]}');
  function visible(folds) {
    const texts = [];
    for (let line = 0; line < lines.roles.length; line = nextLine(lines, folds, line))
      texts.push(lines.text(line));
    return texts.join('');
  }
  const folds = toggle({ ...unfolded, depth: 1 }, 2);
  expect(visible(folds)).toBe('{"a": {"c": [}');
  expect([3, 4, 5, 6, 9].map((line) => visibleLine(lines, folds, line))).toEqual([1, 1, 1, 6, 9]);
  expect(visible(reveal(lines, folds, 3))).toBe('{"a": {"b": [1]},"c": [}');

  const rows = await json(JSON.stringify(Array(200).fill([1])));
  expect(blockStarts(rows, { ...unfolded, depth: 1 })[1]).toBe(1 + (blockLines - 1) * 3);
});

test('finds each match once, in any case, as the text is shown', async () => {
  const source = '{"Id":7,"x":"a.b"} '.repeat(30_000);
  const count = async (query) => (await inSlices(findAll(source, patternFor(query, 'json')))).length;
  expect([await count('"id": 7'), await count('A.B'), await count('a.*')]).toEqual([30_000, 30_000, 0]);
  expect(await inSlices(findAll('a'.repeat(600_000), patternFor('aaa', 'text')))).toHaveLength(200_000);
});
