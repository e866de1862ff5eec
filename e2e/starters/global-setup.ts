import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { outputOf } from '../../build/programs.ts';
import { userEnvironment } from '../install/user-environment.ts';

/** Installs the `foyer` command from a tarball of this checkout. Gives the function that removes it. */
export default async function installCommand() {
  const folder = (process.env.STARTERS_FOLDER = await mkdtemp(join(tmpdir(), 'foyer-starters-')));
  const remove = () => rm(folder, { recursive: true, force: true });
  try {
    const tarball = await outputOf('npm', ['pack', '--loglevel=error', `--pack-destination=${folder}`]);
    const flags = ['--global', `--prefix=${folder}`, '--prefer-offline', '--no-audit'];
    await outputOf('npm', ['install', ...flags, `./${tarball.trim()}`], {
      cwd: folder,
      env: userEnvironment(folder),
    });
  } catch (error) {
    await remove();
    throw error;
  }
  return remove;
}
