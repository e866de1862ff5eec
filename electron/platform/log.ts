import { appendFileSync, mkdirSync, renameSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Log } from '../ports.ts';
import { redactor } from '../redaction/redactor.ts';

/** The log is rotated at this many bytes, and one older file is kept. */
export const logLimit = 1024 * 1024;
/** Each kind of event is rate-limited, so that a call that fails in a loop cannot flood the log. */
export const eventsPerMinute = 120;

/**
 * Logs one JSON object a line. Events are rare, so each is written at once: nothing is lost in a crash, and no
 * file or timer is held at rest.
 */
export function createLog(dataDir: string): { log: Log; path: string } {
  const path = join(dataDir, 'logs', 'foyer.log');
  const counts = new Map<string, number>();
  let minuteStart = 0;
  let size: number | undefined;

  function append(line: string): void {
    if (size === undefined) {
      mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
      size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
    }
    const bytes = Buffer.byteLength(line);
    if (size + bytes > logLimit) {
      renameSync(path, join(dirname(path), 'foyer.old.log'));
      size = 0;
    }
    appendFileSync(path, line, { mode: 0o600 });
    size += bytes;
  }

  const log: Log = (event) => {
    const now = Date.now();
    if (Math.abs(now - minuteStart) >= 60_000) {
      minuteStart = now;
      counts.clear();
    }
    const count = (counts.get(event.event) ?? 0) + 1;
    counts.set(event.event, count);
    if (count > eventsPerMinute) return;
    const mark = count === eventsPerMinute ? { restOfMinuteLeftOut: true } : undefined;
    try {
      append(`${JSON.stringify({ time: new Date(now).toISOString(), ...redactor.value(event), ...mark })}\n`);
    } catch {
      // A full disk must not fail the work that is being logged. The next event checks the folder again.
      size = undefined;
    }
  };

  return { log, path };
}

/** An app's own log gets redacted events, and a fault in it must not fail the work that is being logged. */
export function guarded(log: Log): Log {
  return (event) => void (async () => log(redactor.value(event)))().catch(() => undefined);
}
