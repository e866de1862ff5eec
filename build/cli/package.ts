import { writeFile } from 'node:fs/promises';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { hashOfFile } from '../../electron/app/updates/file-hash.ts';
import { hostArch, hostTargets, packageApp, type Architecture } from '../installers/package-app.ts';
import { writeHostedFiles } from '../installers/hosted-files.ts';
import { signsForMac } from '../installers/signing.ts';
import { chosenProduct } from '../product-file.ts';
import { BuildError, runScript, typedIn, workFolder } from '../project.ts';
import { setUp } from '../toolchain/set-up.ts';
import { feedSigner } from '../updates/feed.ts';

const architectures: Architecture[] = ['x64', 'arm64'];

function chosen<T extends string>(flag: string, list: string, known: T[]): T[] {
  return list.split(',').map((name) => {
    const match = known.find((candidate) => candidate.toLowerCase() === name.toLowerCase());
    if (!match)
      throw new BuildError(`${flag} does not take "${name}" here. Choose from: ${known.join(', ')}.`);
    return match;
  });
}

/** Writes SHA256SUMS in the form that `sha256sum --check` reads. */
async function writeChecksums(outDir: string, installers: string[]): Promise<string> {
  let lines = '';
  for (const installer of installers)
    lines += `${await hashOfFile(installer, 'sha256', 'hex')}  ${path.basename(installer)}\n`;
  const file = path.join(outDir, 'SHA256SUMS');
  await writeFile(file, lines);
  return file;
}

await runScript(async () => {
  const { values } = parseArgs({
    options: {
      dir: { type: 'boolean' },
      release: { type: 'boolean' },
      arch: { type: 'string' },
      targets: { type: 'string' },
      product: { type: 'string' },
      notes: { type: 'string' },
      out: { type: 'string' },
    },
  });
  const product = chosenProduct(values.product);
  const outDir = values.out ? path.resolve(typedIn, values.out) : path.join(workFolder, 'release');
  // npm installs a native module for this computer alone.
  const hostOnly = values.dir || product.external.length > 0;
  const archs = chosen('--arch', values.arch ?? (hostOnly ? hostArch : architectures.join()), architectures);
  const targets = values.dir ? [] : chosen('--targets', values.targets ?? hostTargets.join(), hostTargets);

  const notesFile = values.notes && path.resolve(typedIn, values.notes);
  const writeFeeds = feedSigner(product, { release: values.release, notesFile });
  if (product.window && product.providers.length === 0)
    console.error(
      'The product file has no providers, and the demo is not packaged. Add one before a release.',
    );

  if (values.release && process.platform === 'darwin' && !signsForMac(process.env))
    throw new BuildError(
      'A release for macOS must be signed. Set CSC_LINK and CSC_KEY_PASSWORD, or CSC_NAME.',
    );
  if (values.release) process.env.FOYER_OFFICIAL_ELECTRON = '1';
  await setUp('packaging');
  const { executable, installers, leftOut } = await packageApp({
    outDir,
    product,
    targets,
    archs,
    release: values.release,
  });
  const checksums = installers.length > 0 ? [await writeChecksums(outDir, installers)] : [];
  // A feed must not announce a release that is about to be refused.
  const incomplete = values.release && leftOut.length > 0;
  const feeds = incomplete ? [] : await writeFeeds({ outDir, installers });
  const hosted = await writeHostedFiles(outDir, product);

  console.log('\nBuilt:');
  for (const file of [executable, ...installers, ...checksums, ...feeds])
    console.log(`  ${path.relative(typedIn, file)}`);
  for (const { file, url } of hosted)
    console.log(`  ${path.relative(typedIn, file)}, to be served at ${url}`);
  if (leftOut.length > 0) console.log(['Left out:', ...leftOut].join('\n  '));
  if (incomplete) throw new BuildError('A release needs every installer.');
  if (targets.length > 0 && installers.length === 0) throw new BuildError('No installer could be built.');
});
