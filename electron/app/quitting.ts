import { app } from 'electron';
import { spawnDetached } from '../platform/detached.ts';
import { currentLaunch } from '../platform/links/launch.ts';
import { launchCommand } from '../platform/links/scheme-command.ts';

let nextStart: string[] | undefined;

/** Has the app start again with these arguments, once this process has ended. Undefined takes that back. */
export function startAfterQuit(args: string[] | undefined): void {
  nextStart = args;
}

function relaunch(args: string[]): void {
  const command = launchCommand(currentLaunch(args));
  if (process.platform !== 'linux') return app.relaunch({ args: command.slice(1) });
  // On Linux `app.relaunch` sets no_new_privs, which breaks the set-user-ID sandbox and the next update's
  // pkexec. This shell waits instead for its input to close, which happens when this process ends.
  spawnDetached('/bin/sh', ['-c', 'read -r _; exec "$@"', 'relaunch', ...command], 'pipe');
}

const electronsListeners = app.listenerCount('window-all-closed');

/** Electron quits when the last window closes, unless someone listens for that, as a product's main code may. */
export const quitsWithLastWindow = (): boolean =>
  app.listenerCount('window-all-closed') === electronsListeners;

export function handleQuit(): void {
  app.once('quit', () => nextStart && relaunch(nextStart));
  // Chromium ends the process at a second signal, and would cut short the saving of a token.
  void app.whenReady().then(() => {
    for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => app.quit());
  });
  if (process.platform === 'darwin') app.on('window-all-closed', () => undefined);
}
