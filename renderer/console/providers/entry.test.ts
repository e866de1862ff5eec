import { expect, test } from 'vitest';
import { setUp } from '../../../shared/errors.ts';
import { apiFields, joinApis, placesIn, splitApis } from './api-tokens.ts';
import { fieldAt, shownValue, withEdits, withLabels } from './entry.ts';
import { allFields, inFormWords, layoutOf } from './settings.ts';

const settings = allFields(layoutOf(undefined, true));
const entry = {
  id: 'acme',
  scopes: 'openid email',
  params: { a: 'b' },
  endpoints: { token: 'https://t.example' },
};

test('an edit leaves every other key as it was', () => {
  expect(
    withEdits(entry, settings, {
      name: ' Acme ',
      apis: 'https://a.example  https://b.example',
      dpop: 'false',
    }),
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
  expect(shownValue(entry, { key: 'scopes', type: 'scopes' })).toBe('openid email');
  expect(shownValue({ scopes: ['a', 'b'] }, { key: 'scopes', type: 'scopes' })).toBe('a b');
  expect(shownValue(entry, { key: 'endpoints.token' })).toBe('https://t.example');
});

test('numbers are written as numbers, and anything else is left for the main process to name', () => {
  expect(withEdits({}, settings, { maxAge: ' 3600 ', refreshOnStatus: '403, 419 soon' })).toEqual({
    maxAge: 3600,
    refreshOnStatus: [403, 419, 'soon'],
  });
  expect(withEdits({ maxAge: 5 }, settings, { maxAge: '0' })).toEqual({ maxAge: 0 });
});

test('parameters, paths and a separator come back from their fields as they were', () => {
  const odd = {
    params: { a: 'b c&d', e: '' },
    profile: { name: ['first last', 'nick'] },
    scopeSeparator: ' ',
  };
  const edits = Object.fromEntries(settings.map((field) => [field.key, shownValue(odd, field)]));
  expect(withEdits({}, settings, edits)).toEqual(odd);
});

test('a switch of a preset can be turned off, or left as the preset has it', () => {
  const own = allFields(layoutOf({ name: 'Acme', fields: [] }, true));
  expect(withEdits({ dpop: true }, own, { refreshWithScope: 'false', dpop: '' })).toEqual({
    refreshWithScope: false,
  });
});

test('APIs with a token of their own keep their place and their unknown keys', () => {
  const orders = { url: 'https://orders.example/', token: { scopes: ['read'], later: 1 } };
  const mixed = { apis: [orders, 'https://a.example/', { url: 'https://b.example/' }, 'https://c.example/'] };
  const joined = (saved, edits) => {
    const places = placesIn(splitApis(saved), edits);
    return joinApis(withEdits(splitApis(saved), places.flatMap(apiFields), edits), places);
  };
  expect(splitApis(mixed).apis).toEqual(['https://a.example/', 'https://c.example/']);
  expect(joined(mixed, {})).toEqual({ entry: mixed, indexes: [0, 2] });

  const edits = {
    ownToken: '0 900',
    'ownToken.0.token.scopes': 'read write',
    'ownToken.900.url': 'd.example',
  };
  expect(joined(mixed, edits).entry.apis).toEqual([
    { ...orders, token: { scopes: ['read', 'write'], later: 1 } },
    'https://a.example/',
    'https://c.example/',
    { url: 'd.example' },
  ]);
  expect(joined({ apis: [orders] }, { ownToken: '' }).entry).toEqual({});
});

test('an error names the labels of the form, and leaves other quoted words alone', () => {
  const all = [...settings, { key: 'ownToken.1.token.audience', label: 'Audience' }];
  expect(withLabels('"endpoints.token" or "apis.token.audience" holds "acme".', all)).toBe(
    '“Token endpoint” or “Audience” holds "acme".',
  );
  expect(inFormWords('Set "clientAuth" to "client_secret_post", or "redirect" to "loopback".')).toBe(
    'Set “Client authentication” to “Secret in the body”, or “Way back” to “loopback”.',
  );
  expect(inFormWords(`It failed.${setUp('Check "endpoints.token".')}`)).toBe(
    'It failed. Check “Token endpoint”.',
  );
  const fields = ['apis.0', 'ownToken.1.token.audience', 'examples'];
  expect(fields.map((field) => fieldAt(field, all)?.label)).toEqual(['API addresses', 'Audience', undefined]);
});
