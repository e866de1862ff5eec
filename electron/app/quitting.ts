import { app } from 'electron';
import { launchCommand } from '../platform/links/scheme-command.ts';
import { currentLaunch } from '../platform/links/launch.ts';

const quitTimeoutMilliseconds = 5000;

let nextStart: string[] | undefined;

/** Has the app start again with these arguments, once this process has ended. */
export function startAfterQuit(args: string[]): void {
  nextStart = args;
}

async function relaunch(args: string[]): Promise<void> {
  const command = launchCommand(currentLaunch(args));
  if (process.platform !== 'linux') return app.relaunch({ args: command.slice(1) });
  // On Linux `app.relaunch` sets no_new_privs, which breaks the set-user-ID sandbox and the next update's
  // pkexec. This shell waits instead for its input to close, which happens when this process ends.
  const { spawnDetached } = await import('../platform/detached.ts');
  spawnDetached('/bin/sh', ['-c', 'read -r _; exec "$@"', 'relaunch', ...command], 'pipe');
}

/** Delays a quit briefly, so that a token that the provider has just rotated reaches the disk. */
export function finishBeforeQuit(finish: () => Promise<unknown>): void {
  let finishing: Promise<unknown> | undefined;
  app.on('will-quit', (event) => {
    event.preventDefault();
    const deadline = new Promise((resolve) => setTimeout(resolve, quitTimeoutMilliseconds));
    finishing ??= Promise.race([finish(), deadline])
      .finally(() => nextStart && relaunch(nextStart))
      .finally(() => app.exit(0));
  });
  // A dependency of electron-store takes these signals from Chromium, and would end the process at once.
  for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, () => app.quit());
  app.on('window-all-closed', () => {
    if (process.platform !== 'darwin') app.quit();
  });
}
