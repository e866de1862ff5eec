import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { meantAddress, shortAddress } from './address.ts';
import { draftOf, toRequest } from './draft.ts';
import { queryOf, withQuery } from './query.ts';

const draft = (change) => ({ ...draftOf(), url: 'files', ...change });

test('the query’s rows are read from the URL, and an edit leaves the other rows as they were typed', () => {
  const url = "files?sig=%7e+'&flag&q=old#top";
  const pairs = queryOf(url);
  expect(pairs).toEqual([
    ['sig', "~ '"],
    ['flag', ''],
    ['q', 'old'],
  ]);
  const edited = withQuery(url, pairs.with(2, ['q', 'a b&c+d/文']));
  expect(edited).toBe("files?sig=%7e+'&flag&q=a%20b%26c%2Bd/%E6%96%87#top");
  expect(toRequest(draft({ url: ` ${edited} ` })).url).toBe(edited.slice(0, -4));
  expect(withQuery(url, [])).toBe('files#top');
});

test('whatever is typed into the query’s rows is read back unchanged', async () => {
  const text = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.string({ unit: fc.constantFrom(...'%+&=#? 2'.split('')) }),
  );
  const pairs = fc.array(fc.tuple(text, text), { minLength: 2 });
  await fc.assert(
    fc.property(pairs, (typed) => {
      expect(queryOf(withQuery('a?b=c', typed))).toEqual(typed);
    }),
    { seed: 3 },
  );
});

test.each([
  ['/me', 'https://api.example/v1/me'],
  ['/me?a=1', 'https://api.example/v1/me?a=1'],
  ['https://api.example/me', undefined],
  ['v1/me', 'https://api.example/v1/me'],
  ['api.example/v1/me', 'https://api.example/v1/me'],
  ['http://api.example/v1/me', 'https://api.example/v1/me'],
  ['me', undefined],
  ['/v1/me', undefined],
  ['https://elsewhere.example/me', undefined],
])('by %s under a base of /v1 the person meant %s', (typed, meant) => {
  expect(meantAddress(typed, ['https://api.example/v1'])).toBe(meant);
});

test('a path that begins as the base does is not put under the base again', () => {
  expect(meantAddress('/api/forgejo/v1/version', ['https://git.example/api/v1/'])).toBeUndefined();
});

test.each([
  ['https://api.example/v1/me?a=1', 'me?a=1'],
  ['https://api.example/v1/', 'https://api.example/v1/'],
  ['https://api.example/v10/me', 'https://api.example/v10/me'],
  ['/v1/me', '/v1/me'],
])('%s is shown as %s', (typed, shown) =>
  expect(shortAddress(typed, ['https://api.example/v1'])).toBe(shown),
);

test('joins headers of one name', () => {
  expect(
    toRequest(
      draft({
        headers: [
          ['Accept', 'a'],
          [' accept ', 'b'],
        ],
      }),
    ).headers,
  ).toEqual({ accept: 'a, b' });
});

test('gives a body a type unless the user has', () => {
  const post = (change) =>
    toRequest(draft({ method: 'POST', body: '{}', ...change })).headers['content-type'];
  expect(post({})).toBe('application/json');
  for (const body of ['hello', 'aGk=', 'aA==', 'let a=1', 'a=1\nb=2'])
    expect(post({ body })).toBe('text/plain; charset=utf-8');
  for (const body of ['a=1&b=2', 'tags[]=a b&empty='])
    expect(post({ body })).toBe('application/x-www-form-urlencoded');
  expect(post({ headers: [['Content-Type', 'text/csv']] })).toBe('text/csv');
});

test('sends the typed body with neither a GET nor an upload', () => {
  expect(toRequest(draft({ body: '{}' }))).toEqual({ method: 'GET', url: 'files', headers: {} });
  expect(toRequest(draft({ method: 'PUT', body: '{}' }), false)).toEqual({
    method: 'PUT',
    url: 'files',
    headers: {},
  });
});
