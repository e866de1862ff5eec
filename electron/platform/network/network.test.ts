// Chromium's part is tested in e2e/proxy/. Here a stand-in for its request lets time be skipped.
import { EventEmitter } from 'node:events';
import { PassThrough } from 'node:stream';
import { setImmediate as settle } from 'node:timers/promises';
import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { UnclearFailure } from '../../../shared/errors.ts';
import { explainFault } from './faults.ts';
import { createNetwork } from './network.ts';

const clients = vi.hoisted(() => []);
const appListeners = vi.hoisted(() => ({}));
vi.mock('electron', () => ({
  app: { on: (name, listener) => (appListeners[name] = listener) },
  session: {
    fromPartition: (name) => ({
      name,
      setSpellCheckerEnabled: vi.fn(),
      setSpellCheckerLanguages: vi.fn(),
      webRequest: { onHeadersReceived() {} },
      closeAllConnections: async () => {},
    }),
  },
  net: {
    request(options) {
      const client = Object.assign(new EventEmitter(), { options, end: vi.fn(), abort: vi.fn(), sent: 0 });
      clients.push(Object.assign(client, { getUploadProgress: () => ({ current: client.sent }) }));
      return client;
    },
  },
}));

beforeEach(() => {
  clients.length = 0;
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval'] });
});
afterEach(() => vi.useRealTimers());

function network(prompt = async () => undefined) {
  const { send } = createNetwork({ log: () => {}, prompt });
  return (more = {}) => {
    const call = { outcome: 'waiting', response: undefined };
    send({ url: 'https://api.example/x', method: 'GET', headers: {}, ...more }).then(
      (response) => Object.assign(call, { outcome: 'answered', response }),
      (error) => (call.outcome = error.code),
    );
    return Object.assign(call, { client: clients.at(-1) });
  };
}
function answer({ client }) {
  const message = Object.assign(new PassThrough(), { statusCode: 200, headers: {} });
  client.emit('response', message);
  return message;
}
async function pass(seconds) {
  await settle();
  await vi.advanceTimersByTimeAsync(seconds * 1000);
}

describe('silence', () => {
  test('of 60 seconds is a timeout, and leaves no timer', async () => {
    const call = network()();
    await pass(59.9);
    expect(call.outcome).toBe('waiting');
    await pass(0.1);
    expect([call.outcome, call.client.abort.mock.calls.length, vi.getTimerCount()]).toEqual([
      'timeout',
      1,
      0,
    ]);
  });

  test('counts from the last byte of a body', async () => {
    const call = network()();
    const message = answer(call);
    for (let round = 0; round < 3; round++) {
      await pass(50);
      message.write('a');
    }
    const next = () => call.response.body.next();
    for (let round = 0; round < 3; round++) expect((await next()).done).toBe(false);
    const last = next().catch((error) => error.code);
    await pass(60);
    expect(await last).toBe('timeout');
  });

  test('is not counted while the reader holds the body back', async () => {
    const call = network()();
    const message = answer(call);
    message.write(Buffer.alloc(1024 * 1024));
    await pass(600);
    expect(message.isPaused()).toBe(true);
    message.end('a');
    expect((await Array.fromAsync(call.response.body)).map((chunk) => chunk.length)).toEqual([
      1024 * 1024,
      1,
    ]);
    expect(vi.getTimerCount()).toBe(0);
  });

  test('is not counted once a stream has its headers', async () => {
    const send = network();
    const [open, unanswered] = [send({ longLived: true }), send({ longLived: true })];
    const message = answer(open);
    await pass(3600);
    message.write('late');
    expect([`${(await open.response.body.next()).value}`, unanswered.outcome]).toEqual(['late', 'timeout']);
  });

  test('is not counted while a long body goes out', async () => {
    const call = network()({ method: 'PUT', body: new Uint8Array(1024 * 1024) });
    for (; call.client.sent < 4; call.client.sent++) await pass(50);
    expect(call.outcome).toBe('waiting');
    await pass(61);
    expect([call.outcome, vi.getTimerCount()]).toEqual(['timeout', 0]);
  });

  test("is not counted while a request waits for one of Chromium's six connections", async () => {
    const send = network();
    const calls = Array.from({ length: 7 }, () => send({ caller: 'a' }));
    await pass(50);
    answer(calls[0]).end();
    await pass(50);
    expect(calls.map(({ outcome }) => outcome)).toEqual(['answered', ...Array(5).fill('timeout'), 'waiting']);
  });
});

test.each([
  ['its own request', null, 'api.example:443', true],
  ['its own request, named by a URL', null, 'https://api.example/', true],
  ["the app's request to another port", null, 'api.example:8443', false],
  ["a page's request", {}, 'api.example:443', false],
])('a client certificate is declined for %s: %j, %s, %s', (_, contents, server, declined) => {
  network()();
  const [event, choose] = [{ preventDefault: vi.fn() }, vi.fn()];
  appListeners['select-client-certificate'](event, contents, server, [{}], choose);
  const calls = declined ? [[]] : [];
  expect([event.preventDefault.mock.calls, choose.mock.calls]).toEqual([calls, calls]);
});

test('over HTTP/2, a request avoids a connection on which a response waits for its reader', async () => {
  const send = network();
  const unread = send({ caller: 'a' });
  const message = Object.assign(new PassThrough(), { statusCode: 200, statusMessage: '', headers: {} });
  unread.client.emit('response', message);
  await settle();
  const shares = () => send({ caller: 'a' }).client.options.session === unread.client.options.session;
  expect(shares()).toBe(true);
  message.write(Buffer.alloc(1024 * 1024));
  await settle();
  expect(shares()).toBe(false);
});

test('a session has a name that no app would choose, and fetches no dictionary', () => {
  const { session } = network()().client.options;
  expect(session.name).toMatch(/^foyer-network-[\da-f-]{36}$/);
  expect(session.setSpellCheckerLanguages).toHaveBeenCalledWith([]);
});

test('on macOS, an address that cannot be reached names the permission for the local network', () => {
  const on = (platform) => {
    using _ = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
    return explainFault('ERR_ADDRESS_UNREACHABLE', 'nas.local').message.includes('Local Network');
  };
  expect([on('darwin'), on('linux')]).toEqual([true, false]);
});

test('a preconnect names no path, and is not made over plain http', () => {
  const { preconnect } = createNetwork({ log: () => {}, prompt: async () => undefined });
  for (const url of ['https://id.example/tenant/token?p=1', 'http://127.0.0.1:1/token', 'no url'])
    preconnect(url);
  expect(clients.map(({ options }) => options)).toMatchObject([
    { method: 'HEAD', url: 'https://id.example/' },
  ]);
});

describe("a proxy's login", () => {
  function challenge({ client }, isProxy = true) {
    const respond = vi.fn();
    client.emit('login', { isProxy, host: 'proxy.example', port: 3128 }, respond);
    return respond;
  }

  test('is asked for once for all waiting calls, with no hurry, and again if it is wrong', async () => {
    const answers = [];
    const send = network(() => new Promise((resolve) => answers.push(resolve)));
    const calls = [send(), send()];
    for (const password of ['wrong', 'right']) {
      const responds = calls.map((call) => challenge(call));
      await pass(600);
      expect(answers).toHaveLength(1);
      answers.pop()(['me', password]);
      await settle();
      for (const respond of responds) expect(respond).toHaveBeenCalledWith('me', password);
    }
  });

  test('that is declined fails the calls that were under way, without asking for each', async () => {
    const prompt = vi.fn(async () => undefined);
    const send = network(prompt);
    const calls = [send(), send()];
    for (const call of calls) {
      challenge(call);
      await settle();
    }
    expect([calls.map(({ outcome }) => outcome), prompt.mock.calls.length]).toEqual([
      ['offline', 'offline'],
      1,
    ]);
  });

  test('is never given to a server', async () => {
    const send = network(async () => ['me', 'right']);
    challenge(send());
    await settle();
    expect(challenge(send(), false)).toHaveBeenCalledWith();
  });
});

test.each([
  ['ERR_NAME_NOT_RESOLVED', 'offline', /could not be looked up/],
  ['ERR_CERT_DATE_INVALID', 'offline', /Correct the clock/],
  ['ERR_PROXY_CONNECTION_FAILED', 'offline', /proxy settings/],
  ['ERR_CONNECTION_TIMED_OUT', 'timeout', /did not answer/],
  ['ERR_NOT_KNOWN_YET', 'offline', /could not be reached.*ERR_NOT_KNOWN_YET/],
])('%s is put in words', (fault, code, words) => {
  expect(explainFault(fault, 'api.example')).toMatchObject({ code, message: expect.stringMatching(words) });
});

test.each([
  ['ERR_CONNECTION_REFUSED', false],
  ['ERR_CERT_AUTHORITY_INVALID', false],
  ['ERR_NAME_NOT_RESOLVED', false],
  ['ERR_CONNECTION_RESET', true],
  ['ERR_NETWORK_CHANGED', true],
  ['ERR_NOT_YET_KNOWN', true],
])('after %s, the request may have arrived: %s', (fault, unclear) => {
  expect(explainFault(fault, 'api.example') instanceof UnclearFailure).toBe(unclear);
});
