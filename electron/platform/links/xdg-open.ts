import { systemClock } from '../clock.ts';
import { spawnDetached } from '../detached.ts';

/** On some desktops xdg-open runs for as long as the program that it starts, so only an early end is judged. */
const verdictMilliseconds = 1000;
const lateFailureMilliseconds = 20_000;

/**
 * Opens a URL or a file on Linux, where Electron's `shell` does not report that xdg-open failed. It rejects
 * if xdg-open fails at once, and calls `onLateFailure` if it fails after a slow search for a program.
 */
export function xdgOpen(target: string, onLateFailure: () => void = () => undefined): Promise<void> {
  return new Promise((resolve, reject) => {
    const started = Date.now();
    let fail = (): void => reject(new Error('xdg-open failed'));
    const stopTimer = systemClock.after(verdictMilliseconds, () => {
      fail = () => {
        if (Date.now() - started < lateFailureMilliseconds) onLateFailure();
      };
      resolve();
    });
    const end = (failed: boolean): void => {
      stopTimer();
      if (failed) fail();
      else resolve();
    };
    spawnDetached('xdg-open', [target])
      .once('error', () => end(true))
      .once('exit', (code) => end(Boolean(code)));
  });
}
