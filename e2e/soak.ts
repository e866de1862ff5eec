// The long fault run: npm run soak [-- --rounds=5 --seed=1]
import { parseArgs } from 'node:util';
import { runFaults } from './faults/run.ts';
import { appFaults, faults, slowFaults } from './faults/steps.ts';
import { windowFaults } from './faults/windows.ts';
import { guestFolder } from './library/guest-app.ts';
import buildForRun, { packagedExecutable } from './support/global-setup.ts';

const { values } = parseArgs({
  options: {
    rounds: { type: 'string' },
    seed: { type: 'string', default: '1' },
    // Each round kills the app at least four times.
    kills: { type: 'string', default: '20' },
  },
});
const rounds = Number(values.rounds ?? Math.ceil(Number(values.kills) / 4));
const seed = Number(values.seed);
if (!Number.isInteger(rounds) || rounds < 1 || rounds > 250 || !Number.isInteger(seed)) {
  console.error('--rounds takes a whole number from 1 to 250, --kills one to 1000, and --seed any.');
  process.exit(1);
}

const removeBuild = await buildForRun();
try {
  const [app, guest] = [{ executable: await packagedExecutable() }, { guest: await guestFolder() }];
  const runs = [
    { name: 'The app', subject: app, faults: { ...faults, ...appFaults, ...slowFaults }, grace: 60 },
    { name: 'The app', subject: app, faults: { ...faults, ...appFaults }, grace: 0 },
    { name: 'The library', subject: guest, faults: { ...faults, ...windowFaults, ...slowFaults }, grace: 60 },
  ];
  for (const run of runs) {
    const { faults: count, lost } = await runFaults({ ...run, seed, rounds, onStep: console.error });
    const total = [...lost.values()].reduce((sum, each) => sum + each, 0);
    console.log(
      `\n${run.name}, grace period ${run.grace} s, seed ${seed}: ${count} faults survived, ${total} sessions lost`,
    );
    for (const [name, each] of lost) console.log(`  ${each} when ${name}`);
    if (run.grace > 0 && total > 0) process.exitCode = 1;
  }
} finally {
  await removeBuild();
}
