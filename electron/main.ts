// A link starts a second process that only hands it over, so nothing loads before the lock.
import { app } from 'electron';
import { parseCommandLine } from './platform/command-line.ts';
import { collectLinks } from './platform/link-inbox.ts';
import { product } from './product.ts';

async function checkProviders(file: string): Promise<void> {
  const { checkProvidersFile } = await import('./providers/check-file.ts');
  const { exitCode, stdout, stderr } = file
    ? await checkProvidersFile(file, product.scheme)
    : { exitCode: 1, stdout: '', stderr: 'Name the file to check: --check-providers=FILE\n' };
  process.stderr.write(stderr, () => process.stdout.write(stdout, () => app.exit(exitCode)));
}

const commandLine = parseCommandLine(process.argv.slice(1));
if (commandLine.userDataDir) app.setPath('userData', commandLine.userDataDir);

if (commandLine.checkProviders !== undefined) {
  void checkProviders(commandLine.checkProviders);
} else if (app.requestSingleInstanceLock()) {
  const readLinks = collectLinks(app, commandLine.links);
  // The bundle turns this into a require, so it still runs before `ready`.
  void import('./app.ts').then(({ startApp }) => startApp(commandLine, readLinks));
} else {
  app.exit(0);
}
