// `foyer add` installs the library in an app that exists, from a tarball that the app keeps in vendor/.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { copyFile, mkdir, rm, writeFile } from 'node:fs/promises';
import path from 'node:path';
import * as v from 'valibot';
import { exitCodeOf } from './programs.ts';
import { BuildError, foyerVersion } from './project.ts';

const lockfiles = {
  'pnpm-lock.yaml': 'pnpm',
  'yarn.lock': 'yarn',
  'bun.lock': 'bun',
  'bun.lockb': 'bun',
  'npm-shrinkwrap.json': 'npm',
  'package-lock.json': 'npm',
};

/** These leave `dependencies` out of the preload's bundle, and a sandboxed preload cannot require a package. */
const bundleOnlyDevDependencies = ['electron-vite', 'vite-plugin-electron'];

const packages = v.optional(v.record(v.string(), v.string()), {});
const appSchema = v.pipe(
  v.string(),
  v.transform((text) => text.trimStart()),
  v.parseJson(),
  v.object({ dependencies: packages, devDependencies: packages, packageManager: v.optional(v.string()) }),
);

function readApp(folder: string): v.InferOutput<typeof appSchema> {
  const file = path.join(folder, 'package.json');
  if (!existsSync(file)) throw new BuildError(`${folder} has no package.json. Name your app's folder.`);
  const { success, output, issues } = v.safeParse(appSchema, readFileSync(file, 'utf8'));
  if (!success) throw new BuildError(`Correct ${file} first. ${issues[0].message}`);
  return output;
}

/** Gives the folder of the app's lockfile, which in a workspace is further up in the same repository. */
function workspaceOf(folder: string): string | undefined {
  if (Object.keys(lockfiles).some((name) => existsSync(path.join(folder, name)))) return folder;
  const top = existsSync(path.join(folder, '.git')) || path.dirname(folder) === folder;
  return top ? undefined : workspaceOf(path.dirname(folder));
}

/** Gives the function that puts these files back as they are now, and removes what is not there yet. */
function remember(files: string[], folders: string[]): () => Promise<void> {
  const contents = files.filter(existsSync).map((file) => [file, readFileSync(file)] as const);
  const absent = [...files, ...folders].filter((file) => !existsSync(file));
  return async () => {
    for (const [file, content] of contents) await writeFile(file, content);
    for (const file of absent.filter(existsSync)) await rm(file, { recursive: true, force: true });
  };
}

/** Installs the tarball that `pack` makes with the app's own package manager. Gives its place in the app. */
export async function addLibrary(folder: string, pack: () => Promise<string>): Promise<string> {
  const app = readApp(folder);
  const all = { ...app.dependencies, ...app.devDependencies };
  const earlier = /^file:(?:\.\/)?(vendor\/foyer-library-[\w.-]+\.tgz)$/.exec(all.foyer ?? '')?.[1];
  if (all.foyer && !earlier) {
    throw new BuildError(
      `This app depends on foyer already, as "${all.foyer}". The whole package has foyer/main too. ` +
        'To use the small library instead, remove that dependency first.',
    );
  }

  const workspace = workspaceOf(folder) ?? folder;
  const locked = Object.entries(lockfiles).find(([name]) => existsSync(path.join(workspace, name)))?.[1];
  const manager = /^(npm|pnpm|yarn|bun)@/.exec(app.packageManager ?? '')?.[1] ?? locked ?? 'npm';
  const dev = 'foyer' in app.devDependencies || bundleOnlyDevDependencies.some((name) => name in all);

  const packed = await pack();
  // Package managers cache a tarball by its name, so other contents get another name.
  const hash = createHash('sha256').update(readFileSync(packed)).digest('hex').slice(0, 8);
  const tarball = `vendor/foyer-library-${foyerVersion}-${hash}.tgz`;
  const args = ['add', ...(dev ? ['-D'] : []), `foyer@file:${tarball}`];
  const inBoth = (name: string): string[] => [folder, workspace].map((place) => path.join(place, name));
  const undo = remember(
    ['package.json', tarball, ...Object.keys(lockfiles)].flatMap(inBoth),
    ['vendor', 'node_modules'].flatMap(inBoth),
  );

  try {
    await mkdir(path.join(folder, 'vendor'), { recursive: true });
    await copyFile(packed, path.join(folder, tarball));
    console.error(`${manager} ${args.join(' ')}`);
    // On Windows a package manager is a .cmd file, which needs a shell. No word here comes from the app.
    const code = await exitCodeOf([manager, ...args].join(' '), [], { cwd: folder, shell: true });
    const saved = readFileSync(path.join(folder, 'package.json'), 'utf8').includes(tarball);
    if (code !== 0 || !saved) throw new Error(`${manager} did not install the library.`);
  } catch (error) {
    await undo();
    const reason = error instanceof Error ? error.message : String(error);
    throw new BuildError(
      `${reason} Nothing was changed. See that \`${manager} install\` works in ${folder}, then try again.`,
    );
  }
  if (earlier && earlier !== tarball) await rm(path.join(folder, earlier), { force: true });
  return tarball;
}
