import { expect, test } from 'vitest';
import { checkOptions } from './options.ts';

const acme = { id: 'acme', name: 'Acme', issuer: 'https://id.acme.example', clientId: 'desktop' };
const good = { scheme: 'com.acme.notes', providers: [acme] };

test('gives the settings of the providers', () => {
  expect(checkOptions(good)).toMatchObject([{ id: 'acme', grant: 'code' }]);
});

test.each([
  [undefined, '"scheme" must be given'],
  [{ ...good, scheme: 'com.acme.notes:' }, '"scheme" must be a URI scheme'],
  [{ ...good, scheme: 'https' }, `"scheme" must be the app's own`],
  [{ ...good, provider: acme }, '"provider" is not an option'],
  [{ ...good, providers: acme }, '"providers" must be a list'],
  [{ ...good, providers: [{ ...acme, clientId: undefined }] }, 'clientId'],
  [{ ...good, providers: [{ ...acme, issuer: 'http://id.acme.example' }] }, 'issuer'],
  [{ ...good, dataDir: 'data' }, '"dataDir" must be an absolute path'],
  [{ ...good, links: ['http://acme.example'] }, '"links.0" must be an https address'],
  [{ ...good, name: 'Notes\nExec=other' }, '"name" must be one line'],
  [{ ...good, log: console }, '"log" must be a function'],
])('names the setting at fault (%#)', (options, words) => {
  expect(() => checkOptions(options)).toThrow(words);
});
