import { writeSync } from 'node:fs';

/** Prints before the event loop turns, which is when Chromium opens the display and crashes if there is none. */
export function printNow(stream: 'stdout' | 'stderr', text: string): void {
  try {
    writeSync(stream === 'stdout' ? 1 : 2, `${text}\n`);
  } catch {
    // A program with no console, or whose reader has gone, has nobody to print to.
  }
}
