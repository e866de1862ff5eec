import { describe, expect, test } from 'vitest';
import { apiPicture, avatarPicture } from '../../../shared/pictures.ts';
import { failure, localRig, remoteRig, text } from '../../testing/proxy-rig.ts';

/** Answers each request with the next redirect, and then with 200. */
const through = (locations, status = 302) => {
  const left = [...locations];
  return () => (left.length > 0 ? { status, headers: { location: left.shift() } } : {});
};
const trail = (sent) => sent.map(({ method, url, headers }) => [method, url, 'authorization' in headers]);

describe('a redirect', () => {
  test.each([
    [301, 'POST', 'GET'],
    [302, 'PUT', 'PUT'],
    [303, 'DELETE', 'GET'],
    [307, 'POST', 'POST'],
    [308, 'PATCH', 'PATCH'],
  ])('inside the list keeps the token: %i turns %s into %s', async (status, method, then) => {
    const { request, sent } = remoteRig(through(['next'], status));
    await request('a/first', { method, body: '{}', headers: { 'content-type': 'application/json' } });
    expect(trail(sent)[1]).toEqual([then, 'https://api.example/v1/a/next', true]);
    const kept = then === method;
    expect([sent[1].body !== undefined, 'content-type' in sent[1].headers]).toEqual([kept, kept]);
  });

  test('out of the list takes along nothing but Range', async () => {
    const { api, other, request } = await localRig({ apiHeaders: { 'x-key': 'k' } });
    api.handle = (_, response) => response.writeHead(302, { location: `${other.origin}/file?sig=1` }).end();
    expect(text(await request('x', { headers: { range: 'bytes=0-3', 'x-own': 'a', accept: 'b' } }))).toBe(
      'ok',
    );
    const { host: _host, connection: _connection, ...headers } = other.seen[0].headers;
    expect(headers).toEqual({ range: 'bytes=0-3' });
  });

  test('that comes back into the list does not get the token back', async () => {
    const { request, sent } = remoteRig(through(['https://cdn.example/', 'https://api.example/v1/delete']));
    await request('x');
    expect(trail(sent).map(([, , token]) => token)).toEqual([true, false, false]);
  });

  test('to a host that answers 401 causes no refresh and no step-up', async () => {
    const challenge = { status: 401, headers: { 'www-authenticate': 'Bearer error="insufficient_scope"' } };
    const redirect = through(['https://cdn.example/']);
    const { request, tokens } = remoteRig(({ url }) => (url.includes('cdn') ? challenge : redirect()));
    const { status, stepUp } = await request('x');
    expect([status, stepUp, tokens.length]).toEqual([401, undefined, 1]);
  });

  // Nothing here reaches a network: the rig's `send` only takes notes.
  test.each([
    'http://cdn.example/',
    'https://localhost/',
    'https://app.localhost./',
    'http://127.0.0.1:8080/',
    'https://0x7f.1/',
    'https://[::ffff:127.0.0.1]/',
    'https://10.1.2.3/',
    'https://169.254.0.9/',
    'https://[fd00::1]/',
    'https://user@cdn.example/',
    'https://id.example/Token/',
    'file:///x',
    'https://',
    '..%2f..%2fadmin',
  ])('to %s is refused, at the first hop and at a later one', async (location) => {
    for (const before of [[], ['https://cdn.example/a/']]) {
      const { request, sent } = remoteRig(through([...before, location]));
      expect((await failure(request('x'))).code).toBe('not_allowed');
      expect(sent).toHaveLength(before.length + 1);
    }
  });

  test('may go from one private address to another, but not back from a public host', async () => {
    const locations = ['https://10.0.0.2/', 'https://cdn.example/', 'https://10.0.0.2/'];
    const { request, sent } = remoteRig(through(locations), { apis: ['https://10.0.0.1/'] });
    expect([(await failure(request('x'))).code, sent.length]).toEqual(['not_allowed', 3]);
  });

  test('leads from a public host to loopback not even for a local provider', async () => {
    const locations = ['https://cdn.example/', 'http://127.0.0.1:2/'];
    const { request, sent } = remoteRig(through(locations), { apis: ['http://127.0.0.1:1/'], local: true });
    expect([(await failure(request('x'))).code, sent.length]).toEqual(['not_allowed', 2]);
  });

  test.each([302, 303, 307])('out of the list stops a POST (%i)', async (status) => {
    const { request, sent } = remoteRig(through(['https://cdn.example/'], status));
    expect([(await failure(request('x', { method: 'POST' }))).code, sent.length]).toEqual(['not_allowed', 1]);
  });

  test('out of the list stops a call whose token travels in the URL', async () => {
    const { request, sent } = remoteRig(through(['next', 'https://cdn.example/']), {
      tokenHeader: undefined,
    });
    expect((await failure(request('x'))).code).toBe('not_allowed');
    expect(sent.map(({ url }) => url.includes('access_token='))).toEqual([true, true]);
  });

  test('out of the list stops if its address holds the token, and the message does not', async () => {
    const rig = remoteRig(() => through([`https://cdn.example/?t=${encodeURIComponent(rig.tokens[0])}`])());
    const { code, message } = await failure(rig.request('x'));
    expect([code, rig.sent.length]).toEqual(['not_allowed', 1]);
    expect(message).not.toContain(rig.tokens[0].slice(3, -2));
  });

  test('is followed 10 times and no more', async () => {
    expect((await remoteRig(through(Array(10).fill('x'))).request('x')).status).toBe(200);
    const { request, sent } = remoteRig(through(Array(11).fill('x')));
    expect([(await failure(request('x'))).code, sent.length]).toEqual(['invalid_response', 11]);
  });

  test('with no Location is a response', async () => {
    const { request } = remoteRig(() => ({ status: 308, headers: { range: 'bytes=0-9' } }));
    expect(await request('x', { method: 'PUT' })).toMatchObject({
      status: 308,
      headers: { range: 'bytes=0-9' },
    });
  });
});

describe('a picture', () => {
  const png = Buffer.from('\x89PNG\r\n\x1a\n....', 'latin1');
  const avatar = avatarPicture('a', '1');

  test.each([
    ['image/png', png.toString('latin1')],
    ['image/jpeg', '\xff\xd8\xff\xe0'],
    ['image/gif', 'GIF89a'],
    ['image/webp', 'RIFF\n\0\0\0WEBPVP8 '],
    ['image/avif', '\0\0\0\x1cftypavif'],
  ])('is known as %s by its bytes, and is fetched with the token', async (contentType, start) => {
    const body = [Buffer.from(start, 'latin1')];
    const { proxy, sent } = remoteRig(() => ({ headers: { 'content-type': 'text/html' }, body }));
    expect((await proxy.picture(apiPicture('a', 'photo?s=1&t=2'))).contentType).toBe(contentType);
    expect(trail(sent)).toEqual([['GET', 'https://api.example/v1/photo?s=1&t=2', true]]);
  });

  test.each([
    ['SVG', { headers: { 'content-type': 'image/png' }, body: [Buffer.from('<svg/>')] }, 'invalid_response'],
    ['more than 10 MiB', { body: [png, Buffer.alloc(10 * 1024 * 1024)] }, 'too_large'],
    ['an error page', { status: 404, body: [png] }, 'provider_error'],
  ])('that is %s is refused', async (_, answer, code) => {
    const picture = remoteRig(() => answer).proxy.picture(apiPicture('a', 'photo'));
    expect((await failure(picture.then(({ body }) => body.toArray()))).code).toBe(code);
  });

  test('outside the list cannot be named by the window', async () => {
    const { proxy, sent } = remoteRig(() => ({ body: [png] }));
    const outside = 'https://cdn.example/a.png';
    for (const url of [apiPicture('a', outside), `${avatar}&url=${outside}`, 'foyer://picture/', outside]) {
      expect((await failure(proxy.picture(url))).code).toMatch(/not_allowed|invalid_input/);
    }
    expect(sent).toEqual([]);
  });

  test.each([
    ['https://api.example/v1/photo', true],
    ['https://cdn.example/a.png', false],
  ])('that the profile puts at %s gets the token: %s', async (address, token) => {
    const { proxy, sent } = remoteRig(() => ({ body: [png] }), { avatar: () => address });
    await proxy.picture(avatar);
    expect(trail(sent)).toEqual([['GET', address, token]]);
  });

  test.each(['http://cdn.example/a', 'https://localhost/a', 'https://10.1.2.3/a', 'file:///a', 'photo'])(
    'that the profile puts at %s is not fetched',
    async (address) => {
      const { proxy, sent } = remoteRig(() => ({ body: [png] }), { avatar: () => address });
      expect([(await failure(proxy.picture(avatar))).code, sent]).toEqual(['not_allowed', []]);
    },
  );
});
