import type { ProtocolRequest, ProtocolResponse, Session } from 'electron';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { Readable } from 'node:stream';
import { pictureOrigin, windowScheme } from '../../../shared/pictures.ts';
import { development } from './development.ts';

export type PictureSource = (url: string) => Promise<{ contentType: string; body: Readable }>;

const types = new Map<string, string>([
  ['html', 'text/html; charset=utf-8'],
  ['js', 'text/javascript; charset=utf-8'],
  ['mjs', 'text/javascript; charset=utf-8'],
  ['json', 'application/json'],
  ['wasm', 'application/wasm'],
  ['css', 'text/css; charset=utf-8'],
  ['svg', 'image/svg+xml'],
  ['jpg', 'image/jpeg'],
  ['ico', 'image/x-icon'],
  ...['png', 'apng', 'jpeg', 'gif', 'webp', 'avif', 'bmp'].map((type) => [type, `image/${type}`] as const),
  ...['woff2', 'woff', 'ttf', 'otf'].map((type) => [type, `font/${type}`] as const),
]);

const pageFolder = path.join(__dirname, 'renderer');

function found(contentType: string, data: Buffer | Readable): ProtocolResponse {
  return { data, headers: { 'content-type': contentType } };
}

async function bundledFile(pathname: string): Promise<ProtocolResponse> {
  const file = path.join(pageFolder, decodeURIComponent(pathname));
  if (!file.startsWith(pageFolder + path.sep)) throw new Error('no such file');
  const type = types.get(path.extname(file).slice(1).toLowerCase()) ?? 'application/octet-stream';
  return found(type, await readFile(file));
}

async function find({ url, headers }: ProtocolRequest, pictures?: PictureSource): Promise<ProtocolResponse> {
  if (pictures && url.startsWith(`${pictureOrigin}/`))
    return pictures(url).then(({ contentType, body }) => found(contentType, body));
  const { host, pathname, search } = new URL(url);
  if (host !== 'app') throw new Error('no such host');
  // The product's icon is beside main's bundle, because main shows it too.
  if (pathname === '/icon.png')
    return bundledFile(pathname).catch(async () =>
      found('image/png', await readFile(path.join(__dirname, pathname))),
    );
  const served = await development?.vite?.fetch(pathname + search, headers.Accept);
  if (served) {
    const data = Buffer.from(await served.arrayBuffer());
    // Chromium would keep a file of this scheme across a reload.
    const passed = { 'content-type': served.headers.get('content-type') ?? '', 'cache-control': 'no-store' };
    return { statusCode: served.status, data, headers: passed };
  }
  // A page's address that names no file is a route of the page's own router.
  const isPage = headers.Accept?.startsWith('text/html');
  return isPage ? bundledFile(pathname).catch(() => bundledFile('/index.html')) : bundledFile(pathname);
}

/** A media element can seek only in a file whose parts it can ask for. */
function partOf(whole: ProtocolResponse, range = ''): ProtocolResponse {
  const [, first, last] = /^bytes=(\d+)-(\d*)$/.exec(range) ?? [];
  const all = whole.data;
  if (!Buffer.isBuffer(all)) return whole;
  const data = all.subarray(Number(first), last ? Number(last) + 1 : undefined);
  if (!first || data.length === 0) return whole;
  const place = `bytes ${first}-${Number(first) + data.length - 1}/${all.length}`;
  return { statusCode: 206, data, headers: { ...whole.headers, 'content-range': place } };
}

/** A picture is a stream, so that a busy page leaves it on the server, and a scheme serves only one kind of body. */
function streamed(
  { data, headers, ...rest }: ProtocolResponse,
  always: Record<string, string>,
): ProtocolResponse {
  if (!Buffer.isBuffer(data)) return { ...rest, data, headers: { ...headers, ...always } };
  const sized = { ...headers, ...always, 'content-length': `${data.length}` };
  return { ...rest, data: Readable.from(data, { objectMode: false }), headers: sized };
}

/** Serves the window's own files under a content security policy, and pictures if it is given a source of them. */
export function servePages(session: Session, policy: string, pictures?: PictureSource): void {
  const always = {
    'content-security-policy': policy,
    'x-content-type-options': 'nosniff',
    'x-dns-prefetch-control': 'off',
  };
  // The newer `protocol.handle` would load Node's fetch first, which costs a tenth of the start.
  session.protocol.registerStreamProtocol(windowScheme, (request, respond) => {
    void find(request, pictures)
      .then((whole) => partOf(whole, request.headers.Range))
      .catch((): ProtocolResponse => ({ statusCode: 404, data: Buffer.alloc(0) }))
      .then((response) => respond(streamed(response, always)));
  });
}
