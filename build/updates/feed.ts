import { CompactSign } from 'jose';
import type { KeyObject } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { rm, stat, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { feedName, verifyFeed, type Release, type ReleaseFile } from '../../electron/app/updates/feed.ts';
import { hashOfFile } from '../../electron/app/updates/file-hash.ts';
import type { ProductFile } from '../product-file.ts';
import { BuildError } from '../project.ts';
import { keyVariable, parsePrivateKey } from './keys.ts';

type Publisher = Pick<ProductFile, 'appId' | 'version' | 'updates'>;
type WriteFeeds = (built: { outDir: string; installers: string[] }) => Promise<string[]>;

const notesLimit = 20_000;

export function signRelease(release: Release, key: KeyObject): Promise<string> {
  return new CompactSign(Buffer.from(JSON.stringify(release))).setProtectedHeader({ alg: 'EdDSA' }).sign(key);
}

function readNotes(file: string): string {
  let notes: string;
  try {
    notes = readFileSync(file, 'utf8').trim();
  } catch (error) {
    throw new BuildError(`Cannot read the notes in ${file} (${(error as NodeJS.ErrnoException).code}).`);
  }
  if (notes.length > notesLimit) throw new BuildError(`Shorten ${file} to ${notesLimit} characters.`);
  return notes;
}

/** Reads the architecture and the format from an installer's name, such as `desk-1.0.0-linux-x64.tar.gz`. */
async function describe(installer: string): Promise<{ arch: string; file: ReleaseFile }> {
  const name = path.basename(installer);
  const [, arch, extension] = /-(x64|arm64)(?:-testonly)?\.(tar\.gz|\w+)$/.exec(name) ?? [];
  if (!arch || !extension) throw new Error(`${name} does not name an architecture and a format.`);
  const format = extension === 'exe' ? 'nsis' : extension;
  const { size } = await stat(installer);
  return { arch, file: { format, name, size, sha512: await hashOfFile(installer) } };
}

function signingKey(secret: string, publicKeys: string[]): KeyObject {
  const parsed = parsePrivateKey(secret);
  if (!parsed)
    throw new BuildError(`${keyVariable} must be the 43 characters that the update-key command printed.`);
  if (!publicKeys.includes(parsed.publicKey)) {
    throw new BuildError(
      `${keyVariable} belongs to none of the product's updates.publicKeys. Set the key that does.`,
    );
  }
  return parsed.key;
}

/**
 * Checks the key and the notes before anything is built, and returns the function that writes a signed feed
 * for each architecture. The key leaves the environment, so that no tool of the build inherits it.
 */
export function feedSigner(
  { appId, version, updates }: Publisher,
  { release, notesFile }: { release?: boolean; notesFile?: string } = {},
  env: NodeJS.ProcessEnv = process.env,
): WriteFeeds {
  const secret = env[keyVariable]?.trim();
  delete env[keyVariable];
  if (!updates) return () => Promise.resolve([]);
  if (!secret && release) {
    throw new BuildError(`This product has updates, so a release needs the private key in ${keyVariable}.`);
  }
  const key = secret ? signingKey(secret, updates.publicKeys) : undefined;
  const notes = notesFile && readNotes(notesFile);

  return async ({ outDir, installers }) => {
    const described = await Promise.all(installers.map(describe));
    const feeds: string[] = [];
    for (const arch of new Set(described.map((each) => each.arch))) {
      const target = { appId, platform: process.platform, arch };
      const feed = path.join(outDir, feedName(target));
      // An earlier build's feed would name hashes that the new installers do not have.
      await rm(feed, { force: true });
      if (!key) {
        console.error(`${path.basename(feed)} was not written, because ${keyVariable} is not set.`);
        continue;
      }
      const files = described.filter((each) => each.arch === arch).map(({ file }) => file);
      const jws = await signRelease({ ...target, version, notes, files }, key);
      await verifyFeed(jws, updates.publicKeys, target).catch((error: Error) => {
        throw new BuildError(`The app would refuse this feed: ${error.message}`);
      });
      await writeFile(feed, jws);
      feeds.push(feed);
    }
    return feeds;
  };
}
