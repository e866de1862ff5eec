import { closeSync, createReadStream, openSync, readSync } from 'node:fs';
import { FoyerError } from '../../../shared/errors.ts';

export const maxFileBytes = 1024 * 1024;

export function systemCode(error: unknown): string {
  return error instanceof Error && 'code' in error ? String(error.code) : 'unknown';
}

function absentOrFail(error: unknown): undefined {
  const code = systemCode(error);
  if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
  const message =
    code === 'EISDIR'
      ? 'This is a folder. Name the providers file in it.'
      : `The providers file cannot be read (${code}). Check its permissions.`;
  throw new FoyerError('system_error', message);
}

const tooLarge = (): FoyerError =>
  new FoyerError('too_large', 'The providers file is over 1 MiB. Check that it is the right file.');

/** Returns undefined if there is no such file. It reads at most one byte past the limit, whatever the file is. */
export async function readBytes(file: string): Promise<Buffer | undefined> {
  const chunks = await createReadStream(file, { end: maxFileBytes }).toArray().catch(absentOrFail);
  const bytes = chunks && Buffer.concat(chunks as Buffer[]);
  if (bytes && bytes.length > maxFileBytes) throw tooLarge();
  return bytes;
}

export function readBytesSync(file: string): Buffer | undefined {
  const bytes = Buffer.alloc(maxFileBytes + 1);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    for (let size = 0; size < bytes.length;) {
      const count = readSync(descriptor, bytes, size, bytes.length - size, null);
      if (count === 0) return bytes.subarray(0, size);
      size += count;
    }
  } catch (error) {
    return absentOrFail(error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  throw tooLarge();
}

export interface Decoded {
  text: string;
  encoding: 'utf-8' | 'utf-16le' | 'utf-16be';
  bom: boolean;
}

export function encode({ text, encoding, bom }: Decoded): Buffer {
  const bytes = Buffer.from(bom ? `\ufeff${text}` : text, encoding === 'utf-8' ? 'utf8' : 'utf16le');
  return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}

/** JSON starts with ASCII, so a zero byte gives away UTF-16 that has no BOM. Bad bytes become U+FFFD. */
export function decode(bytes: Buffer): Decoded {
  const [first, second] = bytes;
  const encoding =
    (first === 0xfe && second === 0xff) || first === 0
      ? 'utf-16be'
      : (first === 0xff && second === 0xfe) || second === 0
        ? 'utf-16le'
        : 'utf-8';
  const pairs = (): Buffer => Buffer.from(bytes.subarray(0, bytes.length & ~1));
  const text =
    encoding === 'utf-8'
      ? bytes.toString('utf8')
      : (encoding === 'utf-16be' ? pairs().swap16() : pairs()).toString('utf16le');
  return { text: text.replace(/^\ufeff+/, ''), encoding, bom: text.startsWith('\ufeff') };
}
