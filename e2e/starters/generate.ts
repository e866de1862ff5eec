// Generates other people's starter apps with their own generators. None of their files is kept in the project.
import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { basename, dirname, join } from 'node:path';
import { outputOf } from '../../build/programs.ts';
import { manifest } from '../../build/project.ts';

const createElectron = '@quick-start/create-electron@1.0.30';
const forgeVersion = '7.11.2';
/** The starters name ranges. Taking nothing that was published later pins all that they install. */
const publishedBefore = '2026-12-20';
/** Forge names this package by a commit on GitHub. Its makers publish it on npm too, which needs no git. */
const overrides = { '@electron/node-gyp': '10.2.0-electron.1' };

export type Run = (cwd: string, command: string) => Promise<string>;

/** Gives a shell with a person's environment. Install scripts would only download Electron, which is here. */
export function shell(env: NodeJS.ProcessEnv): Run {
  const npm = { before: publishedBefore, ignore_scripts: 'true', audit: 'false', prefer_offline: 'true' };
  const settings = Object.entries(npm).map(([name, value]) => [`npm_config_${name}`, value]);
  return (cwd, command) =>
    outputOf('sh', ['-c', command], { cwd, env: { ...env, ...Object.fromEntries(settings) } });
}

export async function editJson(file: string, change: (value) => void): Promise<void> {
  const value = existsSync(file) ? JSON.parse(await readFile(file, 'utf8')) : {};
  change(value);
  await writeFile(file, JSON.stringify(value, null, 2));
}

export async function electronVite(folder: string, run: Run): Promise<void> {
  await run(dirname(folder), `npx --yes ${createElectron} ${basename(folder)} --template react-ts --skip`);
  await run(folder, 'npm install');
}

/**
 * Does what `create-electron-app` does, with Forge's own templates and lists of packages. The command itself
 * runs five installs, and leaves no moment at which to add the override.
 */
export async function forge(folder: string, run: Run, template: string): Promise<void> {
  await mkdir(folder);
  const file = join(folder, 'package.json');
  await editJson(file, (app) => Object.assign(app, { overrides }));
  await run(folder, `npm install --no-save create-electron-app@${forgeVersion}`);

  const require = createRequire(file);
  const starter = require(`@electron-forge/template-${template}`).default;
  const { deps, devDeps } = require(
    join(folder, 'node_modules/@electron-forge/core/dist/api/init-scripts/init-npm.js'),
  );
  for (const { task } of await starter.initializeTemplate(folder, {})) await task();

  const ranges = (specs: string[]) =>
    Object.fromEntries(
      specs.map((spec) => {
        const [name, range = '*'] = spec.split(/(?<=.)@/);
        return [name, name.startsWith('@electron-forge/') ? forgeVersion : range];
      }),
    );
  await editJson(file, (app) =>
    Object.assign(app, {
      dependencies: ranges([...starter.dependencies, ...deps]),
      devDependencies: ranges([
        ...starter.devDependencies,
        ...devDeps,
        `electron@${manifest.dependencies.electron}`,
      ]),
      overrides,
    }),
  );
  await run(folder, 'npm install');
}
