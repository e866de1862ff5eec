import path from 'node:path';
import { isLink } from '../platform/links/scheme-command.ts';

export interface CommandLine {
  providers?: string;
  userDataDir?: string;
  checkProviders?: string;
  /** The app prints this and exits. */
  print?: 'help' | 'version';
  links: string[];
  /** A deep link must start the app with these flags to reach this same instance. Paths are absolute. */
  carried: string[];
}

const pathFlags = new Map([
  ['--providers', 'providers'],
  ['--user-data-dir', 'userDataDir'],
  ['--check-providers', 'checkProviders'],
] as const);

// A deep link must not repeat flags that tie a process to its parent or make it exit.
const notCarried = /^--(inspect|remote-debugging-pipe|check-providers|original-process-start-time)/;

export function usage(command: string, name: string, allowUserProviders: boolean): string {
  const providersFile = '  --providers=FILE        Read the providers from this file.';
  return [
    `Usage: ${command} [options] [link]`,
    '',
    `Opens ${name}, or hands the link to the copy that is running.`,
    '',
    ...(allowUserProviders ? [providersFile] : []),
    '  --check-providers=FILE  Check a providers file, print its faults or its settings, and exit.',
    '  --user-data-dir=DIR     Keep the accounts and the log in this folder.',
    '  -v, --version           Print the version and exit.',
    '  -h, --help              Print this help and exit.',
  ].join('\n');
}

/** Parses the arguments after the executable. After `--` nothing is a flag, so a link cannot smuggle one in. */
export function parseCommandLine(
  argv: readonly string[],
  resolve: (file: string) => string = (file) => path.resolve(file),
): CommandLine {
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const parsed: CommandLine = { links: argv.filter(isLink), carried: [] };
  argv.slice(0, end).forEach((argument, index) => {
    if (argument === '--help' || argument === '-h') parsed.print = 'help';
    if (argument === '--version' || argument === '-v') parsed.print ??= 'version';
    if (!argument.startsWith('--')) return;
    const [name = '', ...rest] = argument.split('=');
    const key = [...pathFlags].find(([flag]) => flag === name)?.[1];
    let flag = argument;
    if (key) {
      const next = argv[index + 1] ?? '';
      const value = rest.length > 0 ? rest.join('=') : next.startsWith('-') || isLink(next) ? '' : next;
      parsed[key] = value && resolve(value);
      flag = `${name}=${parsed[key]}`;
    }
    if (!notCarried.test(flag)) parsed.carried.push(flag);
  });
  return parsed;
}
