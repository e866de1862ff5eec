import type { Session } from 'electron';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import { pictureOrigin, windowScheme } from '../../../shared/pictures.ts';

export type PictureSource = (url: string) => Promise<{ contentType: string; body: Uint8Array }>;

const policy = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "font-src 'self'",
  `img-src 'self' ${pictureOrigin} blob:`,
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
].join('; ');

const headers = {
  'content-security-policy': policy,
  'x-content-type-options': 'nosniff',
  'x-dns-prefetch-control': 'off',
};

const types = new Map<string, string>([
  ['html', 'text/html; charset=utf-8'],
  ['js', 'text/javascript; charset=utf-8'],
  ['css', 'text/css; charset=utf-8'],
  ['svg', 'image/svg+xml'],
  ['jpg', 'image/jpeg'],
  ['ico', 'image/x-icon'],
  ...['png', 'apng', 'jpeg', 'gif', 'webp', 'avif', 'bmp'].map((type) => [type, `image/${type}`] as const),
  ...['woff2', 'woff', 'ttf', 'otf'].map((type) => [type, `font/${type}`] as const),
]);

// The pattern allows no leading dot and no percent-escape, so a path cannot leave the folder.
const bundledFile = /^(?:\/[\w-][\w.-]*)+\.(\w+)$/;

async function find(address: string, pictures?: PictureSource): ReturnType<PictureSource> {
  if (pictures && address.startsWith(`${pictureOrigin}/`)) return pictures(address);
  const { host, pathname } = new URL(address);
  const contentType = types.get(bundledFile.exec(pathname)?.[1]?.toLowerCase() ?? '');
  if (host !== 'app' || !contentType) throw new Error('no such page');
  // The product's icon is beside main's bundle, because main shows it too.
  const folder = pathname === '/icon.png' ? __dirname : path.join(__dirname, 'renderer');
  return { contentType, body: await readFile(path.join(folder, pathname)) };
}

/** Serves the window's own files, and pictures if it is given a source of them. */
export function servePages(session: Session, pictures?: PictureSource): void {
  // The newer `protocol.handle` would load Node's fetch first, which costs a tenth of the start.
  session.protocol.registerBufferProtocol(windowScheme, (request, respond) => {
    find(request.url, pictures).then(
      ({ contentType, body }) =>
        respond({
          data: Buffer.from(body.buffer, body.byteOffset, body.length),
          headers: { ...headers, 'content-type': contentType },
        }),
      () => respond({ statusCode: 404, data: Buffer.alloc(0), headers }),
    );
  });
}
