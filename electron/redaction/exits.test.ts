// A provider and its API quote a secret wherever they can, and every way out of main is searched for it.
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Readable } from 'node:stream';
import * as fc from 'fast-check';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FoyerError } from '../../shared/errors.ts';
import { createConfirm } from '../platform/dialogs/confirm.ts';
import { renderPage } from '../platform/links/loopback-page.ts';
import { createLog } from '../platform/log.ts';
import type { Send } from '../ports.ts';
import { startCore } from '../testing/core.ts';
import { spellings } from '../testing/echoes.ts';
import { scratchFile } from '../testing/scratch.ts';
import { startSetup } from '../testing/setup-rig.ts';

const dialogs = vi.hoisted(() => [] as object[]);
vi.mock('electron', () => ({
  dialog: { showMessageBox: async (options) => (dialogs.push(options), { response: 0 }) },
}));

const origin = 'https://id.example';
const settings = {
  id: 'careless',
  name: 'Careless',
  grant: 'code',
  clientId: 'desktop',
  clientAuth: 'client_secret_post',
  discovery: false,
  redirect: 'scheme',
  scopes: ['read'],
  endpoints: { authorization: `${origin}/authorize`, token: `${origin}/token`, profile: `${origin}/me` },
  apis: [`${origin}/api/`],
};

type Answer = { status?: number; headers?: Record<string, string>; body?: unknown };

/** Signs in with these secrets. `answers` has the provider's response for each path, and may be changed. */
async function signedIn({ access, refresh, code, secret }: Record<string, string>) {
  const answers: Record<string, () => Answer> = {
    '/token': () => ({
      body: { access_token: access, refresh_token: refresh, token_type: 'Bearer', expires_in: 3600 },
    }),
    '/me': () => ({ body: { id: 'alice' } }),
  };
  let verifier = '';
  const send: Send = async (request) => {
    verifier ||= new URLSearchParams(String(request.body)).get('code_verifier')!;
    const { status = 200, headers = {}, body = '' } = answers[new URL(request.url).pathname]!();
    const bytes = Buffer.from(typeof body === 'string' ? body : JSON.stringify(body));
    async function* chunks() {
      for (let at = 0; at < bytes.length; at += 37) yield bytes.subarray(at, at + 37);
    }
    return { status, headers, body: chunks(), discard() {} };
  };
  const core = await startCore({ providers: [settings], send, prompt: async () => [secret!] });
  onTestFinished(core.kill);
  const { url, result } = await core.begin();
  const query = new URLSearchParams({ code: code!, state: url.searchParams.get('state')! });
  await core.deliver({ url: `${url.searchParams.get('redirect_uri')}?${query}` });
  return { core, answers, verifier, accountId: (await result).accountId };
}

// No part of these is long enough to be hidden for its looks alone.
const part = fc
  .uint8Array({ minLength: 9, maxLength: 9 })
  .map((bytes) => Buffer.from(bytes).toString('base64'));
const secretOf = (kind: string) => fc.tuple(part, part).map(([a, b]) => `${kind}1/${a}.${b}+Z=`);
const kinds = ['access', 'refresh', 'code', 'secret'];
const secrets = fc.record(Object.fromEntries(kinds.map((kind) => [kind, secretOf(kind)])));
const printed = (value: unknown) =>
  JSON.stringify(value, (_, each) =>
    each instanceof Uint8Array
      ? Buffer.from(each).toString()
      : each?.type === 'Buffer'
        ? Buffer.from(each.data).toString()
        : each,
  );

test('no secret, however it is escaped, leaves by any exit', async () => {
  await fc.assert(
    fc.asyncProperty(
      secrets,
      fc.constantFrom(...kinds, 'verifier'),
      spellings,
      async (given, kind, spell) => {
        const { core, answers, verifier, accountId } = await signedIn(given);
        const echo = spell(given[kind] ?? verifier);
        const quote = `before ${echo} after`;
        const { call } = core.caller;
        const exits: Record<string, unknown> = {};

        answers['/me'] = () => ({ body: { id: 'alice', name: quote, nested: [{ [quote]: quote }] } });
        await call('refreshProfile', { accountId });
        exits.claims = core.state().accounts[0]!.profile;

        answers['/api/echo'] = () => ({ headers: { 'x-echo': quote }, body: quote });
        const { value } = await call('request', { accountId, url: 'echo' });
        Object.assign(exits, { header: value.headers, body: value.body });
        await call('request', { accountId, url: 'echo', stream: true, callId: 's' });
        exits.stream = '';
        for (let read; !(read = (await call('readStream', { callId: 's' })).value).done;)
          exits.stream += Buffer.from(read.bytes).toString();

        // These two know nothing of secrets.
        const request = { method: 'GET', url: quote, headers: [], body: '' };
        exits.result = await call('addToHistory', { accountId, request });
        answers['/api/broken'] = () => {
          throw new FoyerError('offline', quote);
        };
        exits.failure = await call('request', { accountId, url: 'broken' });

        answers['/api/expired'] = () => ({ status: 401 });
        answers['/token'] = answers['/api/broken'];
        core.clock.skipUpTo = 10_000;
        await call('request', { accountId, url: 'expired' });
        exits.state = core.state().accounts[0]!.statusMessage;
        exits.trace = await call('getTrace');

        // The provider's words are cut short in the middle of the echo.
        const error_description = `${'. '.repeat(132)}${quote}`;
        answers['/me'] = () => ({ status: 403, body: { error: 'denied', error_description } });
        exits.quotation = await call('refreshProfile', { accountId });

        const { log, path } = createLog(dirname(scratchFile()));
        log({ event: 'fault', kind: quote, at: 'unknown' });
        exits.log = readFileSync(path, 'utf8');
        exits.loopback = renderPage({ kind: 'failed', message: quote }, { name: 'Foyer' }).html;
        await createConfirm(() => undefined)({
          title: '',
          message: '',
          lines: [quote],
          action: '',
          warning: false,
        });
        exits.dialog = dialogs.pop();

        for (const [exit, content] of Object.entries(exits)) {
          const quoted = [...printed(content).matchAll(/before (.*?)( after|…|$)/g)].map(
            ([, between]) => between,
          );
          expect([exit, ...new Set(quoted)]).toEqual([exit, expect.stringMatching(/^(\[hidden\]|\*+)$/)]);
        }
      },
    ),
    { seed: 25, numRuns: 60 },
  );
});

test.each([
  [34_000, 0],
  [12_000, 100],
])(
  'a header that echoes a token of %i characters is redacted, after %i refreshes',
  async (size, refreshes) => {
    const tokens = [randomBytes(size * 0.75).toString('base64')];
    const { core, answers, accountId } = await signedIn({
      access: tokens[0]!,
      refresh: 'refresh-1',
      code: 'code',
      secret: 'secret',
    });
    answers['/token'] = () => {
      tokens.push(randomBytes(size * 0.75).toString('base64'));
      return { body: { access_token: tokens.at(-1), token_type: 'Bearer', expires_in: 3600 } };
    };
    for (let round = 0; round < refreshes; round++) {
      core.clock.advance(3_600_000);
      await core.accounts.access(accountId).credential();
    }
    expect(tokens).toHaveLength(refreshes + 1);
    answers['/api/echo'] = () => ({ headers: { first: tokens[0]!, last: tokens.at(-1)! } });
    const { value } = await core.caller.call('request', { accountId, url: 'echo' });
    expect(value.headers).toEqual({ first: '*'.repeat(size), last: '*'.repeat(size) });
  },
);

test.each(['token', 'subject_token', 'assertion'])(
  'a page cannot have its guess at the end of a token taken for a secret, as the parameter %s',
  async (name) => {
    const { core, answers, accountId } = await signedIn({
      access: 'k3Jd92mQx7Lp0sTz',
      code: 'c',
      secret: 's',
    });
    const { setup, requests } = await startSetup({
      send: async () => ({ status: 500, headers: {}, body: Readable.from([]), discard() {} }),
    });
    const endpoints = { ...settings.endpoints, pushedAuthorization: `${origin}/push` };
    const params = { [name]: 'z","page":1}' };
    await setup.checkProvider({ entry: { clientId: 'c', discovery: false, endpoints, par: true, params } });
    expect(requests).toContain(`POST ${origin}/push`);

    answers['/api/echo'] = () => ({ body: { token: 'k3Jd92mQx7Lp0sTz', page: 1 } });
    const { value } = await core.caller.call('request', { accountId, url: 'echo' });
    expect(Buffer.from(value.body).toString()).toBe('{"token":"****************","page":1}');
  },
);

test.each(['accounts', 'PROVIDERS', 'lastsignin', 't_allowed', 'undefined', '00000000'])(
  'a token that is ordinary text, "%s", is hidden from its own calls, and changes nothing else',
  async (access) => {
    const { core, answers, accountId } = await signedIn({ access, code: 'c', secret: 's' });
    const { call } = core.caller;
    expect(Object.keys(core.state())).toEqual(
      expect.arrayContaining(['accounts', 'providers', 'lastSignIn']),
    );
    expect((await call('request', { accountId, url: '/' })).error.code).toBe('not_allowed');

    answers['/api/echo'] = () => ({ headers: { echo: access }, body: access });
    const { value: echo } = await call('request', { accountId, url: 'echo' });
    expect(`${echo.headers.echo}${Buffer.from(echo.body)}`).toBe('*'.repeat(2 * access.length));
    answers['/api/away'] = () => ({ status: 302, headers: { location: `https://cdn.example/${access}` } });
    expect((await call('request', { accountId, url: 'away' })).error.code).toBe('not_allowed');

    answers['/token'] = () => ({ body: { access_token: 'k3Jd92mQx7Lp0sTz' } });
    answers['/me'] = () => ({ body: { id: 'bob' } });
    const { url, result } = await core.begin();
    await core.deliver({
      url: `${url.searchParams.get('redirect_uri')}?code=c&state=${url.searchParams.get('state')}`,
    });
    const body = 'if (price === undefined) price = 100000000; // in accounts';
    answers['/api/file'] = () => ({ body });
    const { value } = await call('request', { ...(await result), url: 'file' });
    expect(Buffer.from(value.body).toString()).toBe(body);
  },
);

test('a client secret of random letters is not taken for words', async () => {
  const secret = 'kQzXWbnRTyLpVvHa';
  const { core, answers, accountId } = await signedIn({ access: 'k3Jd92mQx7Lp0sTz', code: 'c', secret });
  answers['/api/echo'] = () => ({ body: secret });
  const { value } = await core.caller.call('request', { accountId, url: 'echo' });
  expect(Buffer.from(value.body).toString()).toBe('*'.repeat(secret.length));
});
