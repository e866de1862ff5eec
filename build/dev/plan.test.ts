import { homedir } from 'node:os';
import path from 'node:path';
import { expect, test } from 'vitest';
import { readProduct } from '../product-file.ts';
import { limitToDemo } from './demo-only.ts';
import { devProduct, offersDemo, resolveFlags } from './plan.ts';

const here = path.resolve('/some where');
const product = { ...readProduct(), providers: [{ id: 'acme' }], allowUserProviders: true };

test.each([
  [['--providers=a=b.json'], [`--providers=${path.join(here, 'a=b.json')}`]],
  [
    ['--providers', 'p.json', '--lang=de'],
    [`--providers=${path.join(here, 'p.json')}`, '--lang=de'],
  ],
  [['--user-data-dir=~/data'], [`--user-data-dir=${path.join(homedir(), 'data')}`]],
  [['com.example.app:/a?b=c'], ['com.example.app:/a?b=c']],
])('reads %j from the folder where it was typed', (typed, passed) => {
  expect(resolveFlags(typed, here)).toEqual(passed);
});

test.each([[['--providers']], [['--providers=']], [['--providers', '--lang=de']]])('refuses %j', (typed) => {
  expect(() => resolveFlags(typed, here)).toThrow('--providers needs a path');
});

test('gives the development build a name, ID, scheme and command of its own', () => {
  const acme = {
    ...product,
    name: 'Acme',
    appId: 'com.acme.App',
    scheme: 'com.acme.app',
    command: undefined,
  };
  expect(devProduct(acme)).toMatchObject({
    name: 'Acme Dev',
    appId: 'com.acme.App.dev',
    scheme: 'com.acme.app.dev',
    command: 'acme-dev',
  });
});

test('offers only the demo on the test-only Electron, and names the way out', () => {
  const limited = limitToDemo(product, [], {});
  expect(limited.product).toMatchObject({ providers: [], allowUserProviders: false });
  expect(limited.notice).toContain('FOYER_ALLOW_TEST_ELECTRON=1');
  expect(() => limitToDemo(product, ['--providers=/p.json'], {})).toThrow('FOYER_ALLOW_TEST_ELECTRON=1');
});

test('allows other providers on the test-only Electron after the opt-in', () => {
  expect(limitToDemo(product, ['--providers=/p.json'], { FOYER_ALLOW_TEST_ELECTRON: '1' })).toEqual({
    product,
  });
});

test("offers the demo in a team's window only until the product has a provider", () => {
  expect(offersDemo({ ...product, window: 'main.tsx', providers: [] })).toBe(true);
  expect(offersDemo({ ...product, window: 'main.tsx' })).toBe(false);
  expect(offersDemo({ ...product, window: undefined })).toBe(true);
});
