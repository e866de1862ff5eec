import path from 'node:path';
import { expect, test } from 'vitest';
import { commandName, parseProduct, readProduct } from './product-file.ts';
import { root } from './project.ts';

const base = { ...readProduct(), command: undefined };

test.each([
  [{ name: 'Acme\nExec=evil' }, 'name must'],
  [{ name: 'A"B' }, 'name must'],
  [{ name: '../up' }, 'name must'],
  [{ name: '玄関' }, 'command is needed'],
  [{ appId: 'acme' }, 'appId must be a reversed domain name'],
  [{ scheme: 'https' }, 'scheme must be a reversed domain name'],
  [{ scheme: 'com.Acme.app' }, 'in lower case'],
  [{ scheme: undefined }, 'scheme must be text'],
  [{ description: 'two\nlines' }, 'description must be one line'],
  [{ publisher: { name: 'Acme' } }, 'publisher.email is missing'],
  [{ homepage: 'http://acme.example' }, 'homepage must be https'],
  [{ icon: 'nowhere' }, 'has no icon.png'],
  [{ providers: {} }, 'providers must be a list'],
  [{ allowUserProviders: 'false' }, 'allowUserProviders must be true or false'],
  [{ allowUserProvider: false }, 'allowUserProvider is not a setting'],
])('refuses %j and says why', (change, reason) => {
  expect(() => parseProduct({ ...base, ...change })).toThrow(reason);
});

test('names every fault at once', () => {
  expect(() => parseProduct({ ...base, appId: 1, scheme: 2 })).toThrow(/appId.*\n.*scheme/);
});

test('names a product file that is not JSON', () => {
  expect(() => readProduct(path.join(root, 'LICENSE'))).toThrow(/Cannot read .*LICENSE as JSON/);
});

test.each([
  [{ name: 'Café Büro (Beta)' }, 'cafe-buro-beta'],
  [{ name: '玄関', command: 'genkan' }, 'genkan'],
])('gives %j the command %s', (change, command) => {
  expect(commandName(parseProduct({ ...base, ...change }))).toBe(command);
});
