import { execFile } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import path from 'node:path';
import { promisify } from 'node:util';
import { launchCommand, linuxHandler, programOf, type Launch } from './scheme-command.ts';

const run = (program: string, ...args: string[]) => promisify(execFile)(program, args, { timeout: 10_000 });
const dataHome = (): string => process.env.XDG_DATA_HOME || path.join(homedir(), '.local/share');
const contentsOf = (file: string) => readFile(file, 'utf8').catch(() => undefined);

/** Reads the first desktop entry of that name, unless its program has been moved or removed. */
async function workingEntry(name: string): Promise<string | undefined> {
  const folders = [dataHome(), ...(process.env.XDG_DATA_DIRS || '/usr/local/share:/usr/share').split(':')];
  for (const folder of folders) {
    const entry = await contentsOf(path.join(folder, 'applications', name));
    const program = entry && programOf(entry);
    if (program) return !path.isAbsolute(program) || existsSync(program) ? entry : undefined;
  }
  return undefined;
}

async function currentHandler(scheme: string): Promise<string | undefined> {
  const name = (await run('xdg-mime', 'query', 'default', `x-scheme-handler/${scheme}`)).stdout.trim();
  return name && (await workingEntry(name)) ? name : undefined;
}

/** Tells whether a desktop entry starts this program, by its path, a link to it or a name on the PATH. */
function starts(entry: string, executable: string): boolean {
  const program = programOf(entry) ?? '';
  return (process.env.PATH ?? '')
    .split(':')
    .map((folder) => path.resolve(folder, program))
    .some((file) => existsSync(file) && realpathSync(file) === realpathSync(executable));
}

export interface LinuxClaim {
  name: string;
  appId?: string;
  scheme: string;
  launch: Launch;
  /** This option leaves any working handler in place, even that of another copy of this app. */
  onlyIfUnhandled: boolean;
}

/**
 * Registers the scheme with xdg-mime, since under GNOME Electron's call also makes the app the default for
 * HTML files. Another program's handler is never replaced; `heldBy` names it.
 */
export async function claimOnLinux(claim: LinuxClaim): Promise<{ registered: boolean; heldBy?: string }> {
  const { name, appId, scheme, launch } = claim;
  const own = `${scheme}.link-handler.desktop`;
  const folder = path.join(dataHome(), 'applications');
  const [entryPath, scriptPath] = [path.join(folder, own), path.join(folder, `${scheme}.link-handler.sh`)];

  const handler = await currentHandler(scheme);
  const [executable = ''] = launchCommand(launch);
  const installed = appId === undefined ? handler : `${appId}.desktop`;
  const installedEntry = (installed && installed !== own && (await workingEntry(installed))) || '';
  // Where the installer's entry has no known name, it is known by the program that it starts.
  const isInstalled = handler === installed && (appId !== undefined || starts(installedEntry, executable));
  if (handler !== undefined && handler !== own && !isInstalled) return { registered: false, heldBy: handler };
  if (handler !== undefined && claim.onlyIfUnhandled) return { registered: false };

  // The installer's entry starts the app with no flags, so it serves only an instance that needs none.
  const usesDefaultPaths = !launch.flags.some((flag) => /^--(providers|user-data-dir)=/.test(flag));
  const useInstalled =
    installed !== undefined &&
    usesDefaultPaths &&
    starts(installedEntry, executable) &&
    installedEntry.includes(`/${scheme};`);
  const { entry, script } = linuxHandler({ name, scheme, scriptPath }, launch);
  const isCurrent = useInstalled
    ? handler === installed
    : handler === own && (await contentsOf(entryPath)) === entry && (await contentsOf(scriptPath)) === script;
  if (isCurrent) return { registered: false };

  await mkdir(folder, { recursive: true });
  await Promise.all([entryPath, scriptPath].map((file) => rm(file, { force: true })));
  if (!useInstalled) {
    if (script !== undefined) await writeFile(scriptPath, script, { mode: 0o700 });
    await writeFile(entryPath, entry);
  }
  // xdg-mime does not create the configuration folder itself.
  await mkdir(process.env.XDG_CONFIG_HOME || path.join(homedir(), '.config'), { recursive: true });
  await run('xdg-mime', 'default', useInstalled ? installed : own, `x-scheme-handler/${scheme}`);
  if ((await currentHandler(scheme)) === undefined) throw new Error('xdg-mime did not take the entry');
  return { registered: true };
}
