import { Deadline } from '../deadline.ts';
import type { Clock } from '../ports.ts';

export const systemClock: Clock = {
  now: () => Date.now(),
  after(milliseconds, callback) {
    const deadline = new Deadline(milliseconds, callback);
    return () => deadline.cancel();
  },
};
