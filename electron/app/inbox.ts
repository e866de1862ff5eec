import { isLink } from '../platform/links/scheme-command.ts';
import type { Clock } from '../ports.ts';
import type { CommandLine } from './command-line.ts';

/** A link source is the part of Electron's `app` that delivers deep links. */
export interface LinkSource {
  on(
    event: 'second-instance',
    listener: (event: unknown, argv: string[], folder: string, data: unknown) => void,
  ): unknown;
  on(event: 'before-quit' | 'activate', listener: () => void): unknown;
  on(event: 'open-url', listener: (event: { preventDefault(): void }, link: string) => void): unknown;
}

/** Receives the links of one activation of the app. A second start with no link gives an empty list. */
export type LinkReader = (links: string[]) => void;

/** Electron does not say when a quit is cancelled. A page's unload and a token's save take less than this. */
const longestQuit = 8000;

/** A second process sends its flags with its request for the lock, since Chromium adds others to its argv. */
function flagsIn(data: unknown): string[] | undefined {
  const { carried } = (data ?? {}) as { carried?: unknown };
  return Array.isArray(carried) ? carried.map(String) : undefined;
}

/**
 * Queues deep links until the app can read them. On macOS they can arrive before `ready`. A start or a link
 * that arrives while the app quits is passed to `startAfterQuit`, so that it is not lost with this process.
 */
export function collectLinks(
  source: LinkSource,
  start: Pick<CommandLine, 'links' | 'carried'>,
  startAfterQuit: (args: string[] | undefined) => void,
  clock: Clock,
): (reader: LinkReader) => void {
  const queued = [...start.links];
  let read: LinkReader = (links) => void queued.push(...links);
  let stopQuitTimer: (() => void) | undefined;
  const receive = (links: string[], flags = start.carried): void => {
    if (!stopQuitTimer) return read(links);
    // Electron on Windows refuses to start if anything follows a link, so the latest link goes on alone.
    queued.push(...links);
    startAfterQuit([...flags, ...(queued.length > 0 ? ['--', ...queued.slice(-1)] : [])]);
  };
  source.on('before-quit', () => {
    stopQuitTimer?.();
    stopQuitTimer = clock.after(longestQuit, () => {
      stopQuitTimer = undefined;
      startAfterQuit(undefined);
      if (queued.length > 0) read(queued.splice(0));
    });
  });
  source.on('second-instance', (_event, argv, _folder, data) => receive(argv.filter(isLink), flagsIn(data)));
  source.on('activate', () => stopQuitTimer && receive([]));
  source.on('open-url', (event, link) => {
    event.preventDefault();
    receive([link]);
  });
  return (reader) => {
    read = reader;
    if (queued.length > 0) reader(queued.splice(0));
  };
}
