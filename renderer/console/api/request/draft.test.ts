import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { meantAddress } from './address.ts';
import { draftOf, parseDraft, toRequest } from './draft.ts';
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
  ['https://api.example/me', 'https://api.example/v1/me'],
  ['v1/me', 'https://api.example/v1/me'],
  ['api.example/v1/me', 'https://api.example/v1/me'],
  ['http://api.example/v1/me', 'https://api.example/v1/me'],
  ['me', undefined],
  ['/v1/me', undefined],
  ['https://elsewhere.example/me', undefined],
])('by %s under a base of /v1 the person meant %s', (typed, meant) => {
  expect(meantAddress(typed, ['https://api.example/v1'])).toBe(meant);
});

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
  expect(post({ body: 'hello' })).toBe('text/plain; charset=utf-8');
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

test('takes only a whole draft back from a sign-in, also one whose query is apart from its URL', () => {
  expect(parseDraft(draft({ query: [['a', 'b']] }))).toEqual(draft({ url: 'files?a=b' }));
  for (const other of [undefined, {}, draft({ url: 1 }), draft({ headers: [['a']] })])
    expect(parseDraft(other)).toBeUndefined();
});
