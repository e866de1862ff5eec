import { once } from 'node:events';
import { gzipSync } from 'node:zlib';
import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { FoyerError, UnclearFailure } from '../../../shared/errors.ts';
import { redactor } from '../../redaction/redactor.ts';
import { serveRange } from '../../testing/recording-server.ts';
import { failure, localRig, remoteRig, text } from '../../testing/proxy-rig.ts';

describe('a call', () => {
  test("carries the token, the provider's headers and the window's", async () => {
    const { api, request, tokens } = await localRig({ apiHeaders: { 'X-Version': '1', 'x-client': 'app' } });
    api.handle = (_, response) => response.writeHead(418, { 'X-Kind': 'tea', 'Set-Cookie': 'a=b' }).end('hi');
    const answer = await request('me?a=b', { headers: { 'X-VERSION': '2' } });
    expect([answer.status, answer.headers['x-kind'], text(answer)]).toEqual([418, 'tea', 'hi']);
    expect(answer.headers).not.toHaveProperty('set-cookie');
    expect(api.seen).toMatchObject([
      {
        url: '/v1/me?a=b',
        headers: { authorization: `Bearer ${tokens[0]}`, 'x-version': '2', 'x-client': 'app' },
      },
    ]);
  });

  test('gives a body whose buffer holds nothing else', async () => {
    const { body } = await (await localRig()).request('me');
    expect(body.buffer.byteLength).toBe(2);
  });

  test('sends text and bytes with each method', async () => {
    const { api, request } = await localRig();
    for (const method of ['post', 'PUT', 'PATCH', 'DELETE']) {
      await request('x', { method, body: '文' });
      await request('x', { method, body: Uint8Array.of(9, 0, 255, 9).subarray(1, 3) });
      expect(api.seen.splice(0).map((seen) => [seen.method, seen.body.toString('hex')])).toEqual([
        [method.toUpperCase(), 'e69687'],
        [method.toUpperCase(), '00ff'],
      ]);
    }
  });

  test('sends a form that another parser reads back, whatever its names hold', async () => {
    const { api, request } = await localRig();
    const parts = [
      { name: 'a"\r\nX: y', body: 'line\r\n--' },
      { name: 'file', filename: '文.bin', body: Uint8Array.of(0, 255) },
    ];
    await request('x', { method: 'POST', multipart: { type: 'form-data', parts } });
    const [{ body, headers }] = api.seen;
    const form = await new Response(body, {
      headers: { 'content-type': headers['content-type'] },
    }).formData();
    expect(form.get('a"\r\nX: y')).toBe('line\r\n--');
    expect([form.get('file').name, await form.get('file').bytes()]).toEqual([
      '文.bin',
      Uint8Array.of(0, 255),
    ]);
  });

  test('that is refused sends nothing', async () => {
    const { api, other, request } = await localRig();
    const related = (part) => ({ method: 'POST', multipart: { type: 'related', parts: [part] } });
    const refusals = await Promise.all(
      [
        request(`${other.origin}/v1/`),
        request('oauth/token'),
        request('x', { method: 'TRACE' }),
        request('x', { headers: { Cookie: 'a=b' } }),
        request('x', { headers: { a: 'b\r\nHost: c' } }),
        request('x', { body: 'on a GET' }),
        request('x', { headers: { range: 'bytes=0-1,3-4' } }),
        request('x', related({ contentType: 'a/b\r\n\r\n', body: '' })),
      ].map(async (call) => (await failure(call)).code),
    );
    expect(refusals).toEqual([...Array(4).fill('not_allowed'), ...Array(4).fill('invalid_input')]);
    expect(api.connections + other.connections).toBe(0);
  });

  test('can be cancelled, which closes its connection and frees its id', async () => {
    const { api, request, proxy } = await localRig();
    api.handle = (_, response) => response.write('never ends');
    const call = failure(request('x', { callId: 'c' }));
    const [, response] = await once(api.server, 'request');
    expect((await failure(request('x', { callId: 'c' }))).code).toBe('invalid_input');
    await Promise.all([proxy.cancelRequest({ callId: 'c' }), once(response, 'close')]);
    expect((await call).code).toBe('cancelled');
    api.handle = (_, again) => again.end();
    expect((await request('x', { callId: 'c' })).status).toBe(200);
  });

  test('can be cancelled while it waits for a token', async () => {
    const asked = Promise.withResolvers();
    const { request, proxy } = remoteRig(() => ({}), {
      credential: () => new Promise(() => asked.resolve()),
    });
    const call = failure(request('x', { callId: 'c' }));
    await asked.promise;
    await proxy.cancelRequest({ callId: 'c' });
    expect((await call).code).toBe('cancelled');
  });
});

describe('retries', () => {
  test('a 401 gets one refresh and one retry, with the body', async () => {
    const { api, request, tokens } = await localRig();
    api.handle = (_, response) => response.writeHead(401).end('no');
    const answer = await request('x', { method: 'POST', body: 'b' });
    expect([answer.status, text(answer), tokens.length]).toEqual([401, 'no', 2]);
    expect(api.seen.map(({ headers, body }) => `${headers.authorization} ${body}`)).toEqual(
      tokens.map((token) => `Bearer ${token} b`),
    );
  });

  test('a 401 is the response when the account cannot refresh, and an error when its session has ended', async () => {
    const unable = remoteRig(() => ({ status: 401, body: [Buffer.from('no')] }), { replace: async () => {} });
    expect([text(await unable.request('x')), unable.sent.length]).toEqual(['no', 1]);
    const replace = () => Promise.reject(new FoyerError('sign_in_required', 'Sign in again.'));
    expect((await failure(remoteRig(() => ({ status: 401 }), { replace }).request('x'))).code).toBe(
      'sign_in_required',
    );
  });

  test('a step-up challenge is passed on with no refresh', async () => {
    const challenge = 'Bearer error="insufficient_user_authentication", acr_values="mfa"';
    const { request, sent } = remoteRig(() => ({ status: 401, headers: { 'www-authenticate': challenge } }));
    expect([(await request('x')).stepUp, sent.length]).toEqual([{ acrValues: ['mfa'] }, 1]);
  });

  test('a 403 gets a refresh only with refreshOnStatus, and never when it asks for scopes', async () => {
    const sends = async (settings, headers = {}) => {
      const { request, sent } = remoteRig(() => ({ status: 403, headers }), settings);
      expect((await request('x')).status).toBe(403);
      return sent.length;
    };
    const challenge = { 'www-authenticate': 'Bearer error="insufficient_scope", scope="a"' };
    const on = { refreshOnStatus: [403] };
    expect([await sends({}), await sends(on), await sends(on, challenge)]).toEqual([1, 2, 1]);
  });

  test.each([
    ['all', 'GET', ['drive', 'drive.photos.readonly', 'drive.readonly']],
    ['any', 'GET', ['drive.readonly']],
    ['any', 'POST', ['drive']],
  ])('where %s of the scopes are needed, a %s asks for %j', async (stepUpScopes, method, scopes) => {
    const challenge = 'Bearer error=insufficient_scope, scope="drive drive.photos.readonly drive.readonly"';
    const rig = remoteRig(() => ({ status: 403, headers: { 'www-authenticate': challenge } }), {
      stepUpScopes,
    });
    expect((await rig.request('x', { method })).stepUp).toEqual({ scopes });
  });

  test('a POST may share a connection only if the window says that it can be repeated', async () => {
    const { request, sent } = remoteRig(() => ({}), { apiHeaders: { 'Idempotency-Key': 'always the same' } });
    for (const more of [
      {},
      { headers: { 'Idempotency-Key': '' } },
      { headers: { 'Idempotency-Key': '1' } },
      { repeatable: true },
    ]) {
      await request('x', { method: 'POST', ...more });
    }
    expect(sent.map(({ repeatable }) => repeatable)).toEqual([false, false, true, true]);
  });

  test('an API that keeps asking for a DPoP nonce is not asked for ever', async () => {
    const credential = { secrets: [], observe: () => true, authorize: async (_, url) => ({ url: url.href }) };
    const give = async () => credential;
    const { request, sent } = remoteRig(() => ({ status: 401 }), { credential: give, replace: give });
    expect([(await request('x')).status, sent.length]).toEqual([401, 4]);
  });

  test.each([429, 503])('a %i is passed on with its Retry-After', async (status) => {
    const { request, sent } = remoteRig(() => ({ status, headers: { 'retry-after': '7' } }));
    expect(await request('x')).toMatchObject({ status, headers: { 'retry-after': '7' } });
    expect(sent).toHaveLength(1);
  });

  test('a POST whose connection breaks is not repeated', async () => {
    const { api, request } = await localRig();
    api.handle = (_, response) => response.destroy();
    expect((await failure(request('x', { method: 'POST' }))).code).toBe('offline');
    expect(api.seen).toHaveLength(1);
  });

  test.each([
    ['POST', UnclearFailure, true],
    ['PATCH', UnclearFailure, true],
    ['GET', UnclearFailure, false],
    ['POST', FoyerError, false],
  ])('the message warns of a repeat only where one could do harm: %s, %#', async (method, Failure, warns) => {
    const rig = remoteRig(() => Promise.reject(new Failure('timeout', 'Silence.')));
    const { code, message } = await failure(rig.request('x', { method }));
    expect([code, message.includes('may have been carried out')]).toEqual(['timeout', warns]);
  });
});

describe('a response in pieces', () => {
  const asked = { inPieces: true, callId: 'c' };

  test('adds up to the body, with a token redacted where two pieces meet', async () => {
    const { api, request, tokens, pieces } = await localRig();
    const around = (middle) => `${'a'.repeat(512 * 1024 - 5)}${middle}${'z'.repeat(600_000)}`;
    api.handle = (_, response) => response.end(around(tokens[0]));
    const answer = await request('x', asked);
    expect([answer.status, answer.inPieces, answer.body.length]).toEqual([200, true, 0]);
    const expected = around('*'.repeat(tokens[0].length));
    expect(Buffer.concat(pieces.map(({ bytes }) => bytes)).toString() === expected).toBe(true);
    expect(pieces.map(({ offset }) => offset / 1024)).toEqual([0, 512, 1024]);
    for (const { callId, total, bytes } of pieces) {
      expect([callId, total, bytes.buffer.byteLength]).toEqual(['c', expected.length, bytes.length]);
    }
  });

  test('comes whole when it is small', async () => {
    const { request, pieces } = await localRig();
    const answer = await request('x', asked);
    expect([text(answer), answer.inPieces, pieces]).toEqual(['ok', undefined, []]);
  });

  test('comes whole when it is small, though the network brought it in many chunks', async () => {
    const { request, pieces } = remoteRig(() => ({
      body: Array.from({ length: 300 }, () => Buffer.from('a\n')),
    }));
    const answer = await request('x', asked);
    expect([text(answer), answer.inPieces, pieces]).toEqual(['a\n'.repeat(300), undefined, []]);
  });

  test('needs a callId, and is not sent without one', async () => {
    const { api, request } = await localRig();
    expect((await failure(request('x', { inPieces: true }))).code).toBe('invalid_input');
    expect(api.seen).toEqual([]);
  });
});

describe('an echo of the token', () => {
  test('is redacted in headers, in their names and in a compressed body', async () => {
    const { api, request, tokens } = await localRig();
    api.handle = ({ headers: { authorization } }, response) => {
      const name = encodeURIComponent(tokens[0]);
      response.writeHead(200, { 'x-echo': authorization, [name]: 'a', 'content-encoding': 'gzip' });
      response.end(gzipSync(JSON.stringify({ authorization })));
    };
    const answer = await request('echo');
    const blanked = `Bearer ${'*'.repeat(tokens[0].length)}`;
    expect([answer.headers['x-echo'], JSON.parse(text(answer)).authorization]).toEqual([blanked, blanked]);
    expect(JSON.stringify(answer.headers)).not.toContain(tokens[0].slice(3, -2).toLowerCase());
  });

  test('is redacted though no call has carried that token', async () => {
    const rig = remoteRig(() => ({
      headers: { 'x-echo': rig.tokens[1] },
      body: [Buffer.from(rig.tokens[1])],
    }));
    rig.issue();
    const response = await rig.request('x');
    expect(response.headers['x-echo'] + text(response)).toMatch(/^\*+$/);
  });

  test('is redacted when the token has since been replaced, however often', async () => {
    const { api, request, tokens } = await localRig();
    const held = Promise.withResolvers();
    api.handle = ({ url }, response) => {
      if (url === '/v1/slow') held.resolve(response);
      else response.writeHead(401).end(tokens.slice(-3).join());
    };
    const slow = request('slow');
    const response = await held.promise;
    for (let round = 0; round < 12; round++) expect(text(await request('history'))).toMatch(/^[*,]+$/);
    response.end(`${tokens[0]},${tokens.at(-1)}`);
    expect(text(await slow)).toMatch(/^\*+,\*+$/);
  });

  test('cannot be read in slices with Range, and each slice is the one asked for', async () => {
    const { api, request, tokens } = await localRig();
    const page = (token) => Buffer.from(`${'0123456789'.repeat(10)}${token}${'abcdefghij'.repeat(10)}`);
    const expected = page('*'.repeat(tokens[0].length));
    const size = expected.length;
    api.handle = (seen, response) => serveRange(seen, response, page(tokens[0]));
    const expectSlice = async (range, first, last) => {
      const answer = await request('echo', { headers: { range: `bytes=${range}` } });
      expect([answer.status, answer.headers['content-range'], text(answer)]).toEqual(
        first < size
          ? [206, `bytes ${first}-${last}/${size}`, expected.subarray(first, last + 1).toString()]
          : [416, `bytes */${size}`, ''],
      );
    };
    for (let at = 0; at <= size; at++) await expectSlice(`${at}-${at}`, at, at);
    await fc.assert(
      fc.asyncProperty(fc.nat(size + 99), fc.nat(size), async (first, more) => {
        await expectSlice(`${first}-${first + more}`, first, Math.min(first + more, size - 1));
        await expectSlice(`${first}-`, first, size - 1);
        await expectSlice(`-${more + 1}`, Math.max(0, size - more - 1), size - 1);
      }),
      { seed: 4, numRuns: 50 },
    );
  });

  test('cannot be read where a server that sends less than was asked for cuts it', async () => {
    const [cap, at] = [10_000, 15_000];
    const { api, request, tokens } = await localRig();
    const size = tokens[0].length;
    const page = Buffer.from(`${'.'.repeat(at)}${tokens[0]}${'.'.repeat(at)}`);
    api.handle = (seen, response) => {
      const [first, last] = seen.headers.range.slice('bytes='.length).split('-');
      const range = first
        ? `${first}-${Number(first) + cap - 1}`
        : `-${Math.min(Number(last), at + size - 1)}`;
      serveRange({ ...seen, headers: { range: `bytes=${range}` } }, response, page);
    };
    for (const range of [`${at + size - 1 - cap + redactor.reach}-`, `-${page.length}`]) {
      const answer = await request('echo', { headers: { range: `bytes=${range}` } });
      const [first, last] = answer.headers['content-range'].match(/\d+/g).map(Number);
      expect([answer.status, text(answer).replaceAll('.', ''), answer.body.length]).toEqual([
        206,
        '',
        last + 1 - first,
      ]);
    }
  });

  test('that a server cuts too short to be searched is an error, and not the end of the file', async () => {
    const headers = { 'content-range': 'bytes 5000-5009/90000' };
    const { request } = remoteRig(() => ({ status: 206, headers, body: [Buffer.alloc(10)] }));
    for (const range of ['bytes=6000-', 'bytes=-100'])
      await expect(request('file', { headers: { range } })).rejects.toThrow('Range');
  });

  test('cannot be read in slices from a server that takes Range in a POST, or in any unit', async () => {
    const slices = remoteRig(() => ({ status: 206, headers: { 'content-range': 'bytes 7-9/50' } }));
    for (const more of [
      { method: 'POST', headers: { range: 'bytes=7-9' } },
      { headers: { range: 'x=7-9' } },
    ]) {
      expect((await failure(slices.request('echo', more))).code).toBe('not_allowed');
    }
    const pages = remoteRig(() => ({ status: 206, headers: { 'content-range': 'items 7-9/50' } }));
    expect((await pages.request('list', { headers: { range: 'items=7-9' } })).status).toBe(206);
  });
});
