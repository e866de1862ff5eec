import { expect, test } from 'vitest';
import { longestBase } from './base-url.ts';

const bases = ['https://a.example:443/v1', 'https://a.example/v1/o/', 'no URL', 'https://a.example/v1/'];

test.each([
  ['https://a.example/v1', bases[0]],
  ['https://a.example/v1/old?next=/v1/o/', bases[0]],
  ['https://a.example/v1/o', bases[1]],
  ['https://a.example/v1/o/7', bases[1]],
  ['https://a.example/v10', undefined],
  ['http://a.example/v1', undefined],
  ['https://a.example:8443/v1', undefined],
])('the longest base of %s is %s', (url, base) => {
  expect(longestBase(bases, new URL(url), (each) => each)).toBe(base);
});
