import { createHash, type BinaryToTextEncoding } from 'node:crypto';
import { createReadStream } from 'node:fs';

/** Hashes a file of any size. The defaults give the form that the update feed has. */
export async function hashOfFile(
  file: string,
  algorithm = 'sha512',
  encoding: BinaryToTextEncoding = 'base64',
): Promise<string> {
  const hash = createHash(algorithm);
  for await (const chunk of createReadStream(file)) hash.update(chunk as Buffer);
  return hash.digest(encoding);
}
