import { expect, test } from 'vitest';
import { groupsOf } from './diagnostics.ts';

test('each sign-in is a group, and so are the steps between two', () => {
  const groups = [
    ['check'],
    ['sign-in started', 'authorization', 'callback', 'sign-in failed'],
    ['check', 'check'],
    ['sign-in started', 'token', 'signed in', 'profile', 'sign-in failed'],
    ['sign-in started', 'token', 'signed in', 'profile'],
    ['refresh', 'profile'],
  ];
  const grouped = groupsOf(groups.flat().map((step) => ({ step, time: 0, providerId: 'p' })));
  expect(grouped.map((group) => group.map(({ step }) => step))).toEqual(groups);
});
