import { guestFolder } from '../library/guest-app.ts';
import { expect, packagedExecutable, test } from '../support/fixtures.ts';
import { runFaults } from './run.ts';
import { appFaults, faults } from './steps.ts';
import { windowFaults } from './windows.ts';

test('the packaged app keeps its five promises through each kind of fault', async () => {
  test.setTimeout(400_000);
  const { lost } = await runFaults({
    subject: { executable: await packagedExecutable() },
    faults: { ...faults, ...appFaults },
    seed: 1,
    rounds: 1,
    grace: 120,
  });
  expect(lost).toEqual(new Map());
});

test('an app that uses the library keeps them while its two windows come and go', async () => {
  test.setTimeout(400_000);
  // The soak gives it the other faults too.
  const kills = Object.entries(faults).filter(([name]) =>
    /killed (while the person|between|during)/.test(name),
  );
  const { lost } = await runFaults({
    subject: { guest: await guestFolder() },
    faults: { ...Object.fromEntries(kills), ...windowFaults },
    seed: 1,
    rounds: 1,
    grace: 120,
  });
  expect(lost).toEqual(new Map());
});
