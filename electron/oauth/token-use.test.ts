import { expect, test } from 'vitest';
import type { Client } from './client.ts';
import { presentToken } from './token-use.ts';

test('a token in the query replaces the window’s own, and leaves the rest as it was spelt', async () => {
  const client = { settings: { tokenPlacement: { query: 'access_token' } } } as Client;
  const url = new URL('https://api.example/x?$select=a%20b&flag&access%5Ftoken=other');
  expect(await presentToken(client, { access: 'a&b', type: 'bearer', obtainedAt: 0 }, 'GET', url)).toEqual({
    url: 'https://api.example/x?$select=a%20b&flag&access_token=a%26b',
    headers: {},
  });
});
