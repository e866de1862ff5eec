import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { resolveBundled } from '../../electron/providers/catalog.ts';
import { bundle } from './bundle.ts';
import { parseProduct } from '../product-file.ts';
import { root } from '../project.ts';

const outDir = mkdtempSync(path.join(tmpdir(), 'foyer-bundle-'));
afterAll(() => rmSync(outDir, { recursive: true }));

test('stops at a bundled provider that the app would refuse', async () => {
  const providers = [{ id: 'acme', clientId: 'desktop', issuer: 'http://id.acme.example' }];
  await expect(bundle({ outDir, product: { providers } })).rejects.toThrow(/issuer.*https/s);
});

test('never empties a folder that it did not fill', async () => {
  writeFileSync(path.join(outDir, 'thesis.txt'), 'years of work');
  await expect(bundle({ outDir })).rejects.toThrow('Name an empty folder');
  expect(readdirSync(outDir)).toEqual(['thesis.txt']);
});

test('accepts the product file that the docs show', async () => {
  const [, example] = /```json\n(.*?)```/s.exec(
    readFileSync(path.join(root, 'docs/guides/shipping.md'), 'utf8'),
  );
  const { providers } = parseProduct(JSON.parse(example));
  expect(resolveBundled(providers)).toMatchObject({ providers: [{ id: 'acme' }], faults: [] });
});
