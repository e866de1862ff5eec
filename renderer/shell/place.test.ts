import { expect, test } from 'vitest';
import { existingPlace, fromReturnTo, landing, toReturnTo } from './place.ts';

const api = { screen: 'api', accountId: 'a' };
const outcome = { id: '1', providerId: 'p', returnTo: toReturnTo(api) };

test('a draft travels with the place while both fit the bridge', () => {
  expect(fromReturnTo(toReturnTo(api, { url: 'me' }))).toEqual({ place: api, draft: { url: 'me' } });
  expect(toReturnTo(api, { body: 'x'.repeat(2048) })).toBe(toReturnTo(api));
});

test.each([undefined, '', 'null', '7', '/api', '{"screen":"api"}', '{"screen":"later"}'])(
  'a returnTo of %s names no place',
  (returnTo) => expect(fromReturnTo(returnTo).place).toBeUndefined(),
);

test('a sign-in lands where it began, whether or not it worked', () => {
  expect(landing({ ...outcome, ok: true, accountId: 'a' })).toEqual(api);
  expect(landing({ ...outcome, ok: false, error: { code: 'timeout', message: '' } })).toEqual(api);
});

test('a sign-in as somebody else lands on that profile, away from the first draft', () => {
  expect(landing({ ...outcome, ok: true, accountId: 'b' })).toEqual({ screen: 'profile', accountId: 'b' });
});

test('a place that is gone or forbidden gives way to one that exists', () => {
  const state = { accounts: [{ id: 'b' }], providers: [], product: { allowUserProviders: true } };
  const locked = { ...state, product: { allowUserProviders: false } };
  expect(existingPlace(api, state)).toEqual({ screen: 'profile', accountId: 'b' });
  expect(existingPlace(api, { ...state, accounts: [] })).toEqual({ screen: 'add-account' });
  expect(existingPlace({ screen: 'edit-provider', providerId: 'p' }, state)).toEqual({ screen: 'providers' });
  expect(existingPlace({ screen: 'add-provider' }, locked)).toEqual({ screen: 'profile', accountId: 'b' });
});
