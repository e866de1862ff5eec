import { readFileSync } from 'node:fs';
import { expect, test } from './support/fixtures.ts';

// The keyring entry's name is part of the format too: under another, the app would make itself a new key.
test('opens a version 1 vault with the key that a released app left in the keyring', async ({
  newDesktop,
  launch,
}) => {
  const desktop = await newDesktop();
  const entry = 'xdg:schema chrome_libsecret_os_crypt_password_v2 application Foyer';
  await desktop.run('sh', '-c', `printf released-vault | secret-tool store --label=Foyer ${entry}`);
  const vault = readFileSync(new URL('../electron/testing/vault-v1/vault.json', import.meta.url), 'utf8');
  // The ports that it names belong to nobody now, so the app gets a proxy that cannot exist.
  const args = ['--proxy-server=127.0.0.1:0', '--proxy-bypass-list=<-loopback>'];
  desktop.write('data/vault.json', vault);

  const app = await launch({ desktop, dataDir: desktop.folder('data'), args, inspect: false });
  const { storage, accounts } = await app.state();
  expect([storage, ...accounts.map(({ profile }) => profile.id)]).toEqual([
    'keyring',
    'alice',
    'bob',
    'service-basic',
  ]);
  await expect(app.page.getByRole('navigation').getByText('Alice Moreau')).toBeVisible();
});
