import { app, type Event } from 'electron';
import type { Clock } from '../ports.ts';

const longestDelay = 5000;

/**
 * Delays a quit briefly while something is being saved, so that a token which the provider has just rotated
 * reaches the disk. The quit is then asked for again, and the app may still cancel it.
 */
export function delayQuit(work: { isSaving(): boolean; saved(): Promise<unknown> }, clock: Clock): void {
  let hold: 'none' | 'waiting' | 'ending' = 'none';
  function resume(): void {
    hold = 'ending';
    app.quit();
    hold = 'none';
  }
  function onWillQuit(event: Event): void {
    if (event.defaultPrevented || hold === 'ending' || !work.isSaving()) return;
    event.preventDefault();
    if (hold === 'waiting') return;
    hold = 'waiting';
    const deadline = Promise.withResolvers<void>();
    const stopTimer = clock.after(longestDelay, deadline.resolve);
    void Promise.race([work.saved(), deadline.promise]).finally(() => {
      stopTimer();
      // Electron ignores a quit until the one that was prevented has unwound.
      setImmediate(resume);
    });
  }
  // Only the last listener can see whether the app itself has cancelled the quit.
  app.on('before-quit', () => app.off('will-quit', onWillQuit).on('will-quit', onWillQuit));
}
