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
