import { setImmediate as settle } from 'node:timers/promises';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { apiPicture } from '../../../shared/pictures.ts';
import { failure, remoteRig, text } from '../../testing/proxy-rig.ts';
import { KiB } from '../limits.ts';

beforeEach(() => void vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval', 'performance'] }));
afterEach(() => void vi.useRealTimers());

const never = new Promise(() => {});
async function* quiet(...chunks) {
  yield* chunks;
  await never;
}
const untilAborted = ({ signal }) =>
  new Promise((_, reject) => signal.addEventListener('abort', () => reject(signal.reason)));

function outcomeOf(call) {
  const outcome = { is: 'waiting' };
  call.then(
    ({ status }) => (outcome.is = status),
    ({ code }) => (outcome.is = code),
  );
  return outcome;
}
async function pass(seconds) {
  await settle();
  await vi.advanceTimersByTimeAsync(seconds * 1000);
  await settle();
}

async function withAllStreamsOpen() {
  const rig = remoteRig(({ url }) => ({ body: url.endsWith('small') ? [Buffer.from('ok')] : quiet() }));
  const open = (callId) => rig.request('x', { stream: true, callId });
  const ids = Array.from({ length: 256 }, (_, n) => `${n}`);
  await Promise.all(ids.map(open));
  const read = (callId) => failure(rig.proxy.readStream({ callId }));
  return { ...rig, open, ids, read };
}

test('a new stream takes the place of one that is not read, and of no other', async () => {
  const { open, ids, read } = await withAllStreamsOpen();
  for (const id of ids) if (id !== '7' && id !== '9') void read(id);
  const next = outcomeOf(open('next'));
  await pass(1.5);
  expect(next.is).toBe('waiting');
  await pass(0.5);
  expect([next.is, (await read('7')).message]).toEqual([200, expect.stringContaining('lay unread')]);
  expect(await Promise.race([read('9'), settle('open')])).toBe('open');
  expect(vi.getTimerCount()).toBe(0);
});

test('while all streams are read, a small response needs no place, and another stream is refused', async () => {
  const { open, ids, read, request } = await withAllStreamsOpen();
  for (const id of ids) void read(id);
  const next = outcomeOf(open('next'));
  const small = await request('small', { stream: 'auto', callId: 'small' });
  await pass(9.5);
  expect([text(small), next.is]).toEqual(['ok', 'waiting']);
  await pass(0.5);
  expect([next.is, vi.getTimerCount()]).toEqual(['busy', 0]);
});

test('a call waits for as long as others end, and is refused a minute after the last', async () => {
  const { request, proxy } = remoteRig(untilAborted);
  const calls = Array.from({ length: 66 }, (_, n) => outcomeOf(request('x', { callId: `${n}` })));
  await pass(50);
  await proxy.cancelRequest({ callId: '0' });
  await pass(59);
  expect(calls[65].is).toBe('waiting');
  await pass(1);
  expect([calls[64].is, calls[65].is]).toEqual(['waiting', 'busy']);
});

test("a page that stands still keeps its responses for half a minute, and then holds up no other's call", async () => {
  const { request, proxy } = remoteRig(({ url }) => ({
    body: url.endsWith('small') ? [] : quiet(Buffer.alloc(512 * KiB)),
  }));
  const frozen = proxy.openCaller();
  await Promise.all(Array.from({ length: 64 }, () => frozen.request({ accountId: 'a', url: 'x' })));
  const other = outcomeOf(request('small'));
  await pass(29);
  expect(other.is).toBe('waiting');
  await pass(1);
  expect(other.is).toBe(200);
});

test('pictures hold no place that a call needs', async () => {
  const { request, proxy } = remoteRig((sent) => (sent.url.endsWith('ok') ? {} : untilAborted(sent)));
  for (let n = 0; n < 120; n++) void failure(proxy.picture(apiPicture('a', 'slow')));
  await settle();
  expect((await request('ok')).status).toBe(200);
});
