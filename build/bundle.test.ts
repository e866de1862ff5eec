import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { bundle } from './bundle.ts';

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
