// The released apps wrote these folders. The second was killed while two records were newer in vault.updates/.
// Never change them or what is expected of them.
import { cpSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import type { AccountRecord } from '../../accounts/records.ts';
import { Notices } from '../../notices.ts';
import { keyringCipher } from '../../testing/cipher.ts';
import { startCore, TestClock } from '../../testing/core.ts';
import { serving } from '../../testing/documents.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { vaultFile } from './vault-file.ts';
import { openVault } from './vault.ts';

const copyOf = (fixture: string) => {
  const dataDir = dirname(scratchFile());
  cpSync(new URL(`../../testing/${fixture}`, import.meta.url), dataDir, { recursive: true });
  return dataDir;
};

async function start(dataDir: string, password: string | null = 'released-vault') {
  const cipher = password === null ? null : keyringCipher(password);
  const core = await startCore({ providers: [], send: serving({}).send, dataDir, cipher });
  // A call to the history waits for the start's clean-up.
  await Promise.all([core.caller.call('listHistory', { accountId: 'none' }), core.vault.save()]);
  return core;
}

const contents = (dataDir: string) => JSON.parse(readFileSync(join(dataDir, 'vault.json'), 'utf8'));
const files = (dataDir: string) => readdirSync(dataDir, { recursive: true }).toSorted();

test.each(['vault-v1', 'vault-v1-with-updates'])('%s becomes version 2 as it opens', async (fixture) => {
  const dataDir = copyOf(fixture);
  const ids = Object.keys(contents(dataDir).records);
  const cipher = Promise.resolve(keyringCipher('released-vault'));
  const open = () =>
    openVault({ file: vaultFile(dataDir), cipher, clock: new TestClock(), log() {}, notices: new Notices() });
  const first = await open();
  await expect.poll(() => [contents(dataDir).version, first.saving]).toEqual([2, false]);
  expect(existsSync(join(dataDir, 'vault.updates'))).toBe(false);
  const { records } = await open();
  expect([[...records.keys()], records]).toEqual([ids, first.records]);
});

test("the updates, an API's own token and the history come through, also by way of another keyring", async () => {
  const dataDir = copyOf('vault-v1-with-updates');
  expect((await start(dataDir, 'another')).state().accounts).toEqual([]);
  const core = await start(dataDir);
  const [alice, bob] = core.state().accounts;
  expect(bob!.profile.claims.notes).toHaveLength(94_000);
  expect((core.vault.records.get(alice!.id) as AccountRecord).tokens.refresh).toBe(
    'AHNPxagvIcPNyrRxi3xE5FwJutHFAzL-ZnnaicFGQpb',
  );
  const partner = await core.accounts
    .access(alice!.id)
    .credential(new URL('http://127.0.0.1:44363/partner/'));
  expect(partner.secrets).toEqual(['partner-token-4b1d7c20e9']);
  expect(await core.caller.call('listHistory', { accountId: alice!.id })).toMatchObject({
    value: [{ request: { url: 'me' }, status: 200, pinned: true }],
  });
});

test('with no keyring, or a newer vault, a start changes nothing', async () => {
  const dataDir = copyOf('vault-v1-with-updates');
  const before = files(dataDir);
  await start(dataDir, null);
  expect([contents(dataDir).version, files(dataDir)]).toEqual([1, before]);
  writeFileSync(join(dataDir, 'vault.json'), '{"version":3}');
  await start(dataDir);
  expect([contents(dataDir).version, files(dataDir)]).toEqual([3, before]);
});

test('a start with a damaged vault leaves the rest, for when a backup is restored', async () => {
  const dataDir = copyOf('vault-v1-with-updates');
  const beside = () => files(dataDir).filter((name) => !/^vault\.(damaged.*)?json$/.test(name));
  const before = beside();
  writeFileSync(join(dataDir, 'vault.json'), '{');
  await start(dataDir);
  expect(beside()).toEqual(before);
});

test('a start removes what a sign-out could not, and what a crash left half written', async () => {
  const dataDir = copyOf('vault-v1-with-updates');
  const first = await start(dataDir);
  const [alice, bob] = first.state().accounts.map(({ id }) => id);
  const draft = { name: 'request', text: 'half typed' };
  for (const owner of [{}, { accountId: bob }])
    expect(await first.caller.call('saveDraft', { ...owner, ...draft })).toMatchObject({ ok: true });
  const alicesFolder = readdirSync(
    new URL('../../testing/vault-v1-with-updates/history', import.meta.url),
  )[0]!;
  const others = files(dataDir).filter((name) => !name.includes(alicesFolder));
  await first.caller.call('saveDraft', { accountId: alice, ...draft });
  // This is a sign-out that got no further than the vault.
  first.vault.delete(alice!);
  await first.vault.save();
  for (const folder of readdirSync(join(dataDir, 'history')))
    writeFileSync(join(dataDir, 'history', folder, `.${crypto.randomUUID()}.part`), 'left');
  await start(dataDir);
  expect(files(dataDir)).toEqual(others);
});
