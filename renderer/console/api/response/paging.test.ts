import { expect, test } from 'vitest';
import { draftOf } from '../request/draft.ts';
import { pageRequest } from './paging.ts';

const base = 'https://api.example/v1/';
const turn = ({ link, json, ...request }, direction = 'next') =>
  pageRequest(
    { draft: { ...draftOf(), url: 'files?page=1', ...request }, apis: [base], link, json },
    direction,
  );
const after = (page) => turn(page)?.url;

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
  { paging: { next: { after: '2', link: `${base}n` } } },
  { meta: { pagination: { links: { next: `${base}n` } } } },
  { d: { __next: `${base}n` } },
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

test.each([
  { link: '</v1/p>; rel="prev", </v1/n>; rel="next"' },
  { json: { previous: `${base}p`, next: `${base}n` } },
  { json: { _links: { prev: { href: '/v1/p' } } } },
])('finds the previous page in %j', (page) => expect(turn(page, 'previous').url).toBe(`${base}p`));

test.each([
  ['files', { NextToken: 't' }, 'files?NextToken=t'],
  ['files', { nextToken: 't' }, 'files?nextToken=t'],
  ['files?pagination_token=s', { meta: { next_token: 't' } }, 'files?pagination_token=t'],
  ['files?cursor=c', { next_cursor: 'c' }, undefined],
  ['files', { next_cursor: '0' }, undefined],
  ['files', { meta: { has_more: false }, links: { next: `${base}n` } }, undefined],
  ['files', { next: `${base}files` }, undefined],
])('after %s, the response %j leads to %s', (url, json, expected) =>
  expect(after({ url, json })).toBe(expected),
);

const search = { method: 'POST', url: 'search' };
const more = { has_more: true, next_cursor: 'c2' };

test.each([
  ['{"id": 9007199254740993, "start_cursor": null}', more, '{"id": 9007199254740993, "start_cursor": "c2"}'],
  ['{"page":{"cursor":"c1"}}', more, '{"page":{"cursor":"c2"}}'],
  ['{"filter":{"cursor":"x"},"cursor":null}', more, '{"filter":{"cursor":"x"},"cursor":"c2"}'],
  ['{"NextToken":"s"}', { NextToken: 't' }, '{"NextToken":"t"}'],
  ['q=a+b&cursor=', more, 'q=a+b&cursor=c2'],
  ['{"q":1}', { nextPageToken: 't' }, '{"q":1,"pageToken": "t"}'],
  [
    '{"query":"query($c: String) { repos(after: $c) { id } }","variables":{"c":null}}',
    { data: { repos: { pageInfo: { hasNextPage: true, endCursor: 'e' } } } },
    '{"query":"query($c: String) { repos(after: $c) { id } }","variables":{"c":"e"}}',
  ],
])('the page after a POST of %s is a POST with the cursor in its body', (body, json, expected) => {
  const headers = [
    ['Accept', 'a'],
    ['Idempotency-Key', 'k'],
  ];
  expect(turn({ ...search, headers, body, json })).toEqual({
    ...search,
    headers: [headers[0]],
    body: expected,
  });
});

test('a POST that has its cursor in the query keeps it there', () => {
  expect(turn({ ...search, url: 'search?cursor=c1', body: '{}', json: more })).toMatchObject({
    method: 'POST',
    url: 'search?cursor=c2',
    body: '{}',
  });
});

test.each([
  { ...search, body: '{"q":"a"}', json: more },
  { ...search, body: 'q=a', json: { nextPageToken: 't' } },
  { ...search, body: '{"cursor":"c1"}', json: { ...more, has_more: false } },
  { ...search, body: '{}', link: '</v1/n>; rel=next', json: { next: `${base}n` } },
  { ...search, body: '{"cursor":"c2"}', json: more },
  { ...search, body: '{"a":{"cursor":1},"b":{"cursor":2}}', json: more },
  { method: 'DELETE', json: more },
])('offers no next page for %j', (page) => expect(turn(page)).toBeUndefined());
