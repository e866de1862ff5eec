import { expect, test } from 'vitest';
import { TestClock } from '../testing/core.ts';
import { AttemptState } from './attempt-state.ts';

test.each([
  [[], 'committed'],
  [['waiting'], 'committed'],
  [['finishing'], 'finishing'],
  [['finishing'], 'preparing'],
  [['finishing', 'committed'], 'waiting'],
  [['finishing', 'committed'], 'committed'],
])('after %j an attempt refuses to become %s, and stays as it is', (steps, next) => {
  const state = new AttemptState(new TestClock(), () => {});
  for (const name of steps) state.enter({ name });
  const { step } = state;
  expect(() => state.enter({ name: next })).toThrow(`cannot go from ${step.name} to ${next}`);
  expect(state.step).toBe(step);
});
