// The update server is not trusted: every response is bounded, and only a signature or a signed hash counts.
import { createHash } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { FoyerError } from '../../../shared/errors.ts';
import { writeAtomically } from '../../atomic-write.ts';
import type { HttpRequest, HttpResponse, Send } from '../../ports.ts';
import { isPrivateHost, parseUrl } from '../../providers/address.ts';
import { feedLimit, refusal, type ReleaseFile } from './feed.ts';

type Options = Pick<HttpRequest, 'signal' | 'unattended'>;

const redirectStatuses = [301, 302, 303, 307, 308];
const redirectLimit = 5;

/** Static hosts redirect to their CDNs. A redirect may not drop https or enter the person's own network. */
export function mayRedirect(from: URL, to: URL): boolean {
  if (to.username || to.password) return false;
  if (to.origin === from.origin) return true;
  return to.protocol === 'https:' && (!isPrivateHost(to.hostname) || isPrivateHost(from.hostname));
}

async function get(send: Send, start: URL, options?: Options): Promise<HttpResponse> {
  let url = start;
  for (let redirects = 0; ; redirects++) {
    const response = await send({
      url: url.href,
      method: 'GET',
      headers: { accept: '*/*' },
      caller: 'updates',
      ...options,
    });
    if (response.status === 200) return response;
    response.discard();
    if (!redirectStatuses.includes(response.status)) {
      throw new FoyerError(
        'provider_error',
        `The update server responded with status ${response.status} for ${start.href}. Try again later.`,
      );
    }
    const next = parseUrl(response.headers.location ?? '', url);
    if (!next || !mayRedirect(url, next)) throw refusal('The update server redirected to an unsafe address.');
    if (redirects === redirectLimit) throw refusal('The update server redirected too many times.');
    url = next;
  }
}

export async function downloadFeed(send: Send, url: URL, options: Options): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of (await get(send, url, options)).body) {
    size += chunk.length;
    if (size > feedLimit) throw refusal(`The update feed is larger than ${feedLimit / 1024} KiB.`);
    chunks.push(Buffer.from(chunk));
  }
  return Buffer.concat(chunks).toString();
}

function explain(error: unknown, destination: string): FoyerError {
  if (error instanceof FoyerError) {
    if (error.code !== 'offline' && error.code !== 'timeout') return error;
    return new FoyerError(error.code, `The download broke off, and nothing was installed. ${error.message}`);
  }
  const { code = 'unknown fault' } = error as NodeJS.ErrnoException;
  const cause = ['ENOSPC', 'EDQUOT'].includes(code)
    ? 'the disk is full. Free some space'
    : `${path.dirname(destination)} cannot be written (${code}). Check its permissions`;
  return new FoyerError('system_error', `The update could not be saved, because ${cause}, then try again.`);
}

/** Downloads an installer. It appears at `destination` only if its size and hash are the signed ones. */
export async function downloadInstaller(
  send: Send,
  { url, size, sha512 }: ReleaseFile & { url: URL },
  destination: string,
  onProgress: (bytes: number) => void,
): Promise<void> {
  const wrongSize = (): FoyerError =>
    refusal('The download does not have the size that the publisher signed.');
  try {
    await mkdir(path.dirname(destination), { recursive: true, mode: 0o700 });
    await writeAtomically(
      destination,
      async (file) => {
        const hash = createHash('sha512');
        let bytes = 0;
        for await (const chunk of (await get(send, url)).body) {
          bytes += chunk.length;
          if (bytes > size) throw wrongSize();
          hash.update(chunk);
          await file.writeFile(chunk);
          onProgress(bytes);
        }
        if (bytes < size) throw wrongSize();
        if (hash.digest('base64') !== sha512) {
          throw refusal('The download does not have the hash that the publisher signed.');
        }
      },
      { mode: 0o600 },
    );
  } catch (error) {
    throw explain(error, destination);
  }
}
