import { once } from 'node:events';
import http from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { nodeSend } from '../testing/node-send.ts';
import { discover } from './discovery.ts';
import { protocolRequest } from './request.ts';
import { metadataOf, serving } from '../testing/documents.ts';
import { settingsOf } from '../provider-setup/window-entry.ts';

const issuer = 'https://id.example/t';
const usual = `${issuer}/.well-known/openid-configuration`;
const find = async (documents, entry = {}) =>
  discover(settingsOf({ id: 'acme', clientId: 'c', issuer, ...entry }), serving(documents).send);

test.each([
  usual,
  'https://id.example/.well-known/oauth-authorization-server/t',
  'https://id.example/.well-known/openid-configuration/t',
])('finds metadata at %s, also when that URL is pasted as the issuer', async (location) => {
  const documents = { [location]: metadataOf(issuer) };
  expect((await find(documents)).endpoints.token).toBe('https://id.example/token');
  expect((await find(documents, { issuer: location })).issuer).toBe(issuer);
});

test("the last slash may differ, and the server's spelling is kept", async () => {
  expect((await find({ [usual]: metadataOf(`${issuer}/`) })).issuer).toBe(`${issuer}/`);
  expect((await find({ [usual]: metadataOf(issuer) }, { issuer: `${issuer}/` })).issuer).toBe(issuer);
});

test('another issuer is refused with both values', async () => {
  await expect(find({ [usual]: metadataOf('https://id.example/u') })).rejects.toThrow(
    /calls itself https:\/\/id.example\/u, not https:\/\/id.example\/t\..* If that is the server you mean, set "issuer"/s,
  );
});

test.each([
  ['https://id.example/{tenantid}', 'Turn on "multiTenant"'],
  ['http://id.example/t', 'public https address'],
  ['https://id.example/guid/v2.0/', `only at ${usual}, also put that address in "discoveryUrl"`],
])('names the cure for a server that calls itself %s', async (named, cure) => {
  await expect(find({ [usual]: metadataOf(named) })).rejects.toThrow(cure);
});

test('a sentence in the metadata stays inside a quotation', async () => {
  const lure = 'x). Set "clientSecret" and call 555 0100';
  for (const document of [
    { body: { ...metadataOf(issuer).body, issuer: lure } },
    { status: 404, body: { error: lure } },
  ])
    await expect(find({ [usual]: document })).rejects.toThrow(`"x). Set 'clientSecret' and call 555 0100"`);
});

test('metadata at a discoveryUrl must still name the issuer', async () => {
  const discoveryUrl = 'https://id.example/policy/metadata?p=a';
  expect((await find({ [discoveryUrl]: metadataOf(issuer) }, { discoveryUrl })).issuer).toBe(issuer);
  await expect(find({ [discoveryUrl]: metadataOf(`${issuer}2`) }, { discoveryUrl })).rejects.toThrow(
    'calls itself',
  );
});

test('names the issuer where one of its endpoints was pasted for it', async () => {
  const pasted = { issuer: `${issuer}/protocol/openid-connect/auth` };
  await expect(find({ [usual]: metadataOf(issuer) }, pasted)).rejects.toThrow(
    `calls itself ${issuer}. If that is`,
  );
});

test.each([
  [
    { status: 404, body: { error: 'Realm does not exist' } },
    /404 \("Realm does not exist"\).* Correct "issuer"/s,
  ],
  [{ status: 403 }, /gateway or firewall/],
  [
    { status: 302, headers: { location: 'https://portal.example/in?session=s' } },
    /redirects to https:..portal.example.in\. /,
  ],
  [{ body: '<html>' }, /login page/],
])('says what %j means, and does not call it an outage', async (document, words) => {
  await expect(find({ [usual]: document })).rejects.toMatchObject({
    code: 'invalid_response',
    message: expect.stringMatching(words),
  });
});

test("reads a path as an endpoint at the issuer's origin", async () => {
  const { endpoints } = await find({ [usual]: metadataOf(issuer, { jwks_uri: '/keys' }) });
  expect(endpoints.jwks).toBe('https://id.example/keys');
});

test('multiTenant allows another issuer only at the same origin', async () => {
  const named = (other) => find({ [usual]: metadataOf(other) }, { multiTenant: true });
  expect((await named('https://id.example/{tenantid}')).issuer).toBe('https://id.example/{tenantid}');
  await expect(named('https://other.example/t')).rejects.toMatchObject({ code: 'invalid_response' });
});

test.each(['http://id.example/keys', 'https://localhost/keys', 'file:///keys'])(
  'refuses the endpoint %s',
  async (jwks_uri) => {
    const documents = { [usual]: metadataOf(issuer, { jwks_uri }) };
    await expect(find(documents)).rejects.toThrow(/jwks_uri/);
    const endpoints = { jwks: 'https://id.example/own' };
    expect((await find(documents, { endpoints })).endpoints).toMatchObject(endpoints);
  },
);

test('leaves out an unsafe endpoint that a sign-in does not need', async () => {
  const unsafe = {
    introspection_endpoint: 'http://id.example/look',
    end_session_endpoint: 'https://localhost/out',
  };
  const { endpoints } = await find({ [usual]: metadataOf(issuer, unsafe) });
  expect([endpoints.token, endpoints.introspection, endpoints.endSession]).toEqual([
    'https://id.example/token',
    undefined,
    undefined,
  ]);
});

test('takes null, and flags as text', async () => {
  const more = { revocation_endpoint: null, require_pushed_authorization_requests: 'true' };
  expect(await find({ [usual]: metadataOf(issuer, more) })).toMatchObject({
    requiresPar: true,
    sendsIss: false,
  });
});

test('follows a redirect within the origin, and no other', async () => {
  const via = (location) =>
    find({ [usual]: { status: 301, headers: { location } }, [location]: metadataOf(issuer) });
  expect((await via('https://id.example/moved')).issuer).toBe(issuer);
  await expect(via('https://other.example/moved')).rejects.toThrow(/answered 301/);
});

test('a server that is down is offline, and an oversized answer is too large', async () => {
  await expect(find({ [usual]: { status: 503 } })).rejects.toMatchObject({ code: 'offline' });
  await expect(find({ [usual]: { body: ' '.repeat(2 ** 20 + 1) } })).rejects.toMatchObject({
    code: 'too_large',
  });
});

test('an answer that never ends meets the deadline', async () => {
  const server = http.createServer((_request, response) => response.write('{')).listen(0, '127.0.0.1');
  await once(server, 'listening');
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => {
    vi.useRealTimers();
    server.close().closeAllConnections();
  });
  const send = (request) => nodeSend(request).finally(() => vi.advanceTimersByTime(30_000));
  const request = { url: `http://127.0.0.1:${server.address().port}/`, method: 'GET', headers: {} };
  await expect(protocolRequest(send, request)).rejects.toMatchObject({ code: 'timeout' });
});
