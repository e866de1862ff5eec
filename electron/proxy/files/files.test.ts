import { createHash, randomBytes } from 'node:crypto';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { serveRange } from '../../testing/recording-server.ts';
import { KiB, limits } from '../limits.ts';
import { failure, localRig, remoteRig, text } from '../../testing/proxy-rig.ts';
import { pieceSize } from './upload.ts';

const hash = (bytes) => createHash('sha256').update(bytes).digest('hex');

describe('a download', () => {
  test('is saved under the name that the server gives, with progress, and the window learns no path', async () => {
    const { api, download, folder, progress } = await localRig();
    const content = randomBytes(1500 * KiB);
    const disposition = `attachment; filename*=UTF-8''${encodeURIComponent('文.txt')}`;
    api.handle = (_, response) => response.setHeader('content-disposition', disposition).end(content);
    const answer = await download('x', { callId: 'c' });
    expect(answer.file).toEqual({ name: '文.txt', bytes: content.length });
    expect(JSON.stringify(answer)).not.toContain(folder);
    expect(fs.readdirSync(folder)).toEqual(['文.txt']);
    expect(hash(fs.readFileSync(join(folder, '文.txt')))).toBe(hash(content));
    expect(progress.at(-1)).toEqual({ callId: 'c', bytes: content.length, total: content.length });
  });

  test('that stalls reports all that has come', async () => {
    const { api, download, progress } = await localRig();
    api.handle = (_, response) => response.write('four');
    void failure(download('x', { callId: 'c' }));
    await vi.waitFor(() => expect(progress.at(-1)).toEqual({ callId: 'c', bytes: 4 }), 10_000);
  });

  test('of an error shows no dialog', async () => {
    const { download, dialogs } = remoteRig(() => ({ status: 404, body: [Buffer.from('gone')] }));
    const answer = await download('x');
    expect([answer.status, text(answer), answer.file, dialogs.shown]).toEqual([404, 'gone', undefined, []]);
  });

  test.each([
    ['breaks', 'offline', ({ response }) => response.destroy()],
    ['is cancelled', 'cancelled', ({ proxy }) => proxy.cancelRequest({ callId: 'c' })],
    ['loses its account', 'cancelled', ({ proxy }) => proxy.cancelTransfers('a')],
    ['loses its window', 'cancelled', ({ proxy }) => proxy.close()],
  ])('that %s leaves no partial file, and the old file whole', async (_, code, spoil) => {
    const { api, download, folder, proxy } = await localRig();
    fs.writeFileSync(join(folder, 'old'), 'precious');
    let response;
    api.handle = (_seen, started) => (response = started).write(Buffer.alloc(600 * KiB));
    const call = failure(download('old', { callId: 'c' }));
    await vi.waitFor(() => expect(fs.readdirSync(folder)).toHaveLength(2), 10_000);
    expect(proxy.transferring()).toBe(true);
    await spoil({ proxy, response });
    if (code === 'offline') await call;
    expect(proxy.transferring()).toBe(false);
    expect([fs.readdirSync(folder), fs.readFileSync(join(folder, 'old'), 'utf8')]).toEqual([
      ['old'],
      'precious',
    ]);
    expect((await call).code).toBe(code);
  });

  test.skipIf(process.platform === 'win32')(
    'replaces a linked file in place, and keeps it private',
    async () => {
      const { download, folder } = await localRig();
      const real = join(folder, 'real');
      fs.writeFileSync(real, 'old', { mode: 0o600 });
      fs.symlinkSync(real, join(folder, 'link'));
      await download('link');
      expect([fs.readFileSync(real, 'utf8'), fs.statSync(real).mode & 0o777]).toEqual(['ok', 0o600]);
    },
  );

  test('that cannot be written says why, without the path', async () => {
    const { download, dialogs, folder } = await localRig();
    dialogs.choose = () => join(folder, 'missing', 'a.txt');
    expect(await failure(download('x'))).toMatchObject({
      code: 'system_error',
      message: '"a.txt" could not be saved: it or its folder is gone. Choose again.',
    });
  });

  test('that fills the disk with its last write is not taken for whole', async () => {
    const { download, folder } = remoteRig(() => ({ body: [Buffer.from('more than fits')] }));
    const probe = await fs.promises.open(import.meta.filename);
    const handles = Object.getPrototypeOf(probe);
    await probe.close();
    onTestFinished(() => void vi.restoreAllMocks());
    vi.spyOn(handles, 'writev').mockResolvedValue({ bytesWritten: 4 });
    vi.spyOn(handles, 'writeFile').mockRejectedValue(Object.assign(new Error(), { code: 'ENOSPC' }));
    expect((await failure(download('x'))).message).toContain('full');
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  test('puts no token on the disk, wherever chunks divide it', async () => {
    const page = (token, shift) => Buffer.from(' '.repeat(512 * KiB) + token + ' '.repeat(110 + shift));
    let content;
    const rig = remoteRig(() => ({
      headers: { 'content-disposition': `attachment; filename="${encodeURIComponent(rig.tokens[0])}"` },
      body: [content.subarray(0, -110), content.subarray(-110)],
    }));
    for (let shift = -45; shift < 8; shift += 4) {
      content = page(rig.tokens[0], shift);
      const { file } = await rig.download('x');
      expect(file.name).toMatch(/^_+$/);
      expect(hash(fs.readFileSync(join(rig.folder, file.name)))).toBe(hash(page('*'.repeat(37), shift)));
    }
  });

  test('of a range holds just that range, and no slice of a token', async () => {
    const { api, download, folder, tokens } = await localRig();
    api.handle = (seen, response) => serveRange(seen, response, Buffer.from(`0123456789${tokens[0]}`));
    expect((await download('part', { headers: { range: 'bytes=7-14' } })).file.bytes).toBe(8);
    expect(fs.readFileSync(join(folder, 'part'), 'utf8')).toBe('789*****');
  });
});

describe('file dialogs', () => {
  const body = Uint8Array.of(1, 2);

  test('the window can suggest a name, but no folder', async () => {
    const { proxy, folder } = remoteRig(() => ({}));
    expect(await proxy.saveFile({ body, suggestedName: '/elsewhere/../.a.bin' })).toEqual({ name: 'a.bin' });
    expect(fs.readFileSync(join(folder, 'a.bin'))).toEqual(Buffer.from(body));
  });

  test('a saved file is marked as downloaded, and can be shown in its folder by its name alone', async () => {
    const { proxy, download, dialogs, folder } = remoteRig(() => ({}));
    await download('a.exe');
    await proxy.saveFile({ body, suggestedName: 'b.exe' });
    const paths = ['a.exe', 'b.exe'].map((name) => join(folder, name));
    expect(dialogs.marked).toEqual(paths.map((path) => fs.statSync(path).ino));

    await proxy.showInFolder({ name: 'a.exe' });
    fs.rmSync(paths[1]);
    const refusals = [paths[0], '..', 'b.exe', 'a.exe'].map((name) => failure(proxy.showInFolder({ name })));
    expect((await Promise.all(refusals)).map(({ code }) => code)).toEqual([
      'invalid_input',
      'invalid_input',
      'system_error',
      'busy',
    ]);
    expect(dialogs.revealed).toEqual([paths[0]]);
  });

  test('only one is open at a time, even if its call is cancelled', async () => {
    const { proxy, dialogs, upload, download, sent } = remoteRig(() => ({}));
    const opened = Promise.withResolvers();
    dialogs.choose = () => new Promise(() => opened.resolve());
    const first = failure(upload('x', { callId: 'c' }));
    await opened.promise;
    await proxy.cancelRequest({ callId: 'c' });
    const results = await Promise.all([
      first,
      ...[upload('x'), download('x'), proxy.saveFile({ body })].map(failure),
    ]);
    expect(results.map(({ code }) => code)).toEqual(['cancelled', 'busy', 'busy', 'busy']);
    expect([dialogs.shown, sent]).toEqual([['api.example'], []]);
  });

  test('after three are closed in a row, the person is left alone for a while', async () => {
    vi.useFakeTimers({ toFake: ['performance'] });
    try {
      const { proxy, dialogs } = remoteRig(() => ({}));
      dialogs.choose = () => undefined;
      const codes = [];
      for (const wait of [0, 0, 0, 0, 10_000]) {
        vi.advanceTimersByTime(wait);
        codes.push((await failure(proxy.saveFile({ body }))).code);
      }
      expect(codes).toEqual(['cancelled', 'cancelled', 'cancelled', 'busy', 'cancelled']);
    } finally {
      vi.useRealTimers();
    }
  });
});

describe('an upload', () => {
  async function withFile(size) {
    const rig = await localRig();
    const [path, content] = [join(rig.folder, '文.bin'), randomBytes(size)];
    fs.writeFileSync(path, content);
    rig.dialogs.choose = () => path;
    return { ...rig, path, content };
  }

  test('goes out chunked if that is asked for, and once more after a 401', async () => {
    const { api, upload, content, progress } = await withFile(700 * KiB);
    api.handle = (_, response) => response.writeHead(api.seen.length === 1 ? 401 : 201).end('made');
    const answer = await upload('x', { callId: 'c', mode: 'chunked' });
    expect([text(answer), answer.file]).toEqual(['made', { name: '文.bin', bytes: content.length }]);
    expect(api.seen.map(({ headers, body }) => [headers['transfer-encoding'], hash(body)])).toEqual(
      Array(2).fill(['chunked', hash(content)]),
    );
    expect(progress.at(-1)).toEqual({ callId: 'c', bytes: content.length, total: content.length });
  });

  test('carries its length by default, also in a form, and says when it is too large for that', async () => {
    const { api, upload, content, path, progress } = await withFile(1000 * KiB);
    const results = [
      await upload('x', { callId: 'c' }),
      await upload('x', { multipart: { type: 'form-data' } }),
    ];
    fs.truncateSync(path, limits.sizedUpload + 1);
    results.push(await upload('x'));
    expect(api.seen.map(({ headers }) => headers['content-length'])).toEqual([
      `${content.length}`,
      `${api.seen[1].body.length}`,
      undefined,
    ]);
    expect(results.map(({ chunked }) => chunked)).toEqual([undefined, undefined, true]);
    expect([hash(api.seen[0].body), progress.at(-1).bytes]).toEqual([hash(content), content.length]);
  });

  test('goes out as the last part of a form', async () => {
    const { api, upload, content } = await withFile(300 * KiB);
    const multipart = { type: 'form-data', field: 'doc', parts: [{ name: 'folder', body: 'inbox' }] };
    await upload('x', { multipart, headers: { 'content-type': 'image/png' } });
    const [{ body, headers }] = api.seen;
    const form = await new Response(body, {
      headers: { 'content-type': headers['content-type'] },
    }).formData();
    const file = form.get('doc');
    expect([form.get('folder'), file.name, file.type]).toEqual(['inbox', '文.bin', 'image/png']);
    expect(hash(await file.bytes())).toBe(hash(content));
  });

  test.each([
    ['Google Drive', 0, (kept) => [308, { range: `bytes=0-${kept - 1}` }]],
    [
      'Google Drive, which keeps only a part of each',
      256 * KiB,
      (kept) => [308, { range: `bytes=0-${kept - 1}` }],
    ],
    ['OneDrive', 0, () => [202]],
  ])('goes out in pieces, for %s', async (_, lost, goOn) => {
    const { api, upload, content } = await withFile(2 * pieceSize + 5);
    let kept = Buffer.alloc(0);
    api.handle = ({ headers, body }, response) => {
      const expected = `bytes ${kept.length}-${kept.length + body.length - 1}/${content.length}`;
      if (headers['content-range'] !== expected || !headers['content-length'])
        return response.writeHead(400).end();
      const last = kept.length + body.length === content.length;
      kept = Buffer.concat([kept, body.subarray(0, body.length - (last ? 0 : lost))]);
      return response.writeHead(...(last ? [201] : goOn(kept.length))).end();
    };
    expect(await upload('x', { mode: 'ranges' })).toMatchObject({
      status: 201,
      file: { bytes: content.length },
    });
    expect([api.seen.length, hash(kept)]).toEqual([3, hash(content)]);
  });

  test('in pieces ends if the server keeps nothing, or refuses one', async () => {
    const { api, upload } = await withFile(pieceSize + 1);
    api.handle = (_, response) => response.writeHead(308).end();
    expect([(await failure(upload('x', { mode: 'ranges' }))).code, api.seen.length]).toEqual([
      'invalid_response',
      3,
    ]);
    api.handle = (_, response) => response.writeHead(507).end();
    const { status, file } = await upload('x', { mode: 'ranges' });
    expect([status, file, api.seen.length]).toEqual([507, undefined, 4]);
  });

  test('of an empty file works in each mode', async () => {
    const { api, upload } = await withFile(0);
    for (const mode of ['chunked', 'ranges', undefined])
      expect((await upload('x', { mode })).file.bytes).toBe(0);
    expect(api.seen[1].headers['content-range']).toBe('bytes */0');
  });

  test('fails if the file gets shorter meanwhile', async () => {
    const { api, upload, path } = await withFile(pieceSize + 9);
    api.handle = (_, response) => {
      fs.truncateSync(path, pieceSize);
      response.writeHead(202).end();
    };
    expect((await failure(upload('x', { mode: 'ranges' }))).message).toMatch(/got shorter/);
  });

  test('that would be refused shows no dialog', async () => {
    const { upload, dialogs } = remoteRig(() => ({}));
    expect((await failure(upload('https://other.example/'))).code).toBe('not_allowed');
    expect((await failure(upload('x', { method: 'GET' }))).code).toBe('invalid_input');
    expect(dialogs.shown).toEqual([]);
  });
});
