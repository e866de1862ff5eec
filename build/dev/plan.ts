import { readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import path from 'node:path';
import { commandName, type ProductFile } from '../product-file.ts';
import { BuildError, projectFolderOf } from '../project.ts';

const pathFlags = ['--providers', '--check-providers', '--user-data-dir', '--product'];

/** Makes path flags absolute. npm runs scripts in the project's folder, not where the path was typed. */
export function resolveFlags(args: string[], typedIn: string): string[] {
  const rest = [...args];
  const flags: string[] = [];
  for (let arg = rest.shift(); arg !== undefined; arg = rest.shift()) {
    const name = arg.split('=', 1)[0] ?? '';
    if (!pathFlags.includes(name)) {
      flags.push(arg);
      continue;
    }
    const value = arg === name ? (rest[0]?.startsWith('-') ? '' : rest.shift()) : arg.slice(name.length + 1);
    if (!value) throw new BuildError(`${name} needs a path, as in ${name}=PATH.`);
    // A shell leaves the tilde after "=" alone.
    flags.push(
      `${name}=${path.resolve(
        typedIn,
        value.replace(/^~(?=$|[/\\])/, () => homedir()),
      )}`,
    );
  }
  return flags;
}

export function flagValue(flags: string[], name: string): string | undefined {
  return flags.findLast((flag) => flag.startsWith(`${name}=`))?.slice(name.length + 1);
}

/** The development build has its own name, ID and scheme, so it shares no data, key or link with an installed copy. */
export function devProduct(product: ProductFile): ProductFile {
  return {
    ...product,
    name: `${product.name} Dev`,
    appId: `${product.appId}.dev`,
    scheme: `${product.scheme}.dev`,
    command: `${commandName(product)}-dev`,
    // A development build must never replace itself with a release.
    updates: undefined,
  };
}

/** A team's window gets the demo only until the product has a provider of its own. */
export function offersDemo({ window, providers }: ProductFile): boolean {
  return window === undefined || providers.length === 0;
}

/** Names what a team's window loses with no error to show for it. */
export function policyNotices({ window, policy }: ProductFile): string[] {
  if (!window || policy === 'web') return [];
  const storage =
    'The window forgets localStorage and IndexedDB at each quit. To keep them, put "policy": "web" in product.json.';
  const ignored = readdirSync(projectFolderOf(window)).filter((name) =>
    /^(vite\.config\.|\.env\b|public$)/.test(name),
  );
  if (policy || ignored.length === 0) return [storage];
  return [storage, `Ignored until product.json has a "policy", "strict" or "web": ${ignored.join(', ')}.`];
}

/** Gives Electron's `appData` folder, under which each app has a data folder of its own name. */
export function appDataDir(env: NodeJS.ProcessEnv): string {
  if (process.platform === 'win32') return env.APPDATA || path.join(homedir(), 'AppData', 'Roaming');
  if (process.platform === 'darwin') return path.join(homedir(), 'Library', 'Application Support');
  return env.XDG_CONFIG_HOME || path.join(homedir(), '.config');
}
