import { once } from 'node:events';
import { setImmediate as settle } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { describe, expect, test, vi } from 'vitest';
import { KiB, MiB } from './limits.ts';
import { failure, localRig, remoteRig } from '../testing/proxy-rig.ts';

/** A network that answers nothing until it is told to. */
function heldRig() {
  const gate = Promise.withResolvers();
  return { ...remoteRig(() => gate.promise), release: () => gate.resolve({}) };
}

describe('limits', () => {
  test('a body of 32 MiB passes each way, and one byte more does not', async () => {
    const { api, request } = await localRig();
    api.handle = ({ body, url }, response) =>
      response.end(url === '/v1/more' ? Buffer.alloc(32 * MiB + 1) : body);
    expect((await request('x', { method: 'PUT', body: new Uint8Array(32 * MiB) })).body.length).toBe(
      32 * MiB,
    );
    const calls = [request('more'), request('x', { method: 'PUT', body: `${'é'.repeat(16 * MiB)}a` })];
    expect(await Promise.all(calls.map(async (call) => (await failure(call)).code))).toEqual([
      'too_large',
      'too_large',
    ]);
    expect(api.seen).toHaveLength(2);
  });

  test('a response is counted after decompression', async () => {
    const { api, request } = await localRig();
    const bomb = Buffer.concat(Array(1024).fill(gzipSync(Buffer.alloc(MiB))));
    api.handle = (_, response) => response.writeHead(200, { 'content-encoding': 'gzip' }).end(bomb);
    expect((await failure(request('x'))).code).toBe('too_large');
  });

  test('a response that announces too much is refused at its first byte, but a HEAD is not', async () => {
    const { api, request } = await localRig();
    api.handle = ({ method }, response) => {
      response.writeHead(200, { 'content-length': 2 ** 40 });
      return method === 'HEAD' ? response.end() : response.write('a');
    };
    expect((await failure(request('x'))).code).toBe('too_large');
    expect((await request('x', { method: 'HEAD' })).status).toBe(200);
  });

  test('64 calls run, 10,000 wait in order, and the next is refused', async () => {
    const { request, sent, release, proxy } = heldRig();
    const calls = Array.from({ length: 10_064 }, (_, n) => request(`${n}`, { callId: `${n}` }));
    expect((await failure(request('x'))).code).toBe('too_large');
    const dropped = failure(calls.splice(100, 1)[0]);
    await proxy.cancelRequest({ callId: '100' });
    await settle();
    expect([sent.length, (await dropped).code]).toEqual([64, 'cancelled']);
    release();
    await Promise.all(calls);
    const order = sent.map(({ url }) => Number(url.split('/').at(-1)));
    expect(order).toEqual(Array.from({ length: 10_064 }, (_, n) => n).toSpliced(100, 1));
  });

  test('what waiting calls hold is bounded, also for a small view of a large buffer', async () => {
    const { request, release } = heldRig();
    const put = () => request('x', { method: 'PUT', body: new Uint8Array(30 * MiB).subarray(0, 1) });
    const held = [put(), put(), put()];
    expect((await failure(put())).code).toBe('too_large');
    release();
    await Promise.all(held);
    expect((await put()).status).toBe(200);
    const view = new Uint8Array(97 * MiB).subarray(0, 1);
    expect((await failure(request('x', { method: 'PUT', body: view }))).code).toBe('too_large');
  });

  test('large responses are read no further than one read ahead until the window takes them', async () => {
    let served = 0;
    async function* body() {
      for (let count = 0; count < 30; count++) yield Buffer.alloc(MiB, served++);
    }
    const { proxy } = remoteRig(() => ({ body: body() }));
    const calls = Array.from({ length: 8 }, () => proxy.request({ accountId: 'a', url: 'x' }));
    await Promise.race(calls);
    await settle();
    expect(served).toBe(8);
    const sizes = calls.map(async (call) => {
      let size = 0;
      for (const { deferred } = await call; size < 30 * MiB;) {
        size += (await proxy.readStream(deferred)).bytes.length;
      }
      return size;
    });
    expect(await Promise.all(sizes)).toEqual(Array(8).fill(30 * MiB));
  });

  test('small responses do not pile up for a window that takes none', async () => {
    const { proxy, sent, request } = remoteRig(() => ({ body: [Buffer.alloc(128 * KiB)] }));
    let handedOver = 0;
    for (let n = 0; n < 500; n++) {
      proxy.request({ accountId: 'a', url: 'x', callId: `${n}` }).then(
        ({ body }) => (handedOver += body.length),
        () => {},
      );
    }
    await vi.waitFor(() => expect(sent).toHaveLength(64 + 64));
    await settle();
    expect([handedOver, sent.length]).toEqual([8 * MiB, 128]);
    await Promise.all(Array.from({ length: 500 }, (_, n) => proxy.cancelRequest({ callId: `${n}` })));
    expect((await request('x')).body).toHaveLength(128 * KiB);
    expect((await proxy.request({ accountId: 'a', url: 'x' })).body).toHaveLength(128 * KiB);
  });
});

describe('one caller holds up no other', () => {
  const apis = ['https://api.example/v1/', 'https://other.example/'];
  const untilCancelled = async (signal) => {
    if (!signal.aborted) await once(signal, 'abort');
    throw signal.reason;
  };
  const others = (request, more) =>
    Promise.all([request('ok', { accountId: 'b', ...more }), request(`${apis[1]}ok`, more)]);

  test('with calls that hang, however many and however large', async () => {
    const { request } = remoteRig(({ url, signal }) => (url.endsWith('ok') ? {} : untilCancelled(signal)), {
      apis,
    });
    const put = (size) => failure(request('x', { method: 'PUT', body: new Uint8Array(size) }));
    for (let n = 0; n < 3; n++) void put(32 * MiB - 1);
    for (let n = 0; n < 100; n++) void failure(request('x'));
    expect((await put(KiB)).code).toBe('too_large');
    const results = await others(request, { method: 'POST', body: new Uint8Array(32 * MiB) });
    expect(results.map(({ status }) => status)).toEqual([200, 200]);
  });

  test.each([false, true])(
    'with calls that a redirect led to a server that hangs (stream: %s)',
    async (stream) => {
      const { request, sent } = remoteRig(({ url, signal }) => {
        if (url.startsWith('https://cdn.example/')) return untilCancelled(signal);
        return url.endsWith('ok') ? {} : { status: 302, headers: { location: 'https://cdn.example/x' } };
      });
      for (let n = 0; n < 100; n++) void failure(request('x', { stream, callId: `${n}` }));
      expect((await request('ok', { stream, callId: 'ok' })).status).toBe(200);
      await settle();
      expect(sent.filter(({ url }) => url.includes('cdn'))).toHaveLength(64);
    },
  );

  test.each([512 * KiB, 30 * MiB])('with responses that stall after %i bytes', async (size) => {
    const { api, request } = await localRig();
    const stalled = [];
    api.handle = ({ url }, response) =>
      url.endsWith('ok')
        ? response.end(Buffer.alloc(4 * MiB))
        : response.write(Buffer.alloc(size), () => stalled.push(url));
    for (const accountId of ['x', 'y', 'z']) void failure(request('x', { accountId }));
    await vi.waitFor(() => expect(stalled).toHaveLength(3), 20_000);
    expect((await request('ok')).body).toHaveLength(4 * MiB);
  });
});
