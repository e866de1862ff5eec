import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { startGuest } from './guest-app.ts';
import { expect, test } from './fixtures.ts';

test('on a desktop that Chromium does not know, the notice names the switch that finds the keyring', async ({
  newDesktop,
}) => {
  const desktop = await newDesktop({ name: 'Hyprland' });
  const stateWith = async (args: string[]) => {
    const app = await startGuest(desktop, {}, desktop.folder(`data-${args.length}`), args);
    return app.main('getState').finally(app.kill);
  };
  const { storage, notices } = await stateWith([]);
  const advised = /--password-store=[\w-]+/.exec(notices[0].message)!;
  expect([storage, (await stateWith([advised[0]])).storage]).toEqual(['memory', 'keyring']);
});

test('the vault is opened behind a page that never uses the bridge', async ({ desktop }) => {
  const app = await startGuest(desktop, { opensWindows: true }, desktop.folder('data-silent'));
  const log = () => readFile(join(app.dataDir, 'foyer/logs/foyer.log'), 'utf8').catch(() => '');
  await expect.poll(log).toContain('"outcome":"keyring"').finally(app.kill);
});
