// `foyer init` writes a product from the files in template/ and the two made here.
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { cp, mkdir, readFile, rename, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { commandName, parseProduct, type ProductFile } from './product-file.ts';
import { outputOf, withProgress } from './programs.ts';
import { BuildError, foyerVersion, inScratchFolder, manifest, root, sourceFile, typedIn } from './project.ts';
import { npmCommand } from './toolchain/npm.mjs';

export interface NewProduct {
  folder: string;
  name: string;
  id: string;
  /** This is the git URL or tarball of Foyer. Without it, the product gets a tarball of this copy. */
  from?: string;
}

/** Makes a valid name and ID from any text, such as a folder's name. */
export function placeholders(text: string): { name: string; id: string } {
  const found =
    commandName({ name: text })
      .slice(0, 50)
      .match(/[a-z][a-z\d]*/g) ?? [];
  const words = found.join('').length > 1 ? found : ['my', 'product'];
  return {
    name: words.map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join(' '),
    id: `com.example.${words.join('-')}`,
  };
}

/** Gives the dependency for --from. A name or version would fetch the unrelated `foyer` on npm, so it is refused. */
export function dependencyOn(from: string, folder: string): string {
  if (/^https?:\/\/.*\.git(#.*)?$|^ssh:\/\//.test(from)) return `git+${from}`;
  if (/^(git(\+(https?|ssh|file))?:\/\/|https?:\/\/|(github|gitlab|bitbucket):|git@[\w.-]+:)\S/.test(from))
    return from;
  const tarball = path.resolve(typedIn, from.replace(/^file:/, ''));
  if (!/\.(tgz|tar\.gz)$/.test(tarball) || !existsSync(tarball)) {
    throw new BuildError(
      `--from takes a git URL, such as git+https://example.com/foyer.git, or a tarball that exists. "${from}" is neither.`,
    );
  }
  return `file:${path.relative(folder, tarball).replaceAll(path.sep, '/')}`;
}

export function checkFolder(folder: string): void {
  if (!existsSync(folder)) return;
  if (
    !statSync(folder).isDirectory() ||
    readdirSync(folder).some((entry) => !['.git', '.DS_Store'].includes(entry))
  ) {
    throw new BuildError(`${folder} is not an empty folder. Name a new one.`);
  }
}

async function packThisCopy(folder: string): Promise<void> {
  await mkdir(folder);
  const [npm, ...args] = npmCommand(process.execPath, process.env);
  await withProgress('Packing this copy of Foyer', () =>
    outputOf(
      npm,
      [...args, 'pack', '--ignore-scripts=false', '--loglevel=error', `--pack-destination=${folder}`],
      { cwd: root },
    ),
  );
}

function packageFile(product: ProductFile, foyer: string): object {
  const known = { ...manifest.dependencies, ...manifest.devDependencies };
  const ranges = (...names: string[]): object =>
    Object.fromEntries(names.map((name) => [name, `^${known[name]}`]));
  return {
    name: commandName(product),
    version: '0.1.0',
    private: true,
    type: 'module',
    scripts: {
      start: 'foyer dev',
      test: 'tsc && foyer test',
      package: 'foyer package',
      'update-key': 'foyer update-key',
    },
    dependencies: { foyer, ...ranges('react', 'react-dom') },
    devDependencies: ranges('@types/react', '@types/react-dom', 'typescript'),
    allowScripts: { 'electron-winstaller': false },
  };
}

/** Writes the product in a scratch folder first, so that a failure leaves nothing behind. */
export async function createProduct({ folder, name, id, from }: NewProduct): Promise<void> {
  checkFolder(folder);
  const template = sourceFile('build/template');
  const settings = {
    name,
    appId: id,
    scheme: id.toLowerCase(),
    // A name in another script gives no command, so the ID lends one.
    command: commandName({ name }).length > 1 ? undefined : commandName({ name: id }),
    description: `${name} for the desktop`,
    publisher: { name, email: 'desktop@example.com' },
    icon: 'icon.svg',
    window: 'src/main.tsx',
    policy: 'web',
    origins: [],
    providers: [],
    links: [],
  };
  const product = parseProduct(settings, path.join(template, 'product.json'), '--name or --id');
  const foyer = from === undefined ? `file:vendor/foyer-${foyerVersion}.tgz` : dependencyOn(from, folder);

  await inScratchFolder(async (work) => {
    const write = (file: string, text: string): Promise<void> => writeFile(path.join(work, file), text);
    const fill = async (file: string, mark: string, value: string): Promise<void> =>
      write(file, (await readFile(path.join(work, file), 'utf8')).replaceAll(mark, value));
    await cp(template, work, { recursive: true });
    // npm leaves every .gitignore out of a package.
    await rename(path.join(work, 'gitignore'), path.join(work, '.gitignore'));
    await write('product.json', `${JSON.stringify(settings, null, 2)}\n`);
    await write('package.json', `${JSON.stringify(packageFile(product, foyer), null, 2)}\n`);
    await fill('README.md', '{{name}}', name);
    await fill('README.md', '{{scheme}}', product.scheme);
    await fill('icon.svg', 'hsl(230', `hsl(${createHash('sha256').update(id).digest().readUInt16BE() % 360}`);
    if (from === undefined) await packThisCopy(path.join(work, 'vendor'));
    await mkdir(folder, { recursive: true });
    for (const entry of readdirSync(work))
      await cp(path.join(work, entry), path.join(folder, entry), { recursive: true });
  });
}
