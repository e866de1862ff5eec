import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { redactor } from '../redaction/redactor.ts';
import { createLog, guarded, eventsPerMinute, logLimit } from './log.ts';

let folder;
beforeEach(() => {
  folder = fs.mkdtempSync(join(tmpdir(), 'foyer-log-'));
  vi.useFakeTimers({ now: 0, toFake: ['Date'] });
});
afterEach(() => {
  vi.useRealTimers();
  fs.rmSync(folder, { recursive: true });
});

const events = (path) =>
  fs
    .readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

test('writes one line an event, which only the owner can read', () => {
  const { log, path } = createLog(folder);
  log({ event: 'sign-out', providerId: 'a\nb', revoked: true });
  expect(events(path)).toEqual([
    { time: '1970-01-01T00:00:00.000Z', event: 'sign-out', providerId: 'a\nb', revoked: true },
  ]);
  if (process.platform !== 'win32') expect(fs.statSync(path).mode & 0o777).toBe(0o600);
});

test('keeps two files of at most 1 MiB, across restarts', () => {
  let path;
  for (let start = 0; start < 5; start++) {
    const opened = createLog(folder);
    path = opened.path;
    for (let n = 0; n < 70; n++) opened.log({ event: 'fault', kind: 'x'.repeat(10_000), at: `${start}` });
  }
  const sizes = fs.readdirSync(dirname(path)).map((name) => fs.statSync(join(dirname(path), name)).size);
  expect(sizes.map((size) => size <= logLimit)).toEqual([true, true]);
  expect(events(path).at(-1).at).toBe('4');
});

test('a flood of one event does not push out the others', () => {
  const { log, path } = createLog(folder);
  const fail = () => log({ event: 'call-failed', call: 'request', code: 'not_allowed' });
  for (let n = 0; n < 1000; n++) fail();
  log({ event: 'callback-ignored' });
  vi.advanceTimersByTime(60_000);
  fail();
  expect(events(path).slice(eventsPerMinute - 1)).toMatchObject([
    { restOfMinuteLeftOut: true },
    { event: 'callback-ignored' },
    { event: 'call-failed' },
  ]);
});

test('a log that cannot be written fails nothing, and recovers', () => {
  const { log, path } = createLog(folder);
  fs.writeFileSync(dirname(path), 'in the way');
  log({ event: 'callback-ignored' });
  fs.rmSync(dirname(path));
  log({ event: 'callback-ignored' });
  expect(events(path)).toHaveLength(1);
});

test('an app’s own log gets redacted events, and cannot fail the work by throwing', () => {
  const seen = [];
  const log = guarded((event) => {
    seen.push(event);
    throw new Error('The disk is full.');
  });
  redactor.learn(['the-token-of-the-test']);
  log({ event: 'warning', message: 'It said the-token-of-the-test.' });
  expect(seen).toEqual([{ event: 'warning', message: 'It said [hidden].' }]);
});
