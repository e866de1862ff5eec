import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { build, type InlineConfig } from 'vite';
import type { AppProduct } from '../../electron/app/product.ts';
import { resolveBundled } from '../../electron/providers/catalog.ts';
import { commandName, productWith, readProduct, type ProductFile } from '../product-file.ts';
import { BuildError, foyerVersion, projectFolderOf, root, runScript } from '../project.ts';
import { copyExternal } from './external.ts';
import { windowIcon } from './icons.ts';
import { writeManual } from './manual.ts';
import { mainProcess, page, preload, productMain } from './parts.ts';

export interface BundleOptions {
  outDir: string;
  /** These settings replace those of `build/product.json`. */
  product?: Partial<ProductFile>;
  /** A build for `npm start` can show Vite's development server, and prints the window's errors. */
  development?: boolean;
}

interface Licence {
  name: string;
  version: string;
  identifier?: string;
  text?: string;
}

export const noticesFile = 'THIRD-PARTY-NOTICES.txt';
const licenceList = 'licences.json';

/** Picks the settings that are compiled into the app. The others, such as paths on this computer, stay out. */
function compiledIn({
  command: _command,
  publisher: _publisher,
  version: _version,
  icon: _icon,
  window,
  external: _external,
  main,
  ...settings
}: ProductFile): AppProduct {
  return { ...settings, console: !window, hasMain: main !== undefined };
}

/** Builds one part and gives the licences of the packages that went into it. */
async function buildPart(part: InlineConfig, define: Record<string, string>): Promise<Licence[]> {
  // Vite would follow the caller's NODE_ENV, which a test runner sets.
  const { NODE_ENV = 'development' } = process.env;
  process.env.NODE_ENV = 'production';
  await build({
    ...part,
    define: { ...part.define, ...define },
    build: {
      emptyOutDir: false,
      minify: true,
      reportCompressedSize: false,
      license: { fileName: licenceList },
      ...part.build,
    },
  })
    .catch((error: unknown) => {
      throw new BuildError(error instanceof Error ? error.message : String(error));
    })
    .finally(() => (process.env.NODE_ENV = NODE_ENV));
  const list = path.join(part.build?.outDir ?? '', licenceList);
  const licences = JSON.parse(await readFile(list, 'utf8')) as Licence[];
  await rm(list);
  return licences;
}

function notices(productName: string, foyerLicence: string, licences: Licence[]): string {
  const sections = licences.map(
    ({ name, version, identifier = 'see below', text = '' }) =>
      `${name} ${version} (${identifier})\n\n${text}`,
  );
  return [
    `${productName} contains the software below. The licences of Electron and Chromium are in ` +
      'LICENSE.electron.txt and LICENSES.chromium.html, which are installed with it.',
    `Foyer ${foyerVersion} (MIT)\n\n${foyerLicence}`,
    ...[...new Set(sections)].sort(),
  ]
    .map((section) => `${section.trim()}\n`)
    .join(`\n${'-'.repeat(78)}\n\n`);
}

async function emptyFolder(outDir: string): Promise<void> {
  await mkdir(outDir, { recursive: true });
  const entries = await readdir(outDir);
  if (entries.length > 0 && !entries.includes(noticesFile)) {
    throw new BuildError(`${outDir} holds files that no earlier build wrote. Name an empty folder.`);
  }
  await Promise.all(entries.map((entry) => rm(path.join(outDir, entry), { recursive: true })));
  // The notices file marks a build's folder. It is written first, so that a failed build has it too.
  await writeFile(path.join(outDir, noticesFile), '');
}

/** Builds the app into a folder that Electron can run. Gives the product that it was built as. */
export async function bundle(options: BundleOptions): Promise<ProductFile> {
  const outDir = path.resolve(options.outDir);
  const product = productWith(options.product);
  const { name, appId, description, homepage, providers } = product;
  const { faults } = resolveBundled(providers);
  if (faults.length > 0)
    throw new BuildError(['Correct the providers of the product file:', ...faults].join('\n  '));
  await emptyFolder(outDir);

  const licences: Licence[] = [];
  const parts = [
    mainProcess(outDir),
    preload(outDir, product.main ? 'app/product-preload' : 'preload'),
    page(outDir, product),
  ];
  const define = {
    PRODUCT: JSON.stringify(compiledIn(product)),
    DEVELOPMENT: String(options.development ?? false),
  };
  for (const part of parts) licences.push(...(await buildPart(part, define)));
  if (product.main) {
    const folder = path.join(outDir, 'product');
    licences.push(...(await buildPart(productMain(folder, product.main, product.external), {})));
    for (const { license, ...shipped } of await copyExternal(
      product.external,
      projectFolderOf(product.main),
      folder,
    ))
      licences.push({ ...shipped, identifier: license, text: "Its licence is in the package's own folder." });
  }

  const manifest = {
    name: commandName(product),
    productName: name,
    version: product.version,
    description,
    author: product.publisher,
    homepage,
    desktopName: `${appId}.desktop`,
    main: 'main.cjs',
  };
  await writeFile(path.join(outDir, 'package.json'), JSON.stringify(manifest, null, 2));
  await writeFile(path.join(outDir, 'icon.png'), await windowIcon(product.icon));
  await writeManual(outDir, product);
  const foyerLicence = await readFile(path.join(root, 'LICENSE'), 'utf8');
  await writeFile(path.join(outDir, noticesFile), notices(name, foyerLicence, licences));
  return product;
}

if (import.meta.main) {
  void runScript(async () => {
    const { values } = parseArgs({ options: { out: { type: 'string' }, product: { type: 'string' } } });
    const outDir = values.out ?? path.join(root, 'dist', 'app');
    const product = await bundle({ outDir, product: readProduct(values.product) });
    console.log(`Built ${product.name} in ${outDir}`);
  });
}
