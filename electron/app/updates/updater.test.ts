import { createPrivateKey, randomBytes, sign } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { open } from 'node:fs/promises';
import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { generateUpdateKeys } from '../../../build/updates/keys.ts';
import { FoyerError } from '../../../shared/errors.ts';
import { TestClock } from '../../testing/core.ts';
import { nodeSend } from '../../testing/node-send.ts';
import { scratchFile } from '../../testing/scratch.ts';
import { describeFile, startUpdateServer } from '../../testing/update-server.ts';
import { mayRedirect } from './download.ts';
import { Updater } from './updater.ts';

const appId = 'com.acme.desk';
const bytes = randomBytes(300_000);
const deb = describeFile('deb', 'desk 2.deb', bytes);
const hour = 3_600_000;
const base64url = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');

async function rig(overrides = {}) {
  const host = await startUpdateServer(appId);
  onTestFinished(host.close);
  const publish = (changes = {}, key?) => host.publish({ version: '1.10.0', files: [deb], ...changes }, key);
  host.files.set(deb.name, bytes);
  await publish();
  const restart = vi.fn(async () => {});
  const self = {
    host,
    publish,
    restart,
    clock: new TestClock(),
    folder: scratchFile(undefined, 'updates'),
    busy: false,
    installed: [],
    states: [],
    downloads: () => (existsSync(`${self.folder}/download`) ? readdirSync(`${self.folder}/download`) : []),
    install: async (installer) => (self.installed.push(readFileSync(installer.path)), restart),
    start: (more = {}) =>
      new Updater({
        source: host.updates,
        running: { appId, version: '1.9.0', platform: process.platform, arch: process.arch },
        folder: self.folder,
        disabledBy: () => undefined,
        installation: async () => ({ format: 'deb', install: (installer) => self.install(installer) }),
        isBusy: async () => self.busy,
        onChange: (state) => self.states.push(state),
        send: nodeSend,
        clock: self.clock,
        log: () => {},
        ...overrides,
        ...more,
      }),
  };
  return self;
}

test('offers a signed release with its notes as plain text, then downloads, installs and restarts', async () => {
  const r = await rig();
  await r.publish({ notes: 'Fixes\r\n<b>one</b>\u202e\u0007' });
  const updater = r.start();
  expect(await updater.check()).toEqual({ version: '1.10.0' });
  expect(r.states).toEqual([{ version: '1.10.0', notes: 'Fixes\n<b>one</b>', step: 'available' }]);
  expect(r.host.seen).toHaveLength(1);

  await updater.install();
  expect(r.installed.map((each) => each.equals(bytes))).toEqual([true]);
  expect(r.restart).toHaveBeenCalledOnce();
  expect(r.states).toContainEqual(expect.objectContaining({ bytes: bytes.length, total: bytes.length }));
  for (const { url, headers } of r.host.seen) {
    expect([url.includes('?'), Object.keys(headers).sort()]).toEqual([
      false,
      ['accept', 'connection', 'host'],
    ]);
  }
  await expect(updater.install()).rejects.toMatchObject({ code: 'busy' });
});

test('takes a feed signed by any of the product’s keys', async () => {
  const r = await rig();
  const publicKeys = [generateUpdateKeys().publicKey, ...r.host.updates.publicKeys];
  expect(await r.start({ source: { ...r.host.updates, publicKeys } }).check()).toEqual({ version: '1.10.0' });
});

test('installs from a feed that was written by hand, without the publisher’s tools', async () => {
  const r = await rig({ installation: async () => ({ format: 'AppImage', install: r.install }) });
  const files = [{ ...deb, format: 'appimage', sha512: deb.sha512.replaceAll('=', '') }];
  const { platform, arch } = process;
  const payload = { appId, version: '2.0.0', platform, arch, notes: null, files, released: 'today' };
  const signed = `${base64url({ alg: 'EdDSA', kid: 'first' })}.${base64url(payload)}`;
  const jwk = { kty: 'OKP', crv: 'Ed25519', d: r.host.privateKey, x: r.host.updates.publicKeys[0] };
  const signature = sign(null, Buffer.from(signed), createPrivateKey({ key: jwk, format: 'jwk' }));
  r.host.files.set(r.host.feedName, `${signed}.${signature.toString('base64url')}\n`);
  await r.start().install();
  expect(r.installed.map((each) => each.equals(bytes))).toEqual([true]);
});

test('a check that is asked for reads the feed itself, while one in the background hangs', async () => {
  const r = await rig();
  const held = Promise.withResolvers();
  r.host.files.set(r.host.feedName, held.resolve);
  const updater = r.start();
  const background = updater.checkIfDue();
  await held.promise;
  await r.publish();
  expect(await updater.check()).toEqual({ version: '1.10.0' });
  await background;
  expect(r.states).toEqual([{ version: '1.10.0', step: 'available' }]);
});

test('only a check that is asked for may make the network ask the person for a login', async () => {
  const send = vi.fn(nodeSend);
  const updater = (await rig({ send })).start();
  await updater.checkIfDue();
  await updater.check();
  expect(send.mock.calls.map(([{ unattended }]) => unattended)).toEqual([true, false]);
});

const editFeed = (edit) => (r) =>
  r.host.files.set(r.host.feedName, edit(r.host.files.get(r.host.feedName).split('.')));
const named = (name) => [`the file name ${name}`, (r) => r.publish({ files: [{ ...deb, name }] }), /outside/];
const endless = (response) => {
  const more = () => response.write(bytes, (error) => error || setImmediate(more));
  more();
};

test.each([
  ['no signature', editFeed(([, payload]) => Buffer.from(payload, 'base64url')), /not a signed/],
  ['alg none', editFeed(([, payload]) => `${base64url({ alg: 'none' })}.${payload}.`), /not a signed/],
  [
    'a changed payload',
    editFeed(([head, , signature]) => `${head}.${base64url({})}.${signature}`),
    /not signed by/,
  ],
  ['another key', (r) => r.publish({}, generateUpdateKeys().privateKey), /not signed by/],
  ['another app', (r) => r.publish({ appId: 'com.acme.other' }), /another app/],
  ['another platform', (r) => r.publish({ platform: 'aix' }), /another system/],
  ['another architecture', (r) => r.publish({ arch: 's390x' }), /another system/],
  ['a malformed version', (r) => r.publish({ version: 'latest' }), /version is missing or malformed/],
  ['no hash', (r) => r.publish({ files: [{ ...deb, sha512: '' }] }), /sha512/],
  ['no end', editFeed(() => endless), /larger than 256 KiB/],
  ...['../a.deb', '/a.deb', '..', 'a\\b.deb', '%2e%2e%2fa.deb', 'https://a.example/a.deb'].map(named),
])('refuses a feed with %s', async (_name, spoil, message) => {
  const r = await rig();
  await spoil(r);
  const updater = r.start();
  const refusal = { code: 'invalid_response', message: expect.stringMatching(message) };
  await expect(updater.check()).rejects.toMatchObject(refusal);
  await expect(updater.install()).rejects.toMatchObject(refusal);
  expect([r.states, r.installed]).toEqual([[], []]);
  expect(r.host.seen.filter(({ url }) => !url.endsWith('.jws'))).toEqual([]);
});

test.each(['1.9.0', '1.9.0+build', '1.9.0-beta.1', '1.8.99'])(
  'does not install %s over 1.9.0',
  async (version) => {
    const r = await rig();
    const updater = r.start();
    await updater.check();
    await r.publish({ version });
    await expect(updater.install()).rejects.toThrow(/No version newer than 1.9.0/);
    expect([await updater.check(), r.states.at(-1), r.installed]).toEqual([null, null, []]);
  },
);

const redirect = (location) => (response) => response.writeHead(302, { location }).end();
const breakOff = (response) =>
  response
    .writeHead(200, { 'content-length': bytes.length })
    .write(bytes.subarray(0, 1000), () => response.destroy());

test.each([
  ['other bytes', randomBytes(bytes.length), 'invalid_response', /hash/],
  ['too few bytes', bytes.subarray(1), 'invalid_response', /size/],
  ['no end', endless, 'invalid_response', /size/],
  ['a broken connection', breakOff, 'offline', /broke off/],
  ['status 404', undefined, 'provider_error', /404/],
  ['a redirect to a file', redirect('file:///desk.deb'), 'invalid_response', /unsafe/],
  ['a loop of redirects', redirect(encodeURIComponent(deb.name)), 'invalid_response', /too many/],
])('refuses a download with %s, keeps nothing, and can try again', async (_name, served, code, message) => {
  const r = await rig();
  r.host.files.set(deb.name, served);
  const updater = r.start();
  const error = { code, message: expect.stringMatching(message) };
  await expect(updater.install()).rejects.toMatchObject(error);
  expect([r.installed, r.downloads()]).toEqual([[], []]);
  expect(r.states.at(-1)).toEqual({ version: '1.10.0', step: 'available', error });

  r.host.files.set(deb.name, redirect('mirror')).set('mirror', bytes);
  await updater.install();
  expect(r.restart).toHaveBeenCalledOnce();
});

test.each([
  ['https://cdn.example/a', true],
  ['http://downloads.example/a', false],
  ['https://192.168.1.1/a', false],
  ['https://localhost/a', false],
])('a public server’s redirect to %s is followed: %s', (to, followed) => {
  expect(mayRedirect(new URL('https://downloads.example/'), new URL(to))).toBe(followed);
});

test('names a full disk', async () => {
  const r = await rig();
  const handle = await open(import.meta.filename);
  await handle.close();
  const write = vi.spyOn(Object.getPrototypeOf(handle), 'writeFile');
  onTestFinished(() => write.mockRestore());
  write.mockRejectedValue(Object.assign(new Error(), { code: 'ENOSPC' }));
  await expect(r.start().install()).rejects.toThrow(/the disk is full/);
  expect([r.installed, r.downloads()]).toEqual([[], []]);
});

test('neither installs nor restarts while other work is under way', async () => {
  const r = await rig();
  const waits = () => r.states.filter(({ step }) => step === 'waiting').length;
  const { install } = r;
  r.busy = true;
  r.install = (installer) => ((r.busy = true), install(installer));
  const done = r.start().install();
  await expect.poll(waits, { timeout: 20_000 }).toBe(1);
  expect(r.installed).toEqual([]);
  r.busy = false;
  r.clock.advance(1000);
  await expect.poll(waits, { timeout: 20_000 }).toBe(2);
  expect(r.restart).not.toHaveBeenCalled();
  r.busy = false;
  r.clock.advance(1000);
  await done;
  expect(r.restart).toHaveBeenCalledOnce();
});

test('waits for work that begins while the file is checked for the last time', async () => {
  const busy = vi.fn(async () => r.states.some(({ step }) => step === 'installing'));
  const r = await rig({ isBusy: busy });
  const done = r.start().install();
  await expect.poll(() => r.states.at(-1)?.step, { timeout: 20_000 }).toBe('waiting');
  expect(r.installed).toEqual([]);
  busy.mockResolvedValue(false);
  r.clock.advance(1000);
  await done;
});

test('refuses a file that was changed on the disk while it waited', async () => {
  const r = await rig();
  r.busy = true;
  const done = r.start().install();
  await expect.poll(() => r.states.at(-1)?.step, { timeout: 20_000 }).toBe('waiting');
  writeFileSync(path.join(r.folder, 'download', r.downloads()[0]), 'other');
  r.busy = false;
  r.clock.advance(1000);
  await expect(done).rejects.toThrow(/changed on this computer/);
  expect(r.installed).toEqual([]);
});

test('links to the new version where the app cannot replace itself', async () => {
  const r = await rig({ installation: async () => ({ format: 'tar.gz', reason: 'Unpacked.' }) });
  await r.publish({ files: [deb, describeFile('tar.gz', 'desk 2.tar.gz', bytes)] });
  const updater = r.start();
  const url = `${r.host.updates.url}desk%202.tar.gz`;
  expect(await updater.check()).toEqual({ version: '1.10.0' });
  await expect(updater.install()).rejects.toMatchObject({
    code: 'not_allowed',
    message: expect.stringContaining(url),
  });
  expect(r.states.at(-1)).toEqual({ version: '1.10.0', step: 'manual', reason: 'Unpacked.', url });
});

test('checks in the background once a day, across restarts, and keeps the offer between them', async () => {
  const r = await rig();
  const first = r.start();
  await Promise.all([first.checkIfDue(), first.checkIfDue()]);
  r.clock.advance(23 * hour);
  r.states.length = 0;
  const second = r.start();
  await second.checkIfDue();
  expect([r.host.seen.length, r.states]).toEqual([1, [{ version: '1.10.0', step: 'available' }]]);

  r.host.files.set(r.host.feedName, 'spoilt');
  r.clock.advance(hour);
  await second.checkIfDue();
  await second.checkIfDue();
  expect([r.host.seen.length, r.states.length]).toEqual([2, 1]);
});

test('a check that never reached the server is repeated after an hour', async () => {
  const send = vi.fn().mockRejectedValue(new FoyerError('offline', 'No network.'));
  const r = await rig({ send });
  const updater = r.start();
  for (const wait of [0, hour / 2, hour / 2]) {
    r.clock.advance(wait);
    await updater.checkIfDue();
  }
  expect([send.mock.calls.length, r.states]).toEqual([2, []]);
});

test('makes no request without a source, or when an administrator has turned updates off', async () => {
  const r = await rig();
  expect(await r.start({ source: undefined }).check()).toBeNull();
  const off = r.start({ disabledBy: () => '/etc/desk/no-updates' });
  await off.checkIfDue();
  await expect(off.check()).rejects.toMatchObject({ code: 'not_allowed' });
  await expect(off.install()).rejects.toThrow('/etc/desk/no-updates');
  expect(r.host.seen).toEqual([]);
});
