import path from 'node:path';
import { expect, test } from 'vitest';
import { commandName, parseProduct, readProduct } from './product-file.ts';
import { root } from './project.ts';

const base = { ...readProduct(), command: undefined };
const key = 'A'.repeat(43);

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
  [{ icon: 'nowhere.svg' }, 'which is not a file'],
  [{ window: 'icons' }, 'window must name the entry module'],
  [{ main: 'icons' }, 'main must name the entry module'],
  [{ external: ['sharp'] }, 'external needs main'],
  [{ main: 'project.ts', external: ['../up'] }, "external.0 must be a package's name"],
  [{ policy: 'open' }, 'policy must be "strict" or "web"'],
  [{ origins: ['https://cdn.example'] }, 'origins needs "policy": "web"'],
  ...[
    'cdn.example',
    'http://cdn.example',
    'ws://cdn.example',
    'https://*.example',
    'https://cdn.example/pictures',
    'https://me@cdn.example',
    'https://cdn.example;script-src',
    'data:,',
  ].map((origin) => [{ policy: 'web', origins: [origin] }, 'origins.0 must be an origin']),
  [{ version: '1.0' }, 'version must be a semantic version'],
  [{ links: ['https://acme.example/', 'http://acme.example/'] }, 'links.1 must be an https URL'],
  [{ links: ['acme.example'] }, 'links.0 must be an https URL'],
  [{ links: ['https://acme.example@evil.example/'] }, 'no query, fragment or user name'],
  [{ clientMetadataUrl: 'https://acme.example' }, 'ends in a file name'],
  [{ clientMetadataUrl: 'https://acme.example/client.json#a' }, 'no query, fragment'],
  [{ updates: { url: 'http://acme.example/', publicKeys: [key] } }, 'updates.url must be an https URL'],
  [{ updates: { url: 'https://acme.example/', publicKeys: [] } }, 'at least one key'],
  [{ updates: { url: 'https://acme.example/', publicKeys: ['abc'] } }, 'updates.publicKeys.0 must be a raw'],
])('refuses %j and says why', (change, reason) => {
  expect(() => parseProduct({ ...base, ...change })).toThrow(reason);
});

test("ends the feed's address with a slash, and allows plain http on loopback", () => {
  const { updates } = parseProduct({
    ...base,
    updates: { url: 'http://127.0.0.1:8000/desk', publicKeys: [key] },
  });
  expect(updates.url).toBe('http://127.0.0.1:8000/desk/');
});

test('writes each origin as a browser does', () => {
  const origins = ['https://CDN.example:443/', 'wss://bücher.example:8443', 'http://[::1]:3000'];
  expect(parseProduct({ ...base, policy: 'web', origins }).origins).toEqual([
    'https://cdn.example',
    'wss://xn--bcher-kva.example:8443',
    'http://[::1]:3000',
  ]);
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
