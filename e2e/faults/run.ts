import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { checkPromises, secretsStayInside } from './promises.ts';
import { startScene, type Subject } from './scene.ts';
import { ordinarySteps, type Step } from './steps.ts';
import { amongWindows } from './windows.ts';

export interface FaultRun {
  subject: Subject;
  faults: Record<string, Step>;
  seed: number;
  /** Each round takes every step once, in an order that the seed decides. */
  rounds: number;
  /** For how many seconds the providers still take a rotated refresh token. */
  grace: number;
  onStep?: (name: string) => void;
}

const hang = () => pause(90_000, null, { ref: false }).then(() => assert.fail('The step hangs.'));

/** Throws at the first broken promise. Gives the number of faults, and the lost sessions by their fault. */
export async function runFaults({ subject, faults, seed, rounds, grace, onStep }: FaultRun) {
  let draws = 0;
  const random = () => createHash('sha256').update(`${seed} ${draws++}`).digest().readUInt32BE();
  const pick = <T>(choices: readonly T[]) => choices[random() % choices.length]!;
  const steps = Object.entries({ ...ordinarySteps, ...faults });
  const order = Array.from({ length: rounds }, () =>
    steps.map((step) => ({ step, place: random() })).toSorted((a, b) => a.place - b.place),
  ).flat();

  const scene = await startScene(subject, grace);
  const lost = new Map<string, number>();
  try {
    for (const [
      index,
      {
        step: [name, act],
      },
    ] of order.entries()) {
      onStep?.(name);
      const take = async () => {
        if (scene.accounts.size === 0) await scene.signIn(pick(scene.providers), 'alice');
        await ('guest' in subject ? amongWindows(act) : act)(scene, {
          account: pick([...scene.accounts.values()]),
          pick,
        });
        return checkPromises(scene);
      };
      try {
        const count = await Promise.race([take(), hang()]);
        if (count > 0) lost.set(name, count + (lost.get(name) ?? 0));
      } catch (cause) {
        throw new Error(
          `Seed ${seed}, step ${index + 1}, “${name}”: ${String(cause)}\n${scene.app.output.slice(-2000)}`,
          { cause },
        );
      }
    }
    await secretsStayInside(scene, Infinity);
  } finally {
    await scene.close();
  }
  return { faults: rounds * Object.keys(faults).length, lost };
}
