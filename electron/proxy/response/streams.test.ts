import { once } from 'node:events';
import { setImmediate as settle } from 'node:timers/promises';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { failure, localRig, remoteRig, text } from '../../testing/proxy-rig.ts';
import { serveRange } from '../../testing/recording-server.ts';
import { KiB } from '../limits.ts';

const read = async (proxy, callId = 's') =>
  Buffer.from((await proxy.readStream({ callId })).bytes).toString();

async function readAll(proxy, callId = 's') {
  let all = '';
  for (let part; (part = await read(proxy, callId));) all += part;
  return all;
}

/** Opens a stream from a real server, and gives the server's side of it. */
async function openStream() {
  const rig = await localRig();
  rig.api.handle = (_, response) => response.flushHeaders();
  const [[, server], head] = await Promise.all([
    once(rig.api.server, 'request'),
    rig.request('events', { stream: true, callId: 's' }),
  ]);
  return { ...rig, server, head };
}

describe('a stream', () => {
  test('settles at its headers, gives each event as it comes, and frees its id at its end', async () => {
    const { proxy, server, head, request } = await openStream();
    expect([head.status, head.body.length]).toEqual([200, 0]);
    for (const event of ['data: 1\n\n', '{"no":"newline"}', 'plain words']) {
      server.write(event);
      expect(await read(proxy)).toBe(event);
    }
    server.end();
    expect(await proxy.readStream({ callId: 's' })).toEqual({ bytes: new Uint8Array(), done: true });
    await settle();
    expect((await failure(read(proxy))).code).toBe('invalid_input');
    expect((await request('events', { stream: true, callId: 's' })).status).toBe(200);
  });

  test('holds back only what could begin a token, also of one that is issued later', async () => {
    const { proxy, server, tokens, issue } = await openStream();
    issue();
    server.write(`data: ${tokens[1].slice(0, 20)}`);
    expect(await read(proxy)).toBe('data: ');
    server.write(`${tokens[1].slice(20)} Tk`);
    expect(await read(proxy)).toBe(`${'*'.repeat(tokens[1].length)} `);
    server.end();
    expect(await readAll(proxy)).toBe('Tk');
  });

  test('does not tell a right guess at a token from a wrong one', async () => {
    const { proxy, server, tokens } = await openStream();
    for (const guess of [tokens[0].slice(0, 10), `${tokens[0].slice(0, 9)}~`]) {
      server.write(`> ${guess}`);
      expect(await read(proxy)).toBe('> ');
      server.write('\n');
      expect(await read(proxy)).toBe(`${guess}\n`);
    }
  });

  test('shows no token, wherever chunks divide it', async () => {
    let chunks;
    const { proxy, request, tokens } = remoteRig(() => ({ body: chunks }));
    const forms = [tokens[0], encodeURIComponent(tokens[0]), tokens[0].replace('/', '\\/')];
    const parts = fc.array(fc.constantFrom(...forms, 'T', 'Tk/', ' ', '"', 'abc'), { maxLength: 8 });
    await fc.assert(
      fc.asyncProperty(
        parts,
        fc.array(fc.integer({ min: 1, max: 50 }), { minLength: 1 }),
        async (words, sizes) => {
          const whole = Buffer.from(words.join(''));
          chunks = [];
          for (let at = 0; at < whole.length;)
            chunks.push(whole.subarray(at, (at += sizes[chunks.length % sizes.length])));
          await request('x', { stream: true, callId: 's' });
          expect(await readAll(proxy)).toBe(
            words.map((word) => (forms.includes(word) ? '*'.repeat(word.length) : word)).join(''),
          );
          await settle();
        },
      ),
      { seed: 4, numRuns: 300 },
    );
  });

  test('that is not read stops reading from the server', async () => {
    let served = 0;
    async function* endless() {
      for (;;) yield Buffer.alloc(64 * KiB, served++);
    }
    const { proxy, request } = remoteRig(() => ({ body: endless() }));
    await request('x', { stream: true, callId: 's' });
    for (const expected of [8, 16]) {
      await settle();
      expect(served).toBe(expected);
      expect((await proxy.readStream({ callId: 's' })).bytes).toHaveLength(512 * KiB);
    }
  });

  test('of tiny events that is not read stops after few of them', async () => {
    let served = 0;
    async function* events() {
      for (; served < 50_000; served++) yield Buffer.from('data: 1234567\n\n');
    }
    await remoteRig(() => ({ body: events() })).request('x', { stream: true, callId: 's' });
    await settle();
    expect(served).toBeLessThan(200);
  });

  test.each([
    ['a cancel', (proxy) => proxy.cancelRequest({ callId: 's' })],
    ['a reload', (proxy) => proxy.close()],
    ['a sign-out', (proxy) => proxy.cancelTransfers('a')],
  ])('ends on %s, for a read that waits and for one that comes later', async (_, end) => {
    const { proxy, server } = await openStream();
    const waiting = failure(read(proxy));
    expect((await failure(read(proxy))).code).toBe('invalid_input');
    await Promise.all([end(proxy), once(server, 'close')]);
    expect([(await waiting).code, (await failure(read(proxy))).code]).toEqual(['cancelled', 'cancelled']);
  });

  test('that breaks gives what came, and then the failure', async () => {
    const { proxy, server } = await openStream();
    server.write('last\n');
    expect(await read(proxy)).toBe('last\n');
    server.destroy();
    expect((await failure(read(proxy))).code).toBe('offline');
  });

  test('takes no place of an ordinary call, and the 257th waits for one to end', async () => {
    const { proxy, request, sent } = remoteRig(() => ({ body: [Buffer.from('ok')] }));
    const streams = Array.from({ length: 257 }, (_, n) => request('x', { stream: true, callId: `${n}` }));
    await Promise.all(streams.slice(0, 256));
    expect([text(await request('x')), sent.length]).toEqual(['ok', 258]);
    await readAll(proxy, '0');
    expect((await streams[256]).status).toBe(200);
  });

  test('is retried after a 401, and cut to its range', async () => {
    const { api, proxy, request } = await localRig();
    api.handle = (seen, response) =>
      api.seen.length === 1
        ? response.writeHead(401).end()
        : serveRange(seen, response, Buffer.from('0123456789'));
    const { status } = await request('x', { stream: true, callId: 's', headers: { range: 'bytes=2-4' } });
    expect([status, await readAll(proxy)]).toEqual([206, '234']);
  });

  test('with auto comes whole if it has ended, and gives its head while it has not', async () => {
    const whole = remoteRig(() => ({ body: [Buffer.from('o'), Buffer.from('k')] }));
    const response = await whole.request('x', { stream: 'auto', callId: 's' });
    expect([text(response), response.deferred]).toEqual(['ok', undefined]);

    const { api, proxy, request } = await localRig();
    api.handle = (_, sending) => sending.writeHead(200, { 'content-length': 5 }).write('one\n');
    expect((await request('x', { stream: 'auto', callId: 's' })).deferred).toEqual({ callId: 's' });
    expect(await read(proxy)).toBe('one\n');
  });

  test('needs a callId, and does not go with inPieces', async () => {
    const { request, sent } = remoteRig(() => ({}));
    for (const more of [{}, { callId: 's', inPieces: true }]) {
      expect((await failure(request('x', { stream: true, ...more }))).code).toBe('invalid_input');
    }
    expect(sent).toEqual([]);
  });
});

test('callers have callIds and streams of their own, and closing one leaves the others', async () => {
  const { api, proxy } = await localRig();
  const servers = [];
  api.handle = ({ url }, response) => (servers.push(response), response.write(`${url}\n`));
  const [first, second] = [proxy.openCaller(), proxy.openCaller()];
  const input = { accountId: 'a', stream: true, callId: 's' };
  await first.request({ ...input, url: 'one' });
  expect((await failure(read(second))).code).toBe('invalid_input');
  await second.cancelRequest({ callId: 's' });
  await second.request({ ...input, url: 'two' });
  expect([await read(first), await read(second)]).toEqual(['/v1/one\n', '/v1/two\n']);

  await Promise.all([first.close(), once(servers[0], 'close')]);
  expect((await failure(first.request({ ...input, url: 'late' }))).code).toBe('cancelled');
  servers[1].end('more');
  expect(await readAll(second)).toBe('more');
});
