import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { AllowList } from './allow-list.ts';

const seeded = { seed: 4, numRuns: 1500 };
const list = new AllowList(
  ['https://api.example/v1', 'https://files.example:8443/'],
  ['https://api.example/v1/oauth/token', 'https://id.example/revoke?tenant=a'],
);
const kind = (address) => list.judge(address, list.first).kind;

describe('the allow-list', () => {
  test.each([
    ['me?q=a b#top', 'https://api.example/v1/me?q=a%20b'],
    ['', 'https://api.example/v1/'],
    ['/v1', 'https://api.example/v1'],
    ['HTTPS://API.example:443/v1/a/../b', 'https://api.example/v1/b'],
    ['projects/group%2Fname', 'https://api.example/v1/projects/group%2Fname'],
    ['files/100%25 a..b 文.txt', 'https://api.example/v1/files/100%25%20a..b%20%E6%96%87.txt'],
    ['compare/main...next', 'https://api.example/v1/compare/main...next'],
    ['oauth/tokens', 'https://api.example/v1/oauth/tokens'],
    ['https://files.example:8443/any', 'https://files.example:8443/any'],
  ])('admits %j', (address, href) => expect(list.admit(address).href).toBe(href));

  test.each([
    'https://other.example/v1/',
    '//other.example/v1/',
    '\\\\other.example/v1/',
    'https://api.example.other.example/v1/',
    'https://xapi.example/v1/',
    'https://аpi.example/v1/',
    'https://api.example./v1/',
    'https://api.example:444/v1/',
    'https://files.example/',
    'http://api.example/v1/',
    'https://api.example@other.example/v1/',
    'https://user@api.example/v1/',
    'https://:password@api.example/v1/',
    'blob:https://api.example/v1/',
    'wss://api.example/v1/',
    'file:///v1/',
    'data:,x',
    'https://',
    '/v10',
    '/V1/me',
    '/v1%2Fme',
    '/me',
    '../admin',
    '%2e%2E/admin',
    '.\t./admin',
    '..\\admin',
    '..%2fadmin',
    '..%5cadmin',
    '%252e%252e/admin',
    '%25252525252e%25252525252e/admin',
    '..;x/admin',
    '..%20/admin',
    '..%00/admin',
    '%c0%ae%c0%ae/admin',
    '%u002e%u002e/admin',
    '．．／admin',
  ])('refuses %j', (address) => {
    expect(() => list.admit(address)).toThrow(expect.objectContaining({ code: 'not_allowed' }));
  });

  test.each([
    'oauth/token',
    'oauth/token/',
    'oauth/token?x=1',
    'OAuth/TOKEN',
    'oauth//token',
    'oauth/%74oken',
    'oauth%2Ftoken',
    'oauth;a=b/token;c',
    'oauth/token.json',
    'oauth/token/more',
    'oauth/token%20',
    'oauth/token%3Fx',
    'https://id.example./revoke',
  ])('knows %j for a protocol endpoint', (address) => expect(kind(address)).toBe('refused'));

  test('admits an API that is listed beneath a protocol endpoint, but not the endpoint', () => {
    const nested = new AllowList(
      ['https://id.example/', 'https://id.example/oauth/userinfo'],
      ['https://id.example/oauth', 'https://id.example/oauth/token'],
    );
    const kinds = ['oauth/userinfo', 'oauth', 'oauth/token'].map(
      (path) => nested.judge(path, nested.first).kind,
    );
    expect(kinds).toEqual(['inside', 'refused', 'refused']);
  });

  test('tells an account with no APIs what to add', () => {
    expect(() => new AllowList([], []).admit('me')).toThrow(/no APIs.*"apis"/s);
  });

  const pieces = [
    '/',
    '/',
    '/',
    '\\',
    '.',
    '..',
    '%2e',
    '%2f',
    '%5c',
    '%25',
    '2e',
    ';',
    '?',
    '#',
    '@',
    ':',
    '\t',
  ];
  const words = ['v1', 'v10', 'a', 'oauth', 'token', 'https:', 'api.example', 'other.example'];
  const address = fc
    .tuple(
      fc.constantFrom('', 'https://api.example', 'https://api.example/v1/'),
      fc.array(fc.constantFrom(...pieces, ...words), { maxLength: 10 }),
    )
    .map(([start, rest]) => start + rest.join(''));

  test('whatever it admits stays under the base, however often a server decodes it', async () => {
    let admitted = 0;
    await fc.assert(
      fc.property(address, (text) => {
        const verdict = list.judge(text, list.first);
        if (verdict.kind !== 'inside') return;
        admitted++;
        expect(verdict.url.href).toMatch(/^https:\/\/api\.example\/v1($|[/?])/);
        let path = verdict.url.pathname;
        for (let round = 0; round < 4; round++) {
          path = unescape(path);
          const routed = new URL(`https://api.example${path.replace(/;[^/]*/g, '')}`).pathname;
          expect(routed).toMatch(/^\/v1($|\/)/);
          expect(routed).not.toMatch(/^\/v1\/+oauth\/+token\/*$/);
        }
      }),
      seeded,
    );
    expect(admitted).toBeGreaterThan(300);
  });

  test('refuses a protocol endpoint in any mix of case and escapes', async () => {
    const spelt = (letter) => {
      const hex = letter.charCodeAt(0).toString(16);
      return fc.constantFrom(letter, letter.toUpperCase(), `%${hex}`, `%25${hex}`);
    };
    const spellings = fc.tuple(
      ...Array.from('oauth/token', spelt),
      fc.constantFrom('', '/', ';a', '.', '/.'),
    );
    await fc.assert(
      fc.property(spellings, (letters) => kind(letters.join('')) === 'refused'),
      seeded,
    );
  });

  test('admits any ordinary name under the base', async () => {
    const name = fc.string({ unit: 'grapheme', maxLength: 12 }).map((text) => text.replace(/[/\\%]/g, ''));
    await fc.assert(
      fc.property(name, (text) => kind(`files/x${encodeURIComponent(text)}x`) === 'inside'),
      seeded,
    );
  });
});
