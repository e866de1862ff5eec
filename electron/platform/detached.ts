import { spawn, type ChildProcess } from 'node:child_process';
import { closeSync, openSync, readdirSync } from 'node:fs';

/**
 * Starts a Linux program that may outlive the app. Chromium leaves descriptors open across `exec`, and Node
 * does not close them, so the child gets /dev/null in the place of each.
 */
export function spawnDetached(
  program: string,
  args: string[],
  stdin: 'ignore' | 'pipe' = 'ignore',
): ChildProcess {
  const nothing = openSync('/dev/null', 'r');
  try {
    const open = new Set(readdirSync('/proc/self/fd').map(Number));
    const others = Array.from({ length: Math.max(...open) - 2 }, (_, index) =>
      open.has(index + 3) ? nothing : ('ignore' as const),
    );
    const child = spawn(program, args, { detached: true, stdio: [stdin, 'ignore', 'ignore', ...others] });
    child.unref();
    return child;
  } finally {
    closeSync(nothing);
  }
}
