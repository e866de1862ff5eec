// These pure functions build the command that each operating system runs for a deep link.

/** Tells a URI from a path. A scheme has two letters or more, so a Windows drive letter is not one. */
export const isLink = (argument: string): boolean => /^[a-z][a-z\d+.-]+:/i.test(argument);

export interface Launch {
  execPath: string;
  /** The app's folder is set in a development build, where the executable is Electron itself. */
  appFolder?: string;
  /** An AppImage's own path is needed because its `execPath` is in a mount that ends with the process. */
  appImage?: string;
  flags: string[];
}

export function launchCommand({ execPath, appFolder, appImage, flags }: Launch): string[] {
  return [appImage ?? execPath, ...(appFolder === undefined ? [] : [appFolder]), ...flags];
}

/** Electron quotes each argument and adds `"%1"`. The `--` keeps a link with a quote in it from adding flags. */
export function windowsArguments(launch: Launch): string[] {
  return [...launchCommand(launch).slice(1), '--'];
}

const programName = (file: string): string =>
  file.replace(/^.*[\\/](?=.)|\.(exe|app)\/?$/gi, '').toLowerCase();

/**
 * Tells whose handler a scheme has on Windows or macOS. Another copy of this app counts as this app, and
 * Windows names its own "Open with" dialog for a scheme that nothing handles.
 */
export function handlerOwner(
  handlerPath: string | undefined,
  execPath: string,
): 'nobody' | 'this app' | 'another program' {
  if (!handlerPath || programName(handlerPath) === 'openwith') return 'nobody';
  return programName(handlerPath) === programName(execPath) ? 'this app' : 'another program';
}

const needsNoQuotes = (argument: string): boolean => /^[\w@+=:,./-]+$/.test(argument);

/** Quotes an argument as the Desktop Entry Specification asks, then applies its escapes for strings. */
function execArgument(argument: string): string {
  if (needsNoQuotes(argument)) return argument;
  const quoted = `"${argument.replace(/["`$\\]/g, '\\$&')}"`;
  return quoted.replaceAll('\\', '\\\\').replaceAll('%', '%%').replaceAll('\n', '\\n');
}

/**
 * xdg-open splits `Exec` at spaces and ignores quotes. A command that needs quoting therefore goes into a
 * script, which the entry then names.
 */
export function linuxHandler(
  { name, scheme, scriptPath }: { name: string; scheme: string; scriptPath: string },
  launch: Launch,
): { entry: string; script?: string } {
  const command = launchCommand(launch);
  const direct = command.every(needsNoQuotes);
  const exec = direct ? command : ['/bin/sh', scriptPath];
  const shellWords = command.map((argument) => `'${argument.replaceAll("'", "'\\''")}'`);
  const lines = [
    '[Desktop Entry]',
    'Type=Application',
    `Name=${name}`,
    `Exec=${exec.map(execArgument).join(' ')} %u`,
    `MimeType=x-scheme-handler/${scheme};`,
    'NoDisplay=true',
  ];
  return {
    entry: `${lines.join('\n')}\n`,
    script: direct ? undefined : `#!/bin/sh\nexec ${shellWords.join(' ')} "$@"\n`,
  };
}

/** Returns the program that a desktop entry runs. */
export function programOf(entry: string): string | undefined {
  const [, quoted, bare] = /^Exec=\s*(?:"([^"]*)"|(\S+))/m.exec(entry) ?? [];
  return quoted ?? bare;
}
