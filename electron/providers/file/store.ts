import { mkdir } from 'node:fs/promises';
import path from 'node:path';
import { FoyerError } from '../../../shared/errors.ts';
import { writeAtomically } from '../../atomic-write.ts';
import { decode, encode, maxFileBytes, readBytes, systemCode, type Decoded } from './bytes.ts';
import { parseProviders, type ProvidersFile } from './parse.ts';

export type OpenFile = ProvidersFile & Decoded;

/** Reads the providers file, and fails unless it can be written back with nothing lost. */
export async function openForEdit(file: string, takenIds: string[]): Promise<OpenFile> {
  const bytes = (await readBytes(file)) ?? Buffer.alloc(0);
  const decoded = decode(bytes);
  const parsed = parseProviders(decoded.text, takenIds);
  if (!parsed.wellFormed) {
    const [{ line, message } = { line: 1, message: '' }] = parsed.faults;
    throw new FoyerError('invalid_input', `Correct ${file} first. Line ${line}. ${message}`);
  }
  if (!encode(decoded).equals(bytes)) {
    throw new FoyerError('invalid_input', `An edit would garble ${file}. Save it as UTF-8 first.`);
  }
  return { ...parsed, ...decoded };
}

/** A crash leaves the old file or the new one. A link to the file stays a link, and the mode stays. */
export async function writeProvidersFile(file: string, contents: Decoded): Promise<void> {
  const bytes = encode(contents);
  if (bytes.length > maxFileBytes) {
    throw new FoyerError('too_large', `${file} would be over 1 MiB. Remove a provider first.`);
  }
  try {
    await mkdir(path.dirname(file), { recursive: true });
    await writeAtomically(
      file,
      async (handle, old) => {
        await handle.writeFile(bytes);
        if (old) await handle.chmod(old.mode & 0o777);
      },
      { mode: 0o600, durable: true },
    );
  } catch (error) {
    throw new FoyerError(
      'system_error',
      `${file} could not be written (${systemCode(error)}). Check its permissions and the free space.`,
    );
  }
}
