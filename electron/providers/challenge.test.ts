import { expect, test } from 'vitest';
import { challengeParameter } from './challenge.ts';

test.each([
  ['Bearer scope="a b"', 'a b'],
  ['Bearer realm=x,SCOPE = a', 'a'],
  ['Negotiate YWJj==, Bearer scope="a"', 'a'],
  ['Bearer error_description="needs scope=orders.read", scope="a"', 'a'],
  ['Bearer error_description="say \\"scope=\\"b\\"\\", scope=c", scope="a"', 'a'],
  ['Bearer scope="b", DPoP error="insufficient_scope", scope="a"', 'a'],
  ['Bearer error_description="needs scope=orders.read"', undefined],
  ['Bearer error_description="never closed, scope=b', undefined],
  ['Bearer x-scope="b"', undefined],
  [undefined, undefined],
])('the scope of %s is %s', (header, scope) => {
  expect(challengeParameter(header, 'scope')).toBe(scope);
});
