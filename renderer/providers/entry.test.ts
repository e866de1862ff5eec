import { expect, test } from 'vitest';
import { shownValue, withEdits } from './entry.ts';
import { issuerLayout } from './settings.ts';

const settings = [...issuerLayout.main, ...issuerLayout.more];
const entry = {
  id: 'acme',
  scopes: 'openid email',
  params: { a: 'b' },
  endpoints: { token: 'https://t.example' },
};

test('an edit leaves every other key as it was', () => {
  expect(
    withEdits(entry, settings, { name: ' Acme ', apis: 'https://a.example  https://b.example', dpop: false }),
  ).toEqual({
    ...entry,
    name: 'Acme',
    apis: ['https://a.example', 'https://b.example'],
    dpop: false,
  });
});

test('an emptied field leaves the entry, and so does an emptied group', () => {
  expect(withEdits(entry, settings, { scopes: ' ', 'endpoints.token': '' })).toEqual({
    id: 'acme',
    params: { a: 'b' },
  });
});

test('shows a list in either spelling, and a key inside a group', () => {
  expect(shownValue(entry, { key: 'scopes', kind: 'list' })).toBe('openid email');
  expect(shownValue({ scopes: ['a', 'b'] }, { key: 'scopes', kind: 'list' })).toBe('a b');
  expect(shownValue(entry, { key: 'endpoints.token' })).toBe('https://t.example');
});
