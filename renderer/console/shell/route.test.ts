import { expect, test } from 'vitest';
import { existingRoute, fromReturnTo, routeAfter, toReturnTo } from './route.ts';

const api = { screen: 'api', accountId: 'a' };
const outcome = { id: '1', providerId: 'p', returnTo: toReturnTo(api) };

test('a route is read back, also from a release that put a draft beside it', () => {
  const edit = { screen: 'edit-provider', providerId: 'p' };
  expect(fromReturnTo(toReturnTo(edit))).toEqual(edit);
  expect(fromReturnTo(JSON.stringify({ ...api, draft: { url: 'me' } }))).toEqual(api);
});

test.each([undefined, '', 'null', '7', '/api', '{"screen":"api"}', '{"screen":"later"}'])(
  'a returnTo of %s names no route',
  (returnTo) => expect(fromReturnTo(returnTo)).toBeUndefined(),
);

test('a sign-in lands where it began, whether or not it worked', () => {
  expect(routeAfter({ ...outcome, ok: true, accountId: 'a' })).toEqual(api);
  expect(routeAfter({ ...outcome, ok: false, error: { code: 'timeout', message: '' } })).toEqual(api);
});

test('a sign-in as somebody else lands on that profile, away from the first draft', () => {
  expect(routeAfter({ ...outcome, ok: true, accountId: 'b' })).toEqual({ screen: 'profile', accountId: 'b' });
});

test('a route that is gone or forbidden gives way to one that exists', () => {
  const state = { accounts: [{ id: 'b' }], providers: [], product: { allowUserProviders: true } };
  const locked = { ...state, product: { allowUserProviders: false } };
  expect(existingRoute(api, state)).toEqual({ screen: 'profile', accountId: 'b' });
  expect(existingRoute(api, { ...state, accounts: [] })).toEqual({ screen: 'add-account' });
  expect(existingRoute({ screen: 'edit-provider', providerId: 'p' }, state)).toEqual({ screen: 'providers' });
  expect(existingRoute({ screen: 'add-provider' }, locked)).toEqual({ screen: 'profile', accountId: 'b' });
});
