import { randomBytes } from 'node:crypto';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { spellings } from '../testing/echoes.ts';
import { Redactor } from './redactor.ts';

const seeded = { seed: 4, numRuns: 1500 };
const stars = (text: string) => '*'.repeat(text.length);
const newToken = (bytes = 32) => randomBytes(bytes).toString('base64url');
const token = 'ab/cd+ef~gh==';

function knowing(...secrets: string[]) {
  const redactor = new Redactor();
  redactor.learn(secrets);
  return redactor;
}

function streamed(redactor: Redactor, text: string, sizes: number[]): string {
  const [whole, stream, parts] = [Buffer.from(text), redactor.stream(), [] as Uint8Array[]];
  for (let at = 0; at < whole.length;)
    parts.push(Buffer.from(stream.push(whole.subarray(at, (at += sizes[parts.length % sizes.length]!)))));
  return Buffer.concat([...parts, stream.end()]).toString();
}

describe('an echo', () => {
  const unit = fc.constantFrom(...Array.from('abcdefuxzABFZ0123456789-._~+/= '));
  const tokens = fc
    .string({ unit, minLength: 12, maxLength: 70, size: 'max' })
    .filter((each) => new Set(each).size > 8);
  const around = fc.constantFrom('', '"', ' é ', '\n', '?q=', '%22', '&quot;', '\\"', '\\n', 'x'.repeat(99));
  const sizes = fc.array(fc.integer({ min: 1, max: 90 }), { minLength: 1 });

  test('is found in any mix of escapes, nested too, wherever chunks divide it', async () => {
    await fc.assert(
      fc.property(tokens, spellings, around, around, sizes, (secret, spell, before, after, chunkSizes) => {
        const redactor = knowing(newToken(), secret);
        const echo = spell(secret);
        const [text, starred] = [echo, stars(echo)].map((middle) => before + middle + after);
        expect(redactor.stars(text!)).toBe(starred);
        expect(redactor.text(text!)).toBe(`${before}[hidden]${after}`);
        expect(streamed(redactor, text!, chunkSizes)).toBe(starred);
      }),
      seeded,
    );
  });

  test('of a secret that has escapes, quotes or spaces of its own is found', async () => {
    const secrets = fc.string({ minLength: 8, maxLength: 30 }).map((middle) => `Start${middle}End.`);
    await fc.assert(
      fc.property(secrets, spellings, sizes, (secret, spell, chunkSizes) => {
        const echo = spell(secret);
        expect(streamed(knowing(secret), `é${echo}é`, chunkSizes)).toBe(`é${stars(echo)}é`);
      }),
      seeded,
    );
  });

  const everyCharacter = (escape: (hex: string) => string) => (text: string) =>
    text.replace(/./g, (character) => escape(character.charCodeAt(0).toString(16)));
  const [percent, unicode] = [everyCharacter((hex) => `%${hex}`), everyCharacter((hex) => `\\u00${hex}`)];

  test.each([
    ['a space for its plus', 'ab/cd ef~gh=='],
    ['another case, as in a host name', token.toUpperCase()],
    ['every character escaped, three times', percent(percent(percent(token)))],
    ['every character escaped in JSON, twice', unicode(unicode(token))],
    ['that in a JSON string', JSON.stringify(unicode(token)).slice(1, -1)],
  ])('is found with %s', (_, echo) => expect(knowing(token).stars(`"${echo}"`)).toBe(`"${stars(echo)}"`));

  test('is found after a percent sign that makes its start look like an escape', () => {
    expect(knowing(token).text(encodeURIComponent(`100%${token}`))).toBe('100[hidden]');
  });

  test('of a token of 34,000 characters is found, as is each of 100 that share their ends', () => {
    const tokens = Array.from({ length: 100 }, () => `${'a'.repeat(6000)}${newToken()}/${'z'.repeat(6000)}`);
    tokens.push(randomBytes(25_500).toString('base64'));
    const redactor = knowing(...tokens);
    for (const each of [tokens[0]!, tokens[57]!, tokens[100]!])
      expect(redactor.text(`<${encodeURIComponent(each)}>`)).toBe('<[hidden]>');
  });

  test('is found across chunks at eight times the length of its secret', () => {
    const secret = newToken(3000);
    const echo = everyCharacter((hex) => `&#x00${hex};`)(secret);
    expect(streamed(knowing(secret), echo, [echo.length - 1])).toBe('*'.repeat(8 * secret.length));
  });

  test('is hidden whole though another secret is its start', () => {
    const [start, rest] = [newToken(), newToken()];
    expect(streamed(knowing(start, start + rest), start + rest, [50])).toBe(stars(start + rest));
  });

  test('leaves a part of a token alone', () => {
    for (const part of [token.slice(1), token.slice(0, -1), token.replace('e', 'x')])
      expect(knowing(token).text(`-${part}-`)).toBe(`-${part}-`);
  });
});

test('bytes with no secret pass unchanged, and each event of a stream at once', async () => {
  const redactor = knowing(token, ...Array.from({ length: 100 }, () => newToken()));
  const pieces = fc.array(fc.constantFrom('%', '2', 'F', '\\', 'u00', '&', '#', 'amp;', 'ab/c', ' ', 'é'));
  await fc.assert(
    fc.property(pieces, fc.constantFrom('\n', '\n\n', '"}\r\n'), (words, end) => {
      const event = words.join('') + end;
      expect(Buffer.from(redactor.stream().push(Buffer.from(event))).toString()).toBe(event);
      expect(streamed(redactor, words.join(''), [3])).toBe(words.join(''));
    }),
    seeded,
  );
});

test('plain data is redacted at any depth, and what is clean stays the same object', () => {
  const clean = { list: [1, null, NaN, 'some words'] };
  const result = knowing(token).value({ clean, [token]: [{ token, bytes: Buffer.from(token) }] });
  expect(result).toEqual({ clean, '[hidden]': [{ token: '[hidden]', bytes: Buffer.from(stars(token)) }] });
  expect(result.clean).toBe(clean);
});

test("a client secret that is a word is hidden in a provider's words, and stays in data", () => {
  const redactor = new Redactor();
  redactor.learnClientSecret('keycloak');
  expect(redactor.quotation('bad secret k%65ycloak')).toBe('bad secret [hidden]');
  expect(redactor.value({ id: 'keycloak' })).toEqual({ id: 'keycloak' });
});

test('old secrets are forgotten, but not those of the vault or of a response that is under way', () => {
  const [stored, old, sent] = [newToken(), newToken(), newToken()];
  const redactor = new Redactor();
  redactor.follow(new Map([['id', { tokens: { access: stored }, person: { value: 'ordinary words' } }]]));
  redactor.learn([old, sent]);
  const stream = redactor.stream([sent]);
  const later = Array.from({ length: 2500 }, () => newToken());
  for (const each of later) redactor.learn([each]);
  const found = [stored, later[1500]!, old, sent, 'ordinary words'].map((each) => redactor.foundIn(each));
  expect(found).toEqual([true, true, false, false, false]);
  expect(Buffer.from(stream.push(Buffer.from(`${sent}\n`))).toString()).toBe(`${stars(sent)}\n`);
});
