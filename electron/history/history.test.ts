import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { keyringCipher } from '../testing/cipher.ts';
import { scratchFile } from '../testing/scratch.ts';
import { draftCharacters, History, limits } from './history.ts';

function setUp({ keyring = true } = {}) {
  const dataDir = dirname(scratchFile());
  const signedIn = new Set(['a', 'b']);
  const cipher = keyring ? keyringCipher('password') : undefined;
  const start = () =>
    new History({ dataDir, cipher, clock: { now: () => 5 }, isSignedIn: (id) => signedIn.has(id) });
  const files = () =>
    readdirSync(dataDir, { recursive: true })
      .map((name) => join(dataDir, name))
      .filter((path) => statSync(path).isFile());
  return { dataDir, signedIn, start, files, history: start() };
}

const sent = (url, more = {}, accountId = 'a') => ({
  accountId,
  request: { method: 'GET', url, headers: [], body: '', ...more },
});
const urls = (entries) => entries.map(({ request }) => request.url);

test('each account’s requests survive a restart, encrypted and without credentials', async () => {
  const { history, start, files } = setUp();
  await history.add(
    sent('salaries', {
      headers: [
        [' authorization', 'Bearer typed'],
        ['Cookie', 'a=b'],
        ['Accept', 'text/csv'],
      ],
    }),
  );
  await history.add(sent('holidays', {}, 'b'));

  expect(await start().list({ accountId: 'a' })).toMatchObject([
    { request: { url: 'salaries', headers: [['Accept', 'text/csv']] }, time: 5 },
  ]);
  expect(files()).toHaveLength(2);
  for (const file of files()) {
    expect(readFileSync(file, 'latin1')).not.toMatch(/salaries|holidays/);
    if (process.platform !== 'win32') expect(statSync(file).mode & 0o077).toBe(0);
  }
});

test('a repeated request moves to the top with its pin and its new status', async () => {
  const { history } = setUp();
  const [{ id }] = await history.add({ ...sent('one'), status: 500 });
  await history.pin({ accountId: 'a', entryId: id, pinned: true });
  await history.add(sent('one', { method: 'DELETE' }));
  expect(await history.add({ ...sent('one'), status: 200 })).toMatchObject([
    { id, pinned: true, status: 200 },
    { pinned: false, request: { method: 'DELETE' } },
  ]);
});

test('old requests make room for new ones, and pinned ones stay until they are removed', async () => {
  const { history } = setUp({ keyring: false });
  const [{ id }] = await history.add(sent('pinned'));
  await history.pin({ accountId: 'a', entryId: id, pinned: true });
  for (let count = 0; count <= limits.entries; count++) await history.add(sent(`n${count}`));
  expect(urls(await history.list({ accountId: 'a' })).slice(-2)).toEqual(['n1', 'pinned']);

  for (let count = 0; count < 20; count++)
    await history.add(sent(`long${count}`, { body: 'x'.repeat(60_000) }));
  expect(urls(await history.list({ accountId: 'a' })).slice(-2)).toEqual(['long4', 'pinned']);

  expect(urls(await history.remove({ accountId: 'a' }))).toEqual(['pinned']);
  expect(await history.remove({ accountId: 'a', entryId: id })).toEqual([]);
});

test('refuses a pin past the limit, and drops no other pin for it', async () => {
  const { history } = setUp({ keyring: false });
  const pinNew = async (url) =>
    history.pin({ accountId: 'a', entryId: (await history.add(sent(url)))[0].id, pinned: true });
  for (let count = 0; count < limits.entries; count++) await pinNew(`n${count}`);
  await expect(pinNew('more')).rejects.toThrow('Unpin one first');
  expect((await history.list({ accountId: 'a' })).filter(({ pinned }) => pinned)).toHaveLength(
    limits.entries,
  );
});

test('a sign-out removes the file, also while requests are being added', async () => {
  const { history, signedIn, files } = setUp();
  await history.add(sent('kept', {}, 'b'));
  const underWay = history.add(sent('one'));
  await Promise.resolve();
  signedIn.delete('a');
  void history.forget('a');
  await expect(history.add(sent('two'))).rejects.toMatchObject({ code: 'sign_in_required' });
  expect(await underWay).toHaveLength(1);
  expect(files()).toHaveLength(1);
  signedIn.add('a');
  expect(await history.list({ accountId: 'a' })).toEqual([]);
});

test('writes nothing with no keyring', async () => {
  const { history, files } = setUp({ keyring: false });
  expect(urls(await history.add(sent('one')))).toEqual(['one']);
  expect(files()).toEqual([]);
});

test('a damaged file gives way, and a failed write is told and made up for', async () => {
  const { history, start, files } = setUp();
  await history.add(sent('lost'));
  const [file] = files();
  writeFileSync(file, 'damaged');
  const restarted = start();
  expect(await restarted.list({ accountId: 'a' })).toEqual([]);

  rmSync(file);
  mkdirSync(file);
  await expect(restarted.add(sent('one'))).rejects.toThrow('The history could not be saved (EISDIR)');
  rmSync(file, { recursive: true });
  await restarted.add(sent('two'));
  expect(urls(await start().list({ accountId: 'a' }))).toEqual(['two', 'one']);
});

test('drafts survive a restart encrypted, and a sign-out removes only that account’s', async () => {
  const { history, start, files, signedIn } = setUp();
  await history.saveDraft({ accountId: 'a', name: 'request', text: 'salaries' });
  await history.saveDraft({ accountId: 'a', name: 'find', text: 'x' });
  await history.saveDraft({ accountId: 'a', name: 'find' });
  await history.saveDraft({ name: 'form', text: 'issuer' });
  expect(await start().listDrafts({ accountId: 'a' })).toEqual({ request: 'salaries' });
  expect(await start().listDrafts({ accountId: 'b' })).toEqual({});
  expect(files().map((file) => /salaries|issuer/.test(readFileSync(file, 'latin1')))).toEqual([false, false]);

  signedIn.delete('a');
  await history.forget('a');
  await expect(history.saveDraft({ accountId: 'a', name: 'request', text: 'late' })).rejects.toMatchObject({
    code: 'sign_in_required',
  });
  expect(files()).toHaveLength(1);
  signedIn.add('a');
  expect(await history.listDrafts({ accountId: 'a' })).toEqual({});
  expect(await start().listDrafts({})).toEqual({ form: 'issuer' });
});

test('a burst of keys is one write, and a draft past the limit leaves the last one', async () => {
  const { dataDir, start } = setUp();
  const cipher = keyringCipher('password');
  const encrypt = vi.spyOn(cipher, 'encrypt');
  const history = new History({ dataDir, cipher, clock: { now: () => 5 }, isSignedIn: () => true });
  await Promise.all(['f', 'fi', 'fil'].map((text) => history.saveDraft({ name: 'url', text })));
  expect(encrypt).toHaveBeenCalledTimes(1);
  await expect(history.saveDraft({ name: 'url', text: 'x'.repeat(draftCharacters) })).rejects.toMatchObject({
    code: 'too_large',
  });
  expect(await start().listDrafts({})).toEqual({ url: 'fil' });
});
