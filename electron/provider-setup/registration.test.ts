import { readFileSync, writeFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { openCatalog } from '../providers/catalog.ts';
import { scheme, startCore } from '../testing/core.ts';
import { serving } from '../testing/documents.ts';
import { nodeSend } from '../testing/node-send.ts';
import { scratchFile } from '../testing/scratch.ts';

let demo;
beforeAll(async () => void (demo = await startDemo()));
afterAll(() => demo.close());

/** Adds the demo's API by its URL and signs in. `network.answer` may stand in for the server. */
async function signedIn({ withSecret = false } = {}) {
  const file = scratchFile();
  const product = { scheme, providers: [], allowUserProviders: true };
  const catalog = await openCatalog({ file, explicit: false, product });
  const network = { registrations: 0, answer: (_request): unknown => undefined };
  const questions = [];
  const person = { agrees: true };
  const core = await startCore({
    providers: [],
    catalog,
    confirm: async ({ title }) => questions.push(title) > 0 && person.agrees,
    async send(request) {
      const answer = await network.answer(request);
      if (answer) return serving({ [request.url]: answer }).send(request);
      if (request.trace?.step !== 'registration') return nodeSend(request);
      network.registrations++;
      const sent = JSON.parse(String(request.body));
      if (withSecret) sent.token_endpoint_auth_method = 'client_secret_basic';
      return nodeSend({ ...request, body: Buffer.from(JSON.stringify(sent)) });
    },
  });
  onTestFinished(core.kill);
  const { providerId } = (await core.caller.call('addApi', { url: demo.api })).value;
  const signIn = () => core.signIn({ providerId });
  const accountId = await signIn();
  await core.caller.call('addToHistory', {
    accountId,
    request: { method: 'GET', url: 'me', headers: [], body: '' },
  });
  const clientId = () => catalog.get(providerId).clientId;
  const edit = async (change) => {
    const [entry] = JSON.parse(readFileSync(file, 'utf8')).providers;
    writeFileSync(file, JSON.stringify({ providers: [{ ...entry, ...change(entry) }] }));
    await catalog.reload();
  };

  async function expectBackIn(oldId) {
    expect(await signIn()).toBe(accountId);
    expect(clientId()).not.toBe(oldId);
    expect([network.registrations, catalog.list().length, core.state().accounts.length]).toEqual([2, 1, 1]);
    expect((await core.caller.call('request', { accountId, url: 'me' })).value.status).toBe(200);
    expect((await core.caller.call('listHistory', { accountId })).value).toHaveLength(1);
  }
  return { core, providerId, network, questions, person, signIn, clientId, edit, expectBackIn };
}

const forget = (clientId) => demo.provider.Client.adapter.destroy(clientId);

test.each([false, true])('a client that the server knows is kept (secret: %s)', async (withSecret) => {
  const { signIn, network } = await signedIn({ withSecret });
  await signIn();
  expect(network.registrations).toBe(1);
});

test.each([false, true])('a deleted client is registered again (secret: %s)', async (withSecret) => {
  const { clientId, expectBackIn, questions } = await signedIn({ withSecret });
  await forget(clientId());
  await expectBackIn(clientId());
  expect(questions).toEqual(['Contact server', 'Add provider']);
});

test.each(['/auth', '/token'])(
  'so is one for which only %s answers "Unrecognized client_id"',
  async (path) => {
    const { clientId, expectBackIn, network } = await signedIn();
    const dead = clientId();
    network.answer = ({ url, body, trace }) => {
      if (trace?.step === 'registration' || url.includes('.well-known') || network.registrations > 1)
        return undefined;
      const refuses = new URL(url).pathname.startsWith(path) && `${url}${body}`.includes(dead);
      return refuses ? { status: 422, body: { message: 'Unrecognized client_id' } } : { status: 503 };
    };
    await expectBackIn(dead);
  },
);

test('so is one whose secret has expired or is lost', async () => {
  const expired = await signedIn({ withSecret: true });
  await expired.edit(({ registered }) => ({ registered: { ...registered, secretExpiresAt: 1 } }));
  await expired.expectBackIn(expired.clientId());

  const lost = await signedIn({ withSecret: true });
  await lost.core.accounts.secrets.forget(lost.providerId);
  await lost.expectBackIn(lost.clientId());
});

test('a refresh that finds the client gone asks for the sign-in that cures it', async () => {
  const { core, clientId, network, expectBackIn } = await signedIn();
  await forget(clientId());
  demo.expireAccessTokens();
  network.answer = ({ trace }) =>
    trace?.step === 'refresh' ? { status: 422, body: { message: 'Unrecognized client_id' } } : undefined;
  await core.caller.call('request', { accountId: core.state().accounts[0].id, url: 'me' });
  expect(core.state().accounts).toMatchObject([
    { status: 'needs-sign-in', statusMessage: expect.stringContaining('registers itself') },
  ]);
  await expectBackIn(clientId());
});

test('a server that seems to refuse every client gets one registration, and more only by a dialog', async () => {
  const { core, network, questions, person, signIn } = await signedIn({ withSecret: true });
  const isProbe = ({ url }) => url.endsWith('/token') && core.state().pending.step === 'preparing';
  network.answer = (request) => (isProbe(request) ? { status: 401, body: {} } : undefined);
  person.agrees = false;
  for (let round = 0; round < 4; round++) await signIn();
  expect([network.registrations, questions.at(-1)]).toEqual([2, 'Register again']);
});

test('an entry that is edited while its client is probed keeps the edit', async () => {
  const { core, providerId, network, clientId, edit } = await signedIn();
  await forget(clientId());
  network.answer = async ({ url }) => {
    if (url.endsWith('/token')) await edit(() => ({ clientId: 'typed-in' }));
  };
  const outcome = await core.begin({ providerId }).catch((error) => error.code);
  expect([clientId(), network.registrations, outcome]).toEqual(['typed-in', 1, 'busy']);
});

test('an outage registers nothing', async () => {
  const { core, providerId, network } = await signedIn();
  network.answer = ({ url }) => (url.includes('.well-known') ? undefined : { status: 503 });
  const { result } = await core.begin({ providerId });
  await Promise.allSettled([result, core.accounts.signIns.cancel()]);
  expect(network.registrations).toBe(1);
});

test('a client ID that the person has entered is replaced only when they ask for it', async () => {
  const { core, providerId, edit, network, questions, expectBackIn } = await signedIn();
  await edit(() => ({ clientId: 'mistyped' }));
  const { url, result } = await core.begin({ providerId });
  result.catch(() => {});
  expect([url.searchParams.get('client_id'), network.registrations]).toEqual(['mistyped', 1]);

  expect(await core.caller.call('registerAgain', { providerId })).toMatchObject({ ok: true });
  expect(questions.at(-1)).toBe('Register again');
  await expectBackIn('mistyped');
});
