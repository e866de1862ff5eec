// The update feed is a compact JWS that names one release of one app for one system.
import { compactVerify, importJWK } from 'jose';
import validVersion from 'semver/functions/valid.js';
import * as v from 'valibot';
import { FoyerError } from '../../../shared/errors.ts';
import { plainText } from '../../../shared/plain-text.ts';

export const feedLimit = 256 * 1024;
const installerLimit = 2 * 1024 ** 3;

/** A name is one path segment with no escape in it, so that it cannot lead out of the feed's folder. */
const fileName = /^[^\p{Cc}/\\:%?#.][^\p{Cc}/\\:%?#]{0,199}$/u;

const releaseSchema = v.object({
  appId: v.string(),
  version: v.pipe(
    v.string(),
    v.check((version) => /^\d\S*$/.test(version) && validVersion(version) !== null),
  ),
  platform: v.string(),
  arch: v.string(),
  notes: v.nullish(v.string()),
  files: v.pipe(
    v.array(
      v.object({
        format: v.string(),
        name: v.string(),
        size: v.pipe(v.number(), v.safeInteger(), v.minValue(1), v.maxValue(installerLimit)),
        sha512: v.pipe(
          v.string(),
          v.regex(/^[A-Za-z0-9+/]{86}(==)?$/),
          v.transform((hash) => hash.padEnd(88, '=')),
        ),
      }),
    ),
    v.nonEmpty(),
  ),
});

export type Release = v.InferOutput<typeof releaseSchema>;
export type ReleaseFile = Release['files'][number];
export type Target = Pick<Release, 'appId' | 'platform' | 'arch'>;

export const feedName = ({ platform, arch }: Omit<Target, 'appId'>): string =>
  `update-${platform}-${arch}.jws`;

export const refusal = (cause: string): FoyerError =>
  new FoyerError('invalid_response', `${cause} Nothing was installed. If this repeats, tell the publisher.`);

async function signedPayload(jws: string, publicKeys: string[]): Promise<Uint8Array> {
  if (!/^[\w-]+\.[\w-]+\.[\w-]+$/.test(jws)) throw refusal('The update feed is not a signed document.');
  for (const x of publicKeys) {
    const key = await importJWK({ kty: 'OKP', crv: 'Ed25519', x }, 'EdDSA');
    const verified = await compactVerify(jws, key, { algorithms: ['EdDSA'] }).catch(() => undefined);
    if (verified) return verified.payload;
  }
  throw refusal("The update feed is not signed by the publisher's key.");
}

function parseRelease(payload: Uint8Array): Release {
  let json: unknown;
  try {
    json = JSON.parse(new TextDecoder().decode(payload));
  } catch {
    throw refusal('The update feed does not hold JSON.');
  }
  const { success, output, issues } = v.safeParse(releaseSchema, json);
  if (success) return output;
  throw refusal(`The update feed's ${v.getDotPath(issues[0]) ?? 'payload'} is missing or malformed.`);
}

/** Returns the feed's release if one of the keys signed it for this target. Its version may be any. */
export async function verifyFeed(text: string, publicKeys: string[], target: Target): Promise<Release> {
  const release = parseRelease(await signedPayload(text.trim(), publicKeys));
  if (release.appId !== target.appId) {
    throw refusal(`The update feed was made for another app, ${plainText(release.appId)}.`);
  }
  if (release.platform !== target.platform || release.arch !== target.arch) {
    const system = plainText(`${release.platform}-${release.arch}`);
    throw refusal(`The update feed was made for another system, ${system}.`);
  }
  if (!release.files.every(({ name }) => fileName.test(name))) {
    throw refusal("The update feed names a file outside the feed's folder.");
  }
  return release;
}
