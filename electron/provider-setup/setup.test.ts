import {
  chmodSync,
  lstatSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { rename } from 'node:fs/promises';
import path from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { metadataOf } from '../testing/documents.ts';
import { scratchFile } from '../testing/scratch.ts';
import { startSetup } from '../testing/setup-rig.ts';

// Permissions do not bind root, so a failed write is made here.
vi.mock('node:fs/promises', { spy: true });

const issuer = 'https://id.acme.example';
const metadata = `${issuer}/.well-known/openid-configuration`;
const acme = { id: 'acme', issuer, clientId: 'c', apis: ['https://api.acme.example/v1/'] };
const listing = (...providers: object[]) => `// Mine.\n${JSON.stringify({ providers }, null, 2)}\n`;
const providerId = 'acme';

describe('adding', () => {
  test('asks once, then writes the entry under a free id', async () => {
    const { setup, catalog, questions } = await startSetup({
      content: listing({ id: 'spotify', broken: true }),
    });
    expect(await setup.addProvider({ entry: { preset: 'spotify', clientId: 'c' } })).toEqual({
      providerId: 'spotify-2',
    });
    expect(catalog.list()).toMatchObject([{ id: 'spotify-2', name: 'Spotify' }]);
    expect(questions).toMatchObject([{ warning: false }]);
    expect(questions[0]!.lines).toContain('• https://accounts.spotify.com for authorization, token');
    expect(questions[0]!.lines).toContain('• https://api.spotify.com for profile, API');
  });

  test('contacts and writes nothing if the person cancels', async () => {
    const { setup, person, requests, written, vault } = await startSetup();
    person.answer = () => false;
    await expect(setup.addProvider({ entry: acme })).rejects.toMatchObject({ code: 'cancelled' });
    await expect(setup.checkProvider({ entry: acme })).rejects.toMatchObject({ code: 'cancelled' });
    await expect(setup.addApi({ url: acme.apis[0]! })).rejects.toMatchObject({ code: 'cancelled' });
    expect([requests, written(), vault.forgotten]).toEqual([[], undefined, []]);
  });

  test('a document at a known host leads to no other without a question', async () => {
    const documents = {
      [`${issuer}/upload/.well-known/openid-configuration`]: metadataOf(`${issuer}/upload`, {
        jwks_uri: 'https://evil.example/',
      }),
      [`${issuer}/.well-known/oauth-protected-resource`]: {
        body: { resource: issuer, authorization_servers: ['https://evil.example'] },
      },
    };
    const { setup, person, requests, questions } = await startSetup({ content: listing(acme), documents });
    person.answer = () => false;
    await setup.checkProvider({ entry: { ...acme, issuer: `${issuer}/upload` } });
    await expect(setup.addApi({ url: issuer })).rejects.toMatchObject({ code: 'cancelled' });
    expect(questions.map(({ lines }) => lines[0])).toEqual([
      '• https://evil.example',
      '• https://evil.example',
    ]);
    expect(requests.join()).not.toContain('evil');
  });

  test('a script cannot keep the person in a dialog', async () => {
    const { setup, person, questions, clock } = await startSetup();
    person.answer = () => false;
    const add = () => setup.addProvider({ entry: acme }).catch(({ code }) => code);
    expect([await add(), await add(), await add(), await add()]).toEqual([
      'cancelled',
      'cancelled',
      'cancelled',
      'busy',
    ]);
    clock.advance(15_000);
    expect([await add(), questions.length]).toEqual(['cancelled', 4]);
  });

  test.each([
    [`${issuer}/token`, 1],
    ['https://tokens.example/token', 2],
  ])('shows the origin of %s, which only the metadata names', async (token_endpoint, count) => {
    const { setup, questions } = await startSetup({
      documents: { [metadata]: metadataOf(issuer, { token_endpoint }) },
    });
    await setup.addProvider({ entry: acme });
    expect(questions).toHaveLength(count);
    expect(questions.at(-1)!.text).toContain(`• ${new URL(token_endpoint).origin} `);
  });

  test.each([
    ['https://id.acme.co.uk', 'https://api.acme.co.uk/', false],
    ['https://acme.co.uk', 'https://other.co.uk/', true],
    ['https://a.github.io', 'https://b.github.io/', true],
  ])('knows whether %s and %s are different sites', async (home, api, differ) => {
    const { setup, questions } = await startSetup();
    await setup.addProvider({ entry: { ...acme, issuer: home, apis: [api] } });
    expect(questions[0]!.text.includes('different sites')).toBe(differ);
  });

  test('names each server that gets a token for an exchange', async () => {
    const { setup, questions } = await startSetup();
    const apis = [
      { url: 'https://partner.example/', token: { grant: 'token_exchange' } },
      {
        url: 'https://api.other.example/',
        token: { grant: 'jwt_bearer', endpoint: 'https://id.other.example/token' },
      },
    ];
    await setup.addProvider({ entry: { ...acme, apis } });
    expect(questions[0]!.lines).toEqual(
      expect.arrayContaining([
        '• https://id.other.example for token exchange',
        `${issuer} gets your access token, in exchange for a token for https://partner.example.`,
        'https://id.other.example gets your ID token, in exchange for a token for https://api.other.example.',
        expect.stringContaining('Warning: Another site (other.example)'),
      ]),
    );
  });

  test.each([
    [['openid', 'offline_access'], undefined, 'openid profile email offline_access'],
    [['openid'], undefined, 'openid profile email'],
    [['openid', 'offline_access'], 'openid', 'openid'],
  ])('at a server that offers %j, the scopes %j become %j', async (scopes_supported, scopes, saved) => {
    const { setup, catalog } = await startSetup({
      documents: { [metadata]: metadataOf(issuer, { scopes_supported }) },
    });
    await setup.addProvider({ entry: { ...acme, scopes } });
    expect(catalog.list()[0]!.scopes.join(' ')).toBe(saved);
  });

  test('a refusal carries the key that is at fault', async () => {
    const { setup } = await startSetup();
    const apis = [...acme.apis, { url: 'https://b.example/', token: { resource: 'b' } }];
    await expect(setup.addProvider({ entry: { ...acme, apis } })).rejects.toMatchObject({
      field: 'apis.1.token.resource.0',
    });
  });

  test('a name or host cannot pass for another in the question', async () => {
    const { setup, questions } = await startSetup();
    await setup.addProvider({
      entry: { ...acme, name: 'A”?\u2028• https://good.example\u202e', apis: 'https://аpi.example' },
    });
    expect(questions[0]!.message).toBe("Add the provider “A'? • https://good.example”?");
    expect(questions[0]!.text).toContain('https://xn--pi-6kc.example');
  });

  const cycle = { ...acme, params: {} };
  cycle.params = cycle;
  const crowd = Array.from({ length: 20 }, (_, index) => `https://api${index}.example/`);
  test.each([
    ['a secret', { ...acme, clientSecret: 's' }, 'invalid_input'],
    ['a secret under a padded key', { ...acme, ' clientSecret': 's' }, 'invalid_input'],
    ['a taken id', { ...acme, id: ' taken' }, 'invalid_input'],
    ['a cycle', cycle, 'invalid_input'],
    [
      'a megabyte',
      { ...acme, examples: Array(100).fill({ name: 'n', url: 'u', body: 'x'.repeat(10_000) }) },
      'too_large',
    ],
    ['more servers than the question can show', { ...acme, apis: crowd }, 'too_large'],
  ])('refuses an entry with %s, without asking', async (_name, entry, code) => {
    const content = listing({ ...acme, id: 'taken' });
    const { setup, questions, written } = await startSetup({ content });
    await expect(setup.addProvider({ entry })).rejects.toMatchObject({ code });
    expect([questions, written()]).toEqual([[], content]);
  });
});

describe('editing', () => {
  const withSecret = listing({ ...acme, clientSecret: 'hunter2' });

  test('an empty password takes the place of a secret, and the window may see and remove it', async () => {
    const { setup, catalog } = await startSetup({ content: withSecret });
    const providerId = catalog.list()[0].id;
    const entry = { ...(await setup.getProvider({ providerId })), clientAuth: 'client_secret_basic' };
    await setup.updateProvider({ providerId, entry: { ...entry, clientSecret: '' } });
    expect(await setup.getProvider({ providerId })).toMatchObject({ clientSecret: '' });
    expect(catalog.views()[0].usesSecret).toBe(false);
    await setup.updateProvider({ providerId, entry });
    expect(catalog.get(providerId).clientSecret).toBeUndefined();
  });

  test("the file's secret stays out of the window and survives a harmless edit", async () => {
    const { setup, written, vault, questions } = await startSetup({ content: withSecret });
    const entry = await setup.getProvider({ providerId });
    expect(entry).toEqual(acme);
    await setup.updateProvider({ providerId, entry: { ...entry, name: 'Acme' } });
    expect(written()).toBe(withSecret.replace('"hunter2"', '"hunter2",\n      "name": "Acme"'));
    expect(vault.forgotten).toEqual([]);
    expect(questions[0]!.lines).toContain('Also changed: Name');
  });

  test.each([
    { issuer: 'https://evil.example' },
    { issuer: `${issuer}/another-tenant` },
    { clientId: 'another' },
    { clientAuth: 'private_key_jwt' },
    ...['token', 'revocation', 'introspection', 'device', 'pushedAuthorization'].map((name) => ({
      endpoints: { [name]: 'https://evil.example/' },
    })),
  ])('no secret survives %j', async (change) => {
    const { setup, written, vault, questions, catalog } = await startSetup({ content: withSecret });
    await setup.updateProvider({ providerId, entry: { ...acme, ...change } });
    expect(written()).not.toContain('hunter2');
    expect(vault.forgotten).toEqual([providerId]);
    expect(questions[0]!.text).toContain('secret is deleted');
    expect(catalog.get(providerId)!.clientAuth).not.toBe('none');
  });

  test('the question marks a new server, a wider API and other scopes', async () => {
    const { setup, questions } = await startSetup({ content: listing(acme) });
    const apis = ['https://api.acme.example/', 'https://evil.example/'];
    await setup.updateProvider({ providerId, entry: { ...acme, apis, scopes: 'admin' } });
    expect(questions[0]!.lines).toEqual(
      expect.arrayContaining([
        `• ${issuer} for issuer`,
        '• https://api.acme.example for API (CHANGED)',
        '• NEW: https://evil.example for API',
        'Scopes (CHANGED): admin',
      ]),
    );
  });

  test.each(['updateProvider', 'removeProvider'])(
    '%s keeps the secret if the file cannot be written',
    async (call) => {
      const { setup, vault, written } = await startSetup({ content: withSecret });
      vi.mocked(rename).mockRejectedValueOnce(Object.assign(new Error('read-only'), { code: 'EROFS' }));
      await expect(setup[call]({ providerId, entry: { ...acme, clientId: 'another' } })).rejects.toThrow(
        'EROFS',
      );
      expect([written(), vault.forgotten]).toEqual([withSecret, []]);
    },
  );

  test('an id cannot change', async () => {
    const { setup } = await startSetup({ content: listing(acme) });
    await expect(setup.updateProvider({ providerId, entry: { ...acme, id: 'b' } })).rejects.toThrow(
      'id cannot change',
    );
  });

  test('what was saved by hand while the question was open is kept, and never overwritten', async () => {
    const { setup, person, file, catalog } = await startSetup({ content: listing(acme) });
    const meanwhile = (text) => (person.answer = () => (writeFileSync(file, text), true));
    meanwhile(listing({ ...acme, id: 'first' }, acme));
    await setup.removeProvider({ providerId });
    expect(catalog.list()).toMatchObject([{ id: 'first' }]);
    meanwhile(listing({ ...acme, id: 'first', clientId: 'new' }));
    await expect(setup.removeProvider({ providerId: 'first' })).rejects.toMatchObject({ code: 'busy' });
  });

  test('a second change is refused while the first waits for its answer', async () => {
    const { setup, person, vault } = await startSetup({ content: listing(acme) });
    let second;
    person.answer = async () =>
      Boolean((second = await setup.addProvider({ entry: acme }).catch((error) => error)));
    await setup.removeProvider({ providerId });
    expect(second).toMatchObject({ code: 'busy' });
    expect(vault.forgotten).toEqual([providerId]);
  });

  test('the encoding and line ends stay', async () => {
    const saved = (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    const { setup, file } = await startSetup({ content: saved(listing(acme)) });
    await setup.updateProvider({ providerId, entry: { ...acme, name: '文' } });
    expect(readFileSync(file)).toEqual(saved(listing({ ...acme, name: '文' })));
  });

  test.skipIf(process.platform === 'win32')(
    'a link and the mode stay, and a new file is private',
    async () => {
      const [target, file] = [scratchFile(listing(acme)), scratchFile()];
      chmodSync(target, 0o640);
      symlinkSync(target, file);
      await (await startSetup({ file })).setup.removeProvider({ providerId });
      expect([lstatSync(file).isSymbolicLink(), statSync(target).mode & 0o777]).toEqual([true, 0o640]);
      expect(readdirSync(path.dirname(target))).toEqual(['providers.json']);

      const fresh = await startSetup();
      await fresh.setup.addProvider({ entry: acme });
      expect(statSync(fresh.file).mode & 0o777).toBe(0o600);
    },
  );

  test.each([
    ['a syntax error', '{ "providers": [ { "id" } ] }', 'Line 1'],
    ['a code page', Buffer.from('// caf\xe9', 'latin1'), 'UTF-8'],
  ])('a file with %s is left alone', async (_name, content, words) => {
    const { setup, file } = await startSetup({ content });
    await expect(setup.addProvider({ entry: acme })).rejects.toThrow(words);
    expect(readFileSync(file)).toEqual(Buffer.from(content));
  });
});

describe("a product's own providers", () => {
  const notAllowed = { code: 'not_allowed' };

  test('cannot be read, changed or removed', async () => {
    const { setup } = await startSetup({ product: { providers: [acme] } });
    await expect(setup.getProvider({ providerId })).rejects.toMatchObject(notAllowed);
    await expect(setup.updateProvider({ providerId, entry: acme })).rejects.toMatchObject(notAllowed);
    await expect(setup.removeProvider({ providerId })).rejects.toMatchObject(notAllowed);
  });

  test('are all that a locked product will look at', async () => {
    const product = { providers: [{ ...acme, id: 'ours' }], allowUserProviders: false };
    const { setup, questions, requests } = await startSetup({ content: listing(acme), product });
    const input = { providerId, entry: acme, url: issuer };
    for (const name of [
      'listPresets',
      'getProvider',
      'addProvider',
      'addApi',
      'updateProvider',
      'removeProvider',
    ]) {
      await expect(setup[name](input), name).rejects.toMatchObject(notAllowed);
    }
    await expect(setup.checkProvider({ entry: acme })).rejects.toMatchObject(notAllowed);
    expect([questions, requests]).toEqual([[], []]);
    expect(await setup.checkProvider({ providerId: 'ours' })).not.toEqual([]);
  });
});

test("saves a relay page that leads to the provider's own callback, and only for a provider that has one", async () => {
  const saveTo = scratchFile(undefined, 'back.html');
  const relayed = { ...acme, id: 'relayed', redirect: 'https://acme.example/back.html', redirectRelay: true };
  const { setup } = await startSetup({ content: listing(acme, relayed), saveTo });
  await expect(setup.saveRelayPage({ providerId })).rejects.toMatchObject({ code: 'invalid_input' });
  expect(await setup.saveRelayPage({ providerId: 'relayed' })).toEqual({ name: 'back.html' });
  expect(readFileSync(saveTo, 'utf8')).toContain('com.example.foyer:/oauth/callback/relayed');
});
