// `createFetch` in a real page, where Chromium's own `Request`, `Response` and connections decide the outcome.
import { randomUUID } from 'node:crypto';
import { McpServer } from '@modelcontextprotocol/sdk/server/mcp.js';
import { StreamableHTTPServerTransport } from '@modelcontextprotocol/sdk/server/streamableHttp.js';
import { startRecordingServer } from '../../electron/testing/recording-server.ts';
import { expect, launchApp, quickSignIn, test } from '../support/fixtures.ts';
import { kitScript } from '../support/page-kit.ts';

let app, api, accountId, token;

test.beforeAll(async ({ desktop, demo }) => {
  api = await startRecordingServer();
  app = await launchApp(desktop, { providers: [{ ...demo.entry, apis: [`${api.origin}/`] }] });
  accountId = await quickSignIn(app);
  await app.page.evaluate(await kitScript('e2e/proxy/clients.ts'));
  await fetched('x');
  token = api.seen.at(-1).headers.authorization;
});
test.afterAll(async () => {
  await app?.quit();
  await api.close();
});
test.beforeEach(() => {
  api.seen.length = 0;
  api.handle = (_, response) => response.end('ok');
});

const fetched = (url, init = {}, options = {}) =>
  app.page.evaluate(
    async (input) => {
      try {
        const response = await window.kit.createFetch(input.accountId, input.options)(input.url, input.init);
        const { url, redirected, status, headers } = response.clone();
        return { url, redirected, status, headers: Object.fromEntries(headers), text: await response.text() };
      } catch ({ code, message }) {
        return { code, message };
      }
    },
    { accountId, url, init, options },
  );
const json = (response, value, status = 200) =>
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(value));

test('a redirect is followed and told of, refused, or handed over, and shows no token', async () => {
  const secret = token.split(' ')[1];
  const hidden = `/new?t=${'*'.repeat(secret.length)}`;
  api.handle = ({ url }, response) =>
    url === '/old' ? response.writeHead(302, { location: `/new?t=${secret}` }).end() : response.end('new');
  expect(await fetched('old')).toMatchObject({ url: api.origin + hidden, redirected: true, text: 'new' });
  expect(await fetched('new#part')).toMatchObject({ url: `${api.origin}/new`, redirected: false });

  api.seen.length = 0;
  expect(await fetched('old', { redirect: 'error' })).toMatchObject({ code: 'not_allowed' });
  expect(await fetched('old', { redirect: 'manual' })).toMatchObject({
    status: 302,
    redirected: false,
    headers: { location: hidden },
  });
  expect(api.seen.map(({ url }) => url)).toEqual(['/old', '/old']);
});

test('an option that cannot be honoured is rejected by name, before anything is sent', async () => {
  const options = [{ integrity: 'sha256-AAAA' }, { mode: 'no-cors' }, { mode: 'same-origin' }];
  for (const init of options) {
    const [name] = Object.keys(init);
    expect((await fetched('x', init)).message).toContain(name);
  }
  expect(api.seen).toEqual([]);
});

test('an option that a request can do without is left out, with a warning', async () => {
  api.handle = (_, response) => response.end();
  const options = {
    keepalive: { keepalive: true },
    referrer: { referrer: app.page.url() },
    cookie: { headers: { Cookie: 'a=b' } },
  };
  for (const [name, init] of Object.entries(options)) {
    const warned = app.page.waitForEvent('console', (message) => message.text().includes(name));
    expect(await fetched('x', init)).toMatchObject({ status: 200 });
    await warned;
  }
  expect(api.seen.filter(({ headers }) => headers.cookie ?? headers.referer)).toEqual([]);
});

test("headers go out as given, the token takes a placeholder's place, and a response's keep their bytes", async () => {
  api.handle = (_, response) => response.setHeader('x-name', Buffer.from('café').toString('latin1')).end();
  const headers = { 'User-Agent': 'notes/1', Authorization: 'Bearer unused', 'Content-Length': '1' };
  const response = await fetched('x', { method: 'POST', body: 'a', headers, cache: 'reload' });
  expect(response.headers['x-name']).toBe('caf\xc3\xa9');
  expect(api.seen[0].headers).toMatchObject({
    'user-agent': 'notes/1',
    authorization: token,
    'cache-control': 'no-cache',
    'content-type': 'text/plain;charset=UTF-8',
  });
});

test('a POST arrives once for each idle connection and once more, unless it is not repeatable', async () => {
  const arrivals = [];
  for (const options of [{}, { repeatable: false }]) {
    const held = [];
    api.handle = (_, response) => held.push(response) === 6 && held.forEach((each) => each.end());
    await Promise.all(Array.from({ length: 6 }, () => fetched('x')));
    api.seen.length = 0;
    api.handle = (_, response) => response.destroy();
    const init = { method: 'POST', body: 'pay', headers: { 'idempotency-key': '1' } };
    expect((await fetched('x', init, options)).message).toContain('may have been carried out');
    arrivals.push(api.seen.length);
  }
  expect(arrivals).toEqual([7, 1]);
});

test('calls go on after hundreds of large responses that nobody reads', async () => {
  const body = Buffer.alloc(300 * 1024);
  api.handle = (_, response) => response.writeHead(200, { 'content-length': 2 * body.length }).write(body);
  const outcome = await app.page.evaluate(async (id) => {
    const fetch = window.kit.createFetch(id);
    // The responses are kept, so that no garbage collection ends their calls.
    const responses = [];
    while (responses.length < 260) responses.push(await fetch('x'));
    const first = await responses[0].arrayBuffer().catch(({ message }) => message);
    await Promise.all(responses.slice(1).map(({ body }) => body.cancel()));
    return { ok: responses.every(({ ok }) => ok), first };
  }, accountId);
  expect(outcome).toEqual({ ok: true, first: expect.stringContaining('lay unread') });
});

test.describe('a client that takes a fetch', () => {
  async function run(name, url = api.origin) {
    const result = await app.page.evaluate(
      (input) => window.kit.clients[input.name](window.kit.createFetch(input.accountId), input.url),
      { name, url, accountId },
    );
    expect(new Set(api.seen.map(({ headers }) => headers.authorization))).toEqual(new Set([token]));
    return result;
  }

  test('axios', async () => {
    api.handle = ({ url, body }, response) =>
      url === '/notes' ? json(response, JSON.parse(body)) : json(response, {}, 404);
    expect(await run('axios')).toEqual([404, { text: 'é' }]);
  });

  test('Octokit', async () => {
    api.handle = ({ url }, response) =>
      url === '/repos/a/old' ? response.writeHead(301, { location: 'new' }).end() : json(response, { id: 7 });
    expect(await run('octokit')).toEqual([`${api.origin}/repos/a/new`, { id: 7 }]);
    expect(api.seen[0].headers['user-agent']).toContain('octokit');
  });

  test('Apollo', async () => {
    api.handle = ({ body }, response) => json(response, { data: { name: JSON.parse(body).query } });
    expect(await run('apollo', `${api.origin}/graphql`)).toEqual({ name: '{\n  name\n}' });
  });

  test('the MCP client', async () => {
    const content = [{ type: 'text', text: 'Hello' }];
    const server = new McpServer({ name: 'notes', version: '1' });
    server.registerTool('greet', {}, () => ({ content }));
    const transport = new StreamableHTTPServerTransport({ sessionIdGenerator: randomUUID });
    await server.connect(transport);
    api.handle = ({ body }, response) =>
      transport.handleRequest(response.req, response, body.length ? JSON.parse(body) : undefined);
    expect(await run('mcp', `${api.origin}/mcp`)).toEqual(content);
    await server.close();
  });

  test('the AI SDK', async () => {
    const event = (delta, reason = null) =>
      `data: ${JSON.stringify({ choices: [{ index: 0, delta, finish_reason: reason }] })}\n\n`;
    let stream;
    api.handle = ({ url }, response) => {
      if (url === '/chat/completions') {
        stream = response.writeHead(200, { 'content-type': 'text/event-stream' });
        return stream.write(event({ content: 'Good' }));
      }
      stream.end(`${event({ content: ' day' }, 'stop')}data: [DONE]\n\n`);
      return response.end();
    };
    expect(await run('ai')).toEqual(['Good', ' day']);
  });
});
