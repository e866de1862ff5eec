import { createInterface } from 'node:readline/promises';
import { exitCodeOf, findProgram, outputOf } from '../programs.ts';
import { BuildError } from '../project.ts';

// The names are Debian's. `a | b` covers the libraries that Debian 13 and Ubuntu 24.04 renamed.
export const runtimePackages = [
  'libgtk-3-0t64 | libgtk-3-0',
  'libasound2t64 | libasound2',
  'libnss3',
  'libgbm1',
  'libsecret-1-0',
  'xdg-utils',
  // This package's trigger adds a deb's scheme to the system's list of handlers, and takes it out again.
  'desktop-file-utils',
];
const app = [...runtimePackages, 'unzip'];
const desktop = [
  ...app,
  'xvfb',
  'xauth',
  'dbus',
  'dbus-x11',
  'gnome-keyring',
  'libglib2.0-bin',
  'xdotool',
  'chromium',
  'fonts-dejavu-core',
];
const tests = [
  ...desktop,
  'libnss3-tools',
  'libsecret-tools',
  'openssl',
  'sqlite3',
  'nsis',
  'zip',
  'fonts-noto-core',
  'fonts-wqy-microhei | fonts-noto-cjk',
];

export const systemPackages = { packaging: ['unzip'], app, desktop, tests };

/** Picks the wanted packages that dpkg's listing (status, name and what it provides, tab-separated) lacks. */
export function missingFrom(listing: string, wanted: string[]): string[] {
  const present = new Set(
    listing.split('\n').flatMap((line) => {
      const [status, name = '', provides = ''] = line.split('\t');
      return status === 'installed' ? [name, ...provides.split(', ').map((item) => item.split(' ')[0])] : [];
    }),
  );
  return wanted.filter((choices) => !choices.split(' | ').some((name) => present.has(name)));
}

export function installScript(packages: string[]): string {
  const apt = 'apt-get -q -o DPkg::Lock::Timeout=300';
  // One broken third-party source fails the update, while the packages are still to be had.
  return `${apt} update; DEBIAN_FRONTEND=noninteractive ${apt} satisfy -y --no-remove --no-install-recommends "${packages.join(', ')}"`;
}

async function confirmSudo(): Promise<boolean> {
  if (!process.stdin.isTTY || !findProgram('sudo')) return false;
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const answer = await terminal.question('Run it now? [y/N] ').catch(() => '');
  terminal.close();
  return /^y(es)?$/i.test(answer.trim());
}

/** Runs a shell script as root. Anyone else is shown the command, and asked. */
export async function runAsRoot(purpose: string, script: string): Promise<void> {
  const root = process.getuid?.() === 0;
  if (root) {
    console.error(`${purpose}…`);
  } else {
    console.error(`${purpose} needs root:\n\n  sudo sh -c '${script.replaceAll("'", `'\\''`)}'\n`);
    if (!(await confirmSudo())) throw new BuildError('Run that command, then try again.');
  }
  const code = await exitCodeOf(root ? 'sh' : 'sudo', [...(root ? [] : ['sh']), '-c', script], {
    stdio: ['inherit', 2, 2],
  });
  if (code !== 0) throw new BuildError(`${purpose} failed. Correct what it reported above, then try again.`);
}

export async function ensureSystemPackages(wanted: string[]): Promise<void> {
  if (process.platform !== 'linux') return;
  if (!findProgram('apt-get') || !findProgram('dpkg-query')) {
    console.error(
      `This system has no apt. If a step fails, install its equivalents of: ${wanted.join(', ')}.`,
    );
    return;
  }
  const listing = await outputOf('dpkg-query', [
    '-W',
    '-f',
    '${db:Status-Status}\t${Package}\t${Provides}\n',
  ]);
  const missing = missingFrom(listing, wanted);
  if (missing.length > 0) await runAsRoot('Installing system packages', installScript(missing));
}
