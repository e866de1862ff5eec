import { expect, test } from 'vitest';
import { initials } from '../../kit/parts/names.ts';
import { memberships, parseNested } from './claims.ts';

test('reads JSON in a string as structure, and any other string as itself', () => {
  expect(parseNested(' {"a":[1]}')).toEqual({ a: [1] });
  for (const text of ['[not json', '12', 'true', '"quoted"']) expect(parseNested(text)).toBe(text);
});

test('finds roles and groups at the top, under a namespace and one level down', () => {
  expect(
    memberships({
      name: 'Ada',
      groups: ['staff'],
      'https://acme.example/roles': ['editor', 'viewer'],
      realm_access: { roles: ['viewer', 'auditor'] },
      org_name: 'Acme',
      origin: 'elsewhere',
    }),
  ).toEqual([
    { label: 'Organisations', values: ['Acme'] },
    { label: 'Groups', values: ['staff'] },
    { label: 'Roles', values: ['editor', 'viewer', 'auditor'] },
  ]);
});

test('sums up organisations that come as JSON in a string, with the roles in each', () => {
  const organizations = [
    {
      isAdministrator: true,
      organization: { id: 1, name: 'Acme' },
      roles: [{ role: { id: 2, name: 'Buyer' } }],
    },
    { name: 'Lab', roleInOrg: 'write' },
    { organization: { name: 'Club' }, roles: [] },
    { id: 7 },
  ];
  expect(memberships({ user: JSON.stringify({ id: 5, organizations }) })).toEqual([
    {
      label: 'Organisations',
      values: ['\u2068Acme\u2069 · Administrator, Buyer', '\u2068Lab\u2069 · write', 'Club', { id: 7 }],
    },
  ]);
});

test('shows no heading for an empty membership', () => {
  expect(memberships({ roles: [], groups: null, org: '' })).toEqual([]);
});

test.each([
  ['ada king lovelace', 'AL'],
  ['Ωμέγα Δέλτα', 'ΩΔ'],
  ['山田 太郎', '山'],
  ['ليلى حسن', 'ل'],
  ['🙂 <b>', 'B'],
  ['', '?'],
])('the initials of "%s" are %s', (name, expected) => {
  expect(initials(name, 2)).toBe(expected);
});
