import path from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkProvidersFile } from './check.ts';
import { parseProviders } from './parse.ts';
import { scratchFile } from '../../testing/scratch.ts';

const entry = (id: string, more = '') =>
  `{ "id": "${id}", "issuer": "https://id.example", "clientId": "c"${more} }`;
const listing = (...entries: string[]) => `{\n  "providers": [\n    ${entries.join(',\n    ')}\n  ]\n}\n`;
const check = (content?: string | Uint8Array) => checkProvidersFile(scratchFile(content), 'com.example.app');
const idsIn = (text: string) => parseProviders(text).entries.map(({ settings }) => settings.id);
const sample = listing(entry('a', ', "name": "Café 文 🙂", "clientSecret": "hunter2"'));

test('prints the resolved providers with their redirect URIs, and no secret', () => {
  const { exitCode, stdout, stderr } = check(sample);
  expect([exitCode, stderr]).toEqual([0, '']);
  expect(JSON.parse(stdout).providers).toMatchObject([
    { id: 'a', name: 'Café 文 🙂', redirectUri: 'com.example.app:/oauth/callback/a' },
  ]);
  expect(stdout).not.toContain('hunter2');
});

test.each([
  ['a byte-order mark', `\ufeff${sample}`],
  ['UTF-16', Buffer.from(`\ufeff${sample}`, 'utf16le')],
  ['UTF-16 with no mark', Buffer.from(sample, 'utf16le')],
  ['big-endian UTF-16', Buffer.from(`\ufeff${sample}`, 'utf16le').swap16()],
  ['CRLF', sample.replaceAll('\n', '\r\n')],
  ['comments', `// mine\n${sample.replace('[', '[ /* one */')}`],
  ['a comment in a code page', Buffer.concat([Buffer.from('// caf\xe9\n', 'latin1'), Buffer.from(sample)])],
  ['trailing commas', sample.replace(' }', ', },').replace(']', '],')],
  ['a $schema', sample.replace('{', '{ "$schema": "providers.schema.json",')],
])('reads a file with %s the same', (_name, content) => {
  expect(check(content)).toEqual(check(sample));
});

test.each(['', ' \n', '// none yet', '{}', '{ "providers": [] }'])(
  '%j holds no provider and no fault',
  (text) => {
    expect(check(text)).toMatchObject({ exitCode: 0, stdout: '{\n  "providers": []\n}\n' });
  },
);

test.each([
  [
    listing(entry('a'), entry('b', ',\r\n"scope": "x"')),
    ':5:1: Provider "b": "scope" is not a setting. Did you mean "scopes"?',
  ],
  [
    listing(entry('a', ',\n"apis": ["https://a.example",\n"ftp://b"]')),
    ':5:1: Provider "a": "apis" starts with ftp:',
  ],
  [listing(entry('a'), entry('a')), ':4:7: Provider "a": Another provider has the id "a"'],
  [listing(entry('a', ', "clientId": "d"')), '"clientId" is given twice'],
  [listing('7'), ':3:5: Provider 1: A provider must be an object'],
  [listing(entry('a', ' "name": "x"')), 'A comma is missing'],
  [listing(entry('a', ', "name": “x”')), 'Use straight double quotes'],
  [listing(entry('a', ',\u00a0"name": "x"')), 'invisible character'],
  [listing(entry('a', ', "clientSecret": hunter2')), 'This is not JSON'],
  [Buffer.from(listing(entry('a', ', "name": "caf\xe9"')), 'latin1'), 'Save the file as UTF-8'],
  [Buffer.from(listing(entry('a', ', "name": "\x95\x5c "')), 'latin1'), 'Save the file as UTF-8'],
  [`${listing()}\`\`\``, 'Remove the ``` lines'],
  [Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), 'Save the file as UTF-8'],
  ['{ "provider": [] }', 'Did you mean "providers"?'],
  [`[${entry('a')}]`, 'The file must be { "providers"'],
  [entry('a'), 'A provider goes in the list "providers"'],
  [listing(...Array(1001).fill('{}')), 'over 1,000 providers'],
  [undefined, 'There is no such file'],
])('names fault %# and its place', (content, words) => {
  const { exitCode, stdout, stderr } = check(content);
  expect([exitCode, stdout]).toEqual([1, '']);
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(words)]);
  expect(stderr).not.toContain('hunter2');
});

test('a file full of faults shows the first 100, and its good entries still load', () => {
  const bad = Array.from({ length: 999 }, (_, index) => entry(`p${index}`, ', "scope": "x"'));
  const { entries, faults } = parseProviders(listing(...bad, entry('good')));
  expect(entries).toMatchObject([{ index: 999 }]);
  expect(faults.map(({ line }) => line)).toEqual(Array.from({ length: 100 }, (_, index) => index + 3));
});

test('a folder is named as one', () => {
  expect(checkProvidersFile(path.dirname(scratchFile()), 's').stderr).toContain('This is a folder');
});

test('1 MiB is read, and a byte more is refused', () => {
  expect(check(listing().padEnd(2 ** 20)).exitCode).toBe(0);
  expect(check(listing().padEnd(2 ** 20 + 1)).stderr).toContain('over 1 MiB');
});

test('32 levels are read, and deeper ones are refused however many there are', () => {
  const nested = (levels: number) => `{ "$schema": ${'['.repeat(levels - 1)}${']'.repeat(levels - 1)} }`;
  expect(check(nested(32)).exitCode).toBe(0);
  for (const text of [nested(33), '['.repeat(900_000), '[},'.repeat(300_000)]) {
    expect(check(text).stderr).toContain('nested deeper than 32');
  }
});

test.each([
  ['an unknown key', entry('b', ', "x": 1')],
  ['a missing comma', entry('b', ' "dpop": true')],
  ['a brace that closes it early', entry('b', ' }, "dpop": true')],
])('an entry with %s is left out, and hides no other', (_name, bad) => {
  expect(idsIn(listing(entry('a'), bad, entry('c')))).toEqual(['a', 'c']);
});

test('one slip in the punctuation never loads a provider with settings that were not written', async () => {
  const text = listing(
    entry('a', ', "par": true'),
    entry('b', ', "endpoints": { "jwks": "https://k.example" }, "dpop": true'),
  );
  const written = parseProviders(text).entries.map(({ settings }) => settings);
  const places = [...text.matchAll(/[{}[\],]|":/g)].map(({ index }) => index);
  const slip = fc.constantFrom('', '{', '}', '[', ']', ',', '"', ':');
  await fc.assert(
    fc.property(fc.constantFrom(...places), slip, fc.nat(1), (at, character, removed) => {
      const { entries, faults } = parseProviders(text.slice(0, at) + character + text.slice(at + removed));
      for (const { settings } of faults.length > 0 ? entries : []) expect(written).toContainEqual(settings);
      expect(entries.length === 2 || faults.length > 0).toBe(true);
    }),
    { seed: 5, numRuns: 600 },
  );
});
