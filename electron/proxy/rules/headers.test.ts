import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readStepUp } from '../request/step-up.ts';
import { offeredName, safeName } from '../files/file-name.ts';
import { checkHeaders, checkMethod } from './headers.ts';

const seeded = { seed: 4, numRuns: 1000 };
const outcome = (check) => {
  try {
    return check();
  } catch (error) {
    return error.code;
  }
};
const check = (headers) => outcome(() => checkHeaders(headers, 'x-api-token'));

describe("the window's headers", () => {
  test('may hold a placeholder for the token, if the call says so', () => {
    const given = { Authorization: 'a', X_Api_Token: 'b', accept: 'c' };
    expect(checkHeaders(given, 'x-api-token', true)).toEqual({ accept: 'c' });
  });

  const reserved = [
    'authorization dpop cookie host x-api-token connection keep-alive te trailer transfer-encoding upgrade',
    'proxy-authorization content-length accept-encoding x-forwarded-host x-original-url sec-fetch-mode',
  ].flatMap((line) => line.split(' '));

  test('a reserved one is refused in any case, and with any separator', async () => {
    const spelling = fc
      .constantFrom(...reserved)
      .chain((name) =>
        fc.tuple(
          ...Array.from(name, (c) =>
            c === '-' ? fc.constantFrom('-', '_', '.') : fc.constantFrom(c, c.toUpperCase()),
          ),
        ),
      );
    await fc.assert(
      fc.property(spelling, (letters) => check({ accept: '*/*', [letters.join('')]: 'x' }) === 'not_allowed'),
      seeded,
    );
  });

  test('whatever passes is one well-formed line, and not reserved', async () => {
    const text = (...more) =>
      fc
        .array(fc.constantFrom('a', 'a', 'B', 'B', '-', ' ', ':', '\r', '\n', '\0', '文', ...more), {
          maxLength: 3,
        })
        .map((parts) => parts.join(''));
    let passed = 0;
    await fc.assert(
      fc.property(text('Host', 'cookie'), text('\t'), (name, value) => {
        const result = check({ [name]: value });
        if (result === 'not_allowed' || result === 'invalid_input') return;
        passed++;
        const [[kept, keptValue]] = Object.entries(result);
        expect(`${kept}: ${keptValue}`).toMatch(/^[a-z-]+: [^\r\n\0]*$/);
        expect(reserved).not.toContain(kept);
      }),
      seeded,
    );
    expect(passed).toBeGreaterThan(50);
  });

  test('ordinary ones pass, in lower case', () => {
    expect(check({ 'If-Match': ' "a" ', Prefer: 'a', prefer: 'b', 'X-Name': '文' })).toEqual({
      'if-match': '"a"',
      prefer: 'a, b',
      'x-name': '文',
    });
  });

  test('neither the method nor an override of it can be TRACE or CONNECT', () => {
    for (const method of ['TRACE', 'trace', 'TRACK', 'CONNECT', 'GET /', '']) {
      expect(outcome(() => checkMethod(method))).toBe('not_allowed');
      expect(check({ X_HTTP_Method_Override: method })).toBe('not_allowed');
    }
    expect(check({ 'X-HTTP-Method': 'MERGE' })).toEqual({ 'x-http-method': 'MERGE' });
  });

  test('more than 64 KiB of them is too large', () => {
    expect(check(Object.fromEntries(Array.from('abcde', (name) => [name, 'x'.repeat(16_000)])))).toBe(
      'too_large',
    );
  });
});

describe('a challenge', () => {
  test.each([
    [403, 'Bearer error="insufficient_scope", scope="a b"', { scopes: ['a', 'b'] }],
    [401, 'Bearer error=insufficient_scope', {}],
    [
      401,
      'Basic realm="x", DPoP algs="ES256", ERROR="insufficient_user_authentication", acr_values="mfa", max_age=0',
      { acrValues: ['mfa'], maxAge: 0 },
    ],
    [401, 'Bearer error="insufficient_user_authentication", max_age="-1"', { maxAge: 0 }],
    [403, 'Bearer scope="other", DPoP error="insufficient_scope", scope="a \\"b"', { scopes: ['a'] }],
    [401, 'Bearer error="invalid_token", error_description="x, error=insufficient_scope"', undefined],
    [200, 'Bearer error="insufficient_scope"', undefined],
  ])('%i %s', (status, header, stepUp) => expect(readStepUp(status, header)).toEqual(stepUp));
});

describe("a download's name", () => {
  test.each([
    ['attachment; filename="文.txt"', '文.txt'],
    [`attachment; filename="x.txt"; filename*=UTF-8''%E6%96%87.txt`, '文.txt'],
    [`attachment; filename*=iso-8859-1'en'%A3.txt`, '£.txt'],
    ['attachment; filename="a; filename=b.txt"', 'a; filename=b.txt'],
    ['attachment; filename=../../.profile', 'profile'],
    ['attachment; filename="C:\\\\dir\\\\nul.txt"', '_nul.txt'],
    ['attachment; filename="photo\u202egnp.exe"', 'photo_gnp.exe'],
    ['attachment; filename=".."', 'download'],
    [undefined, 'last part.pdf'],
  ])('from %j is %j', (header, name) => {
    expect(safeName(offeredName(header, new URL('https://api.example/a/last%20part.pdf')))).toBe(name);
  });

  test('a long one keeps its extension', () => {
    const name = safeName(`${'文'.repeat(300)}.tar.gz`);
    expect(name).toMatch(/^文+\.tar\.gz$/);
    expect(Buffer.byteLength(name)).toBeLessThanOrEqual(200);
  });
});
