// The real proxy and a real server stand behind a bridge that copies and checks its input as Electron's does.
import { once } from 'node:events';
import ky from 'ky';
import createClient from 'openapi-fetch';
import * as v from 'valibot';
import { describe, expect, test, vi } from 'vitest';
import { failure, localRig } from '../../electron/testing/proxy-rig.ts';
import { calls } from '../../shared/contract.ts';
import { toFailure } from '../../shared/errors.ts';
import { diffState } from '../../shared/state-patch.ts';

async function setUp() {
  const rig = await localRig();
  const base = `${rig.api.origin}/v1/`;
  const account = { id: 'a', status: 'active', apis: [base], apiDetails: [], profile: {} };
  const inputs = [];
  const call = (name) => async (input) => {
    inputs.push(input);
    try {
      const value = await rig.proxy[name](v.parse(calls[name].input, structuredClone(input)));
      return { ok: true, value: structuredClone(value) };
    } catch (error) {
      return { ok: false, error: toFailure(error) };
    }
  };
  const foyer = {
    ...Object.fromEntries(['request', 'readStream', 'cancelRequest'].map((name) => [name, call(name)])),
    getState: async () => ({ accounts: [account] }),
    watchState: (listener) => listener(diffState(undefined, { accounts: [account] })),
  };
  vi.stubGlobal('window', { foyer });
  vi.stubGlobal('location', new URL('app://page/index.html'));
  vi.stubGlobal('document', { baseURI: location.href });
  vi.resetModules();
  const { createFetch } = await import('./client.ts');
  return { ...rig, ...(await import('./step-up.ts')), base, account, foyer, inputs, fetch: createFetch('a') };
}

const json = (response, status, value) =>
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));

test('a call carries the token, may be repeated, and gives a standard response', async () => {
  const { api, fetch, base, tokens, inputs } = await setUp();
  api.handle = (_, response) => response.writeHead(418, { 'x-kind': 'tea' }).end('文');
  const response = await fetch('me?a=b#part', { headers: [['X-Note', 'n']] });
  const copy = response.clone();

  expect(response).toBeInstanceOf(Response);
  expect([copy.ok, copy.status, copy.url, copy.headers.get('X-Kind')]).toEqual([
    false,
    418,
    `${base}me?a=b`,
    'tea',
  ]);
  expect([await response.text(), await copy.text()]).toEqual(['文', '文']);
  expect(api.seen).toMatchObject([
    { url: '/v1/me?a=b', headers: { authorization: `Bearer ${tokens[0]}`, 'x-note': 'n' } },
  ]);
  expect(inputs[0].repeatable).toBe(true);
});

test("a request that resolved its URL against the page goes to the account's API", async () => {
  const { api, fetch, base } = await setUp();
  for (const input of ['app://page/me', 'app://page/v1/me', `${base}me`]) await fetch(new Request(input));
  await fetch(new URL('me', base));
  vi.stubGlobal('location', new URL('file:///C:/app/out/index.html'));
  vi.stubGlobal('document', { baseURI: location.href });
  for (const input of ['me', '/me', '/v1/me']) await fetch(new Request(new URL(input, location.href)));
  expect(api.seen.map(({ url }) => url)).toEqual(Array(7).fill('/v1/me'));
});

test('each kind of body arrives with its type', async () => {
  const { api, fetch, base } = await setUp();
  const form = new FormData();
  form.set('file', new File([Uint8Array.of(0, 255)], 'a.bin'));
  await fetch(new Request(`${base}x`, { method: 'POST', body: form }));
  const [{ body, headers }] = api.seen.splice(0);
  const read = await new Response(body, { headers: { 'content-type': headers['content-type'] } }).formData();
  expect(await read.get('file').bytes()).toEqual(Uint8Array.of(0, 255));

  await fetch('x', { method: 'PUT', body: new URLSearchParams({ a: 'b c' }) });
  await fetch('x', { method: 'PATCH', body: new Blob(['{}'], { type: 'application/json' }) });
  await fetch('x', { method: 'POST', body: new Blob(['a', 'b']).stream(), duplex: 'half' });
  expect(api.seen.map((seen) => `${seen.method} ${seen.headers['content-type']} ${seen.body}`)).toEqual([
    'PUT application/x-www-form-urlencoded;charset=UTF-8 a=b+c',
    'PATCH application/json {}',
    'POST application/octet-stream ab',
  ]);
});

test('responses that the constructor would refuse still arrive', async () => {
  const { api, fetch, foyer } = await setUp();
  api.handle = ({ url }, response) => response.writeHead(Number(url.slice(4))).end();
  for (const status of [204, 205, 304]) expect((await fetch(`${status}`)).body).toBeNull();
  expect((await fetch('200', { method: 'HEAD' })).body).toBeNull();
  expect((await fetch('999')).status).toBe(999);

  foyer.request = async () => ({ ok: true, value: { status: 204, headers: { name: '文' } } });
  expect((await fetch('x')).headers.get('name')).toBe('\xe6\x96\x87');
});

test('an error keeps its code, also in the middle of a body', async () => {
  const { api, other, fetch } = await setUp();
  const refused = await failure(fetch(other.origin));
  expect([refused instanceof TypeError, refused.code]).toEqual([true, 'not_allowed']);

  const endless = new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(1 << 20)) });
  expect((await failure(fetch('x', { method: 'POST', body: endless, duplex: 'half' }))).code).toBe(
    'too_large',
  );

  api.handle = (_, response) => response.write('a');
  const [response, [, sending]] = await Promise.all([fetch('x'), once(api.server, 'request')]);
  sending.destroy();
  expect((await failure(response.text())).code).toBe('offline');
});

test('a body is read as it arrives, and cancelling it closes the connection', async () => {
  const { api, fetch } = await setUp();
  api.handle = (_, response) => response.write('one\n');
  const [response, [, sending]] = await Promise.all([fetch('events'), once(api.server, 'request')]);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  expect((await reader.read()).value).toBe('one\n');
  sending.write('two\n');
  expect((await reader.read()).value).toBe('two\n');
  await Promise.all([reader.cancel(), once(sending, 'close')]);
});

test('hundreds of calls at once all succeed, though nobody reads their bodies', async () => {
  const { fetch } = await setUp();
  const responses = await Promise.all(Array.from({ length: 300 }, () => fetch('x')));
  expect(await responses[299].text()).toBe('ok');
});

test('a signal stops a call with its reason, before, while and after the headers arrive', async () => {
  const { api, fetch } = await setUp();
  const reason = new Error('enough');
  expect(await failure(fetch('x', { signal: AbortSignal.abort(reason) }))).toBe(reason);
  expect(api.connections).toBe(0);

  for (const withHeaders of [false, true]) {
    api.handle = (_, response) => withHeaders && response.write('a');
    const controller = new AbortController();
    const response = fetch('x', { signal: controller.signal });
    const error = failure(response.then((arrived) => arrived.text()));
    const [, sending] = await once(api.server, 'request');
    if (withHeaders) await response;
    controller.abort(reason);
    await once(sending, 'close');
    expect(await error).toBe(reason);
  }
});

describe('a challenge', () => {
  const refuse = (_, response) =>
    response
      .writeHead(403, { 'www-authenticate': 'Bearer error="insufficient_scope", scope="pay"' })
      .end('no');

  async function challenged(count, init) {
    const rig = await setUp();
    rig.api.handle = refuse;
    rig.challenges.update({ handled: true });
    const responses = Array.from({ length: count }, () => rig.fetch('x', init));
    await expect.poll(() => rig.challenges.get().open[0]?.waiting.size).toBe(count);
    return { ...rig, responses, challenge: rig.challenges.get().open[0] };
  }

  test('is the response where nothing can ask the person, or where they decline', async () => {
    const unhandled = await setUp();
    unhandled.api.handle = refuse;
    expect((await unhandled.fetch('x')).status).toBe(403);

    const { responses, challenge, settle, api } = await challenged(1);
    settle(challenge, false);
    expect([await (await responses[0]).text(), api.seen.length]).toEqual(['no', 1]);
  });

  test('is put once for all its calls, which are sent once more with their bodies', async () => {
    const { responses, challenge, challenges, settle, api } = await challenged(2, {
      method: 'POST',
      body: 'b',
    });
    expect(challenge.stepUp).toEqual({ scopes: ['pay'] });
    settle(challenge, true);
    await Promise.all(responses);
    expect([api.seen.map(({ body }) => `${body}`), challenges.get().open]).toEqual([
      ['b', 'b', 'b', 'b'],
      [],
    ]);
  });

  test('is withdrawn when its calls are aborted', async () => {
    const controller = new AbortController();
    const { responses, challenges } = await challenged(1, { signal: controller.signal });
    controller.abort();
    expect([(await failure(responses[0])).name, challenges.get().open]).toEqual(['AbortError', []]);
  });

  test("is also made of the consent that an API's own token needs", async () => {
    const { fetch, foyer, account, base, challenges, settle } = await setUp();
    const problem = { message: 'Consent is needed.', consent: { scopes: ['orders'] } };
    account.apiDetails = [{ url: base }, { url: `${base}orders`, problem }];
    const refusal = { ok: false, error: { code: 'sign_in_required', message: problem.message } };
    vi.spyOn(foyer, 'request').mockResolvedValueOnce(refusal).mockResolvedValueOnce(refusal);
    challenges.update({ handled: true });

    expect((await failure(fetch('orders-old'))).code).toBe('sign_in_required');
    const response = fetch('orders?page=2');
    await expect.poll(() => challenges.get().open[0]?.stepUp).toEqual(problem.consent);
    settle(challenges.get().open[0], true);
    expect((await response).status).toBe(200);
  });
});

test('openapi-fetch works unchanged', async () => {
  const { api, fetch, base } = await setUp();
  const client = createClient({ baseUrl: base, fetch });
  api.handle = ({ method, url, body }, response) =>
    method === 'PUT'
      ? json(response, 200, { url, ...JSON.parse(body) })
      : json(response, 404, { title: 'Gone' });

  const params = { path: { id: 'a b' }, query: { force: true } };
  const { data } = await client.PUT('/files/{id}', { params, body: { name: 'x' } });
  expect(data).toEqual({ url: '/v1/files/a%20b?force=true', name: 'x' });
  expect((await client.GET('/files/{id}', { params })).error).toEqual({ title: 'Gone' });
});

test('ky works unchanged, with its retries and errors', async () => {
  const { api, fetch, base, other } = await setUp();
  const client = ky.create({ fetch, retry: { methods: ['post'], delay: () => 0 } });
  api.handle = ({ body }, response) => json(response, api.seen.length === 1 ? 502 : 200, JSON.parse(body));
  expect(await client.post(`${base}search`, { json: { q: 1 } }).json()).toEqual({ q: 1 });
  expect(api.seen).toHaveLength(2);

  api.handle = (_, response) => json(response, 404, {});
  expect((await failure(client.get(`${base}x`))).response.status).toBe(404);
  expect((await failure(client.get(other.origin))).code).toBe('not_allowed');
});
