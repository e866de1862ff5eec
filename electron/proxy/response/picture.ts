import type { Readable } from 'node:stream';
import { FoyerError } from '../../../shared/errors.ts';
import { pictureOrigin } from '../../../shared/pictures.ts';
import { parseUrl } from '../../providers/address.ts';
import { notAllowed } from '../rules/allow-list.ts';
import type { SizeLimit } from './response.ts';
import type { AccountRules } from '../rules/account-rules.ts';
import { invalidInput } from '../rules/headers.ts';
import { KiB, limits } from '../limits.ts';
import { outsideFault, type Hop } from '../rules/redirects.ts';

export interface Picture {
  contentType: string;
  /** The picture holds its place until this has been read or destroyed. */
  body: Readable;
}

export const pictureLimit: SizeLimit = {
  bytes: limits.picture,
  refusal: 'The picture is larger than 10 MiB. Ask the API for a smaller one.',
};

/** `address` is undefined for the account's avatar. */
export function readPictureUrl(text: string): { accountId: string; address: string | undefined } {
  const url = text.length <= 64 * KiB && text.startsWith(`${pictureOrigin}/`) ? parseUrl(text) : undefined;
  const accountId = url?.searchParams.get('account');
  const address = url?.searchParams.get('url');
  if (accountId && url?.pathname === '/avatar') return { accountId, address: undefined };
  if (accountId && url?.pathname === '/api' && address) return { accountId, address };
  throw invalidInput("That is no picture's address. Make one with apiPicture.");
}

/** An avatar is treated as if the provider had redirected to it. */
export function avatarHop({ access, list, local }: AccountRules): Hop {
  const address = access.avatar();
  if (address === undefined) throw invalidInput('This account has no picture. Show its initials instead.');
  const verdict = list.judge(address, undefined);
  if (verdict.kind === 'inside') return { inside: true, url: verdict.url, method: 'GET' };

  const home = local ? 'localhost' : (parseUrl(access.protocolEndpoints[0] ?? '')?.hostname ?? '');
  const fault = verdict.kind === 'refused' ? verdict.reason : outsideFault(home, verdict.url, local);
  if (verdict.kind === 'outside' && !fault) return { inside: false, url: verdict.url, method: 'GET' };
  throw notAllowed(`The address of the profile's picture ${fault}. Change the picture at the provider.`);
}

/** These match the start of each format, read as Latin-1. SVG is left out, because it can hold script. */
const signatures: [string, RegExp][] = [
  ['image/png', /^\x89PNG\r\n\x1a\n/],
  ['image/jpeg', /^\xff\xd8\xff/],
  ['image/gif', /^GIF8[79]a/],
  ['image/webp', /^RIFF.{4}WEBPVP/s],
  ['image/avif', /^.{4}ftyp(.{4})*?avi[fs]/s],
  ['image/bmp', /^BM.{4}\0{4}/s],
  ['image/x-icon', /^\0\0\x01\0/],
];

/** The bytes decide, whatever type the server declares. */
export function pictureType(body: Uint8Array): string {
  const start = String.fromCharCode(...body.subarray(0, 40));
  const contentType = signatures.find(([, signature]) => signature.test(start))?.[0];
  if (contentType) return contentType;
  throw new FoyerError(
    'invalid_response',
    'The response is no PNG, JPEG, GIF, WebP, AVIF, BMP or icon. Check the address.',
  );
}
