import { app } from 'electron';
import { existsSync } from 'node:fs';
import { FoyerError, setUp } from '../../../shared/errors.ts';
import type { Log } from '../../ports.ts';
import { currentLaunch } from './launch.ts';
import { handlerOwner, windowsArguments, type Launch } from './scheme-command.ts';
import { claimOnLinux } from './scheme-linux.ts';

export interface SchemeClaim {
  name: string;
  appId?: string;
  scheme: string;
  flags: string[];
  log: Log;
  /** This option leaves any working handler in place, even that of another copy of this app. */
  onlyIfUnhandled?: boolean;
}

const useLoopback = setUp('Or set "redirect" to "loopback".');
const advice: Partial<Record<NodeJS.Platform, string>> = {
  linux: 'Install xdg-utils and check that your home folder can be written',
  darwin: 'On macOS an app receives only the scheme that it was built with. Use the default redirect',
};

async function claimWithElectron(
  { scheme, onlyIfUnhandled }: SchemeClaim,
  launch: Launch,
): ReturnType<typeof claimOnLinux> {
  const args = windowsArguments(launch);
  if (app.isDefaultProtocolClient(scheme, launch.execPath, args)) return { registered: false };
  // Registering would overwrite another program's handler without a word.
  const handler = await app.getApplicationInfoForProtocol(`${scheme}://`).catch(() => undefined);
  const owner = handlerOwner(handler && existsSync(handler.path) ? handler.path : undefined, launch.execPath);
  if (owner === 'another program') return { registered: false, heldBy: handler?.name || handler?.path };
  if (owner === 'this app' && onlyIfUnhandled) return { registered: false };
  if (!app.setAsDefaultProtocolClient(scheme, launch.execPath, args)) throw new Error('not registered');
  return { registered: true };
}

// Claims run one at a time, since each may rewrite the same files.
let queue: Promise<unknown> = Promise.resolve();

/** Registers the app as the scheme's handler. Returns a warning if another program is the handler. */
export async function claimScheme(claim: SchemeClaim): Promise<string | undefined> {
  const { name, appId, scheme, flags, log, onlyIfUnhandled = false } = claim;
  const launch = currentLaunch(flags);
  const work = queue.then(() =>
    process.platform === 'linux'
      ? claimOnLinux({ name, appId, scheme, launch, onlyIfUnhandled })
      : claimWithElectron(claim, launch),
  );
  queue = work.catch(() => undefined);
  try {
    const { registered, heldBy } = await work;
    if (registered) log({ event: 'scheme', outcome: 'registered' });
    return (
      heldBy &&
      `Links that start with ${scheme}: are opened by ${heldBy}. If the sign-in does not come back, remove that handler.${useLoopback}`
    );
  } catch {
    log({ event: 'scheme', outcome: 'failed' });
    throw new FoyerError(
      'system_error',
      `The app could not register itself for ${scheme}: links, so the browser could not come back. ${advice[process.platform] ?? 'Install the app again'}.${useLoopback}`,
    );
  }
}
