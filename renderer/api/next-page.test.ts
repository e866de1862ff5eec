import { expect, test } from 'vitest';
import { nextPage } from './next-page.ts';

const base = 'https://api.example/v1/';
const after = (page) => nextPage({ url: 'files?page=1', base, json: undefined, ...page });

test.each([
  [
    '<https://api.example/v1/a?p=0>; rel="prev", <https://api.example/v1/a?p=2,3>; rel="next"',
    `${base}a?p=2,3`,
  ],
  ['<?page=2>; title="a, <b>"; REL=Next', `${base}files?page=2`],
  ['</v1/z>; rel="last next"', `${base}z`],
  ['</v1/z>; rel="next-archive"', undefined],
])('the Link header %s leads to %s', (link, expected) => expect(after({ link })).toBe(expected));

test.each([
  { '@odata.nextLink': `${base}n` },
  { next: `${base}n` },
  { next_href: '/v1/n' },
  { paging: { next: `${base}n` } },
  { _links: { next: { href: `${base}n` } } },
  {
    links: [
      { rel: 'self', href: '/v1/s' },
      { rel: 'next', href: '/v1/n' },
    ],
  },
])('follows the link in %j', (json) => expect(after({ json })).toBe(`${base}n`));

test('swaps the page token and leaves the rest of the query as it was typed', () => {
  expect(after({ url: "files?q=a%20'b'&pageToken=old", json: { nextPageToken: 'x+y=' } })).toBe(
    "files?q=a%20'b'&pageToken=x%2By%3D",
  );
  expect(after({ url: 'files', json: { nextPageToken: 't' } })).toBe('files?pageToken=t');
});

test.each([{ next: null }, { next: 2 }, { next: 'Tuesday' }, { next: 'javascript:alert(1)' }, [], null])(
  'finds no next page in %j',
  (json) => expect(after({ json })).toBeUndefined(),
);
