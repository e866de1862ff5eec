// A product's `external` packages are shipped as they are installed, with all that they depend on.
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { cp } from 'node:fs/promises';
import { createRequire } from 'node:module';
import path from 'node:path';
import { BuildError } from '../project.ts';

type Manifest = { name: string; version: string; license?: string } & Partial<
  Record<'dependencies' | 'optionalDependencies' | 'peerDependencies', Record<string, string>>
>;

function findPackage(name: string, from: string): string | undefined {
  const places = createRequire(path.join(from, 'package.json')).resolve.paths(name) ?? [];
  return places
    .map((place) => path.join(place, name))
    .find((folder) => existsSync(path.join(folder, 'package.json')));
}

/** Copies the packages into `node_modules` of `outDir`, and gives the package.json of each. */
export async function copyExternal(names: string[], project: string, outDir: string): Promise<Manifest[]> {
  const copied = new Map<string, Manifest>();
  async function copy(name: string, from: string, optional = false): Promise<void> {
    const found = findPackage(name, from);
    if (!found && !optional)
      throw new BuildError(`"external" needs ${name}, which is not installed. Run \`npm install\`.`);
    const folder = found && realpathSync(found);
    if (!folder || name === 'electron' || copied.has(folder)) return;
    // A package that is nested in another has been copied with it.
    if (![...copied.keys()].some((outer) => folder.startsWith(outer + path.sep)))
      await cp(folder, path.join(outDir, 'node_modules', name), { recursive: true, dereference: true });
    const manifest = JSON.parse(readFileSync(path.join(folder, 'package.json'), 'utf8')) as Manifest;
    copied.set(folder, manifest);
    const mayBeMissing = { ...manifest.optionalDependencies, ...manifest.peerDependencies };
    for (const next of Object.keys({ ...manifest.dependencies, ...mayBeMissing }))
      await copy(next, folder, next in mayBeMissing);
  }
  for (const name of names) await copy(name, project);
  return [...copied.values()];
}
