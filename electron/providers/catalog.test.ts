import { rmSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openCatalog } from './catalog.ts';
import { scratchFile } from '../testing/scratch.ts';

const entry = (id: string, more = {}) => ({ id, issuer: 'https://id.example', clientId: 'c', ...more });
const listing = (...providers: object[]) => JSON.stringify({ providers });
const open = (file: string, explicit = false, product = {}) =>
  openCatalog({
    file,
    explicit,
    product: { scheme: 'my.app', providers: [], allowUserProviders: true, ...product },
  });

test('a missing file is a fault only if the person named it', async () => {
  expect((await open(scratchFile())).notices()).toEqual([]);
  expect((await open(scratchFile(), true)).notices()).toMatchObject([
    { message: expect.stringContaining('no such file') },
  ]);
});

test("the product's providers come first, and the file cannot replace one", async () => {
  const file = scratchFile(
    listing(entry('ours', { clientId: 'theirs' }), entry('mine', { clientSecret: 'hunter2' })),
  );
  const catalog = await open(file, false, { providers: [entry('ours')] });
  expect(catalog.get('ours')?.clientId).toBe('c');
  expect(catalog.views()).toMatchObject([
    { id: 'ours', editable: false, usesSecret: false, redirectUri: 'my.app:/oauth/callback/ours' },
    { id: 'mine', editable: true, usesSecret: true },
  ]);
  expect(JSON.stringify(catalog.views())).not.toContain('hunter2');
  expect(catalog.notices()[0]?.message).toContain('Line 1. Provider "ours": Another provider has the id');
});

test('a product that allows no others ignores the file', async () => {
  const catalog = await open(scratchFile(listing(entry('mine'))), true, { allowUserProviders: false });
  expect(catalog.list()).toEqual([]);
  expect(catalog.notices()[0]?.message).toContain('only its own providers');
});

test('a file over the limit is a notice', async () => {
  const catalog = await open(scratchFile(listing(entry('a')).padEnd(2 ** 20 + 1)));
  expect([catalog.list(), catalog.notices()]).toMatchObject([
    [],
    [{ message: expect.stringContaining('over 1 MiB') }],
  ]);
});

test('a reload tells whether anything changed', async () => {
  const file = scratchFile(listing(entry('a')));
  const catalog = await open(file);
  writeFileSync(file, `// a comment\n${listing(entry('a'))}`);
  expect(await catalog.reload()).toBe(false);
  writeFileSync(file, listing(entry('b')));
  expect(await Promise.all([catalog.reload(), catalog.reload()])).toEqual([true, false]);
  expect(catalog.list()).toMatchObject([{ id: 'b' }]);
  rmSync(file);
  expect([await catalog.reload(), catalog.list()]).toEqual([true, []]);
});

test('an entry on a redirect that the client ID metadata document has dropped moves to loopback', async () => {
  const clientMetadataUrl = 'https://acme.example/client.json';
  const redirect = 'my.app:/oauth/callback';
  const file = scratchFile(
    listing(entry('a', { clientId: clientMetadataUrl, redirect }), entry('b', { redirect })),
  );
  expect((await open(file, false, { clientMetadataUrl })).list()).toMatchObject([
    { redirect: 'http://127.0.0.1/oauth/callback' },
    { redirect },
  ]);
});
