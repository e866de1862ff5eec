// A deep link starts a second process that only forwards it, so the single-instance lock comes first.
import { app } from 'electron';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { parseCommandLine, usage } from './command-line.ts';
import { collectLinks } from './inbox.ts';
import { cannotStart, damagedFiles } from './cannot-start.ts';
import { printNow } from './print.ts';
import { displayFault, folderFault, lockFault } from './start-faults.ts';
import { systemClock } from '../platform/clock.ts';
import { startAfterQuit } from './quitting.ts';
import { product } from './product.ts';

const commandLine = parseCommandLine(process.argv.slice(1));
const { print, checkProviders, carried, userDataDir } = commandLine;
if (userDataDir) app.setPath('userData', userDataDir);

async function start(): Promise<void> {
  const dataDir = userDataDir || path.join(app.getPath('appData'), app.name);
  const unusable = folderFault(dataDir, tmpdir());
  if (unusable) {
    // Chromium crashes on its way to `ready` unless it is given the folder that it could not make.
    app.setPath('userData', dataDir);
    return cannotStart(unusable);
  }
  if (!app.requestSingleInstanceLock({ carried })) {
    const fault = lockFault(dataDir, tmpdir());
    return fault ? cannotStart(fault) : app.exit(0);
  }
  const fault = displayFault(process.platform, process.env, carried);
  if (fault) return cannotStart(fault);
  const readLinks = collectLinks(app, commandLine, startAfterQuit, systemClock);
  // The bundle turns this import into a require, so that it still runs before `ready`.
  (await import('./start.ts')).startApp(commandLine, readLinks);
}

if (print) {
  const help = usage(path.basename(process.execPath), product.name, product.allowUserProviders);
  printNow('stdout', print === 'help' ? help : app.getVersion());
  app.exit(0);
} else if (checkProviders !== undefined) {
  void import('../providers/file/check.ts').then(({ printVerdict }) =>
    app.exit(printVerdict(checkProviders, product.scheme)),
  );
} else {
  start().catch(() => cannotStart(damagedFiles));
}
