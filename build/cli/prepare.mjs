// npm runs this script before it packs Foyer, also from a git URL. It builds lib/: the source as JavaScript
// with types, since Node runs no TypeScript under node_modules, and in lib/library what `foyer add` installs.
// Like the bootstrap, it runs on Node 20.
import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, realpathSync, rmSync, statSync } from 'node:fs';
import path from 'node:path';
import { installPackages, withoutNpmLocation } from '../toolchain/npm.mjs';
import { isCheckout, root } from '../toolchain/places.mjs';

/**
 * During `npm install --global GIT_URL`, npm replaces the package's folder with a link to its temporary
 * clone, unpacks through the link, and then deletes the clone. Putting the folder back saves the install.
 * The bundled package in package.json makes npm finish this before it unpacks the dependencies there.
 */
function restoreGlobalFolder({ npm_config_global_prefix: prefix, _PACOTE_NO_PREPARE_: fromGit }) {
  if (!prefix || !fromGit) return;
  const folder = path.join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules', 'foyer');
  if (!existsSync(folder) || realpathSync(folder) !== root) return;
  rmSync(folder);
  mkdirSync(folder);
}

function compile() {
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  if (!existsSync(tsc)) installPackages(process.execPath, withoutNpmLocation(process.env));

  const lib = path.join(root, 'lib');
  rmSync(lib, { recursive: true, force: true });
  const config = path.join(root, 'build/tsconfig.lib.json');
  if (spawnSync(process.execPath, [tsc, '--project', config], { stdio: ['ignore', 2, 2] }).status !== 0)
    process.exit(1);

  const isAsset = (file) =>
    statSync(file).isDirectory() || !/(?<!\.d)\.(tsx?|mjs)$|tsconfig\.lib\.json$/.test(file);
  for (const [folder, filter] of [['renderer', isAsset], ['build', isAsset], ['build/template']]) {
    cpSync(path.join(root, folder), path.join(lib, folder), { recursive: true, filter });
  }
}

if (isCheckout) {
  restoreGlobalFolder(process.env);
  compile();
  const { addTypes, bundleLibrary } = await import('../../lib/build/bundle/library.js');
  await bundleLibrary(path.join(root, 'lib/library'));
  await addTypes(path.join(root, 'lib/library'));
}
