import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Deadline } from './deadline.ts';
import { systemClock } from './platform/clock.ts';

let frozen = 0;
/** Time passes, and no timer runs. */
const freeze = (milliseconds: number) => (frozen += milliseconds);

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'Date'] });
  vi.spyOn(performance, 'now').mockImplementation(() => Date.now() + frozen);
});
afterEach(() => void (vi.useRealTimers(), vi.restoreAllMocks()));

function firesAfter(callback, milliseconds: number) {
  vi.advanceTimersByTime(milliseconds - 1);
  expect(callback).not.toHaveBeenCalled();
  vi.advanceTimersByTime(1);
  expect([callback.mock.calls.length, vi.getTimerCount()]).toEqual([1, 0]);
}

test.each([250, 1500, 30_000, 900_000])('a deadline of %i ms fires once, on time', (milliseconds) => {
  const callback = vi.fn();
  systemClock.after(milliseconds, callback);
  firesAfter(callback, milliseconds);
});

test.each([0, 15_000, 29_999])('a freeze after %i ms is not counted, and leaves time to read', (before) => {
  const callback = vi.fn();
  systemClock.after(30_000, callback);
  vi.advanceTimersByTime(before);
  freeze(33_000);
  firesAfter(callback, 31_000 - before);
});

test('a restart gives the whole time again, and a cancelled deadline never fires', () => {
  const [callback, never] = [vi.fn(), vi.fn()];
  const deadline = new Deadline(60_000, callback);
  const cancel = systemClock.after(60_000, never);
  vi.advanceTimersByTime(59_500);
  deadline.restart();
  cancel();
  firesAfter(callback, 60_000);
  expect(never).not.toHaveBeenCalled();
});

test('a deadline still fires where every timer is late, as in a throttled app', () => {
  const callback = vi.fn();
  systemClock.after(5000, callback);
  for (let slice = 0; slice < 10; slice++) {
    expect(callback).not.toHaveBeenCalled();
    freeze(300);
    vi.advanceTimersByTime(1000);
  }
  expect(callback).toHaveBeenCalledOnce();
});
