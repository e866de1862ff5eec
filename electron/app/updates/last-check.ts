import { mkdir, readFile } from 'node:fs/promises';
import path from 'node:path';
import * as v from 'valibot';
import { writeAtomically } from '../../atomic-write.ts';

const schema = v.object({
  time: v.number(),
  /** The request never reached the server, so the next check need not wait a day. */
  unreachable: v.optional(v.boolean()),
  /** The latest good feed keeps an offer in the window after a restart. It is verified again when read. */
  feed: v.optional(v.string()),
});

export type LastCheck = v.InferOutput<typeof schema>;

const hour = 3_600_000;

/** A check that is dated in the future was made under a wrong clock, and must not stop all later ones. */
export function isDue(last: LastCheck | undefined, now: number): boolean {
  return !last || Math.abs(now - last.time) >= (last.unreachable ? hour : 24 * hour);
}

export async function readLastCheck(file: string): Promise<LastCheck | undefined> {
  try {
    return v.parse(schema, JSON.parse(await readFile(file, 'utf8')));
  } catch {
    return undefined;
  }
}

export async function writeLastCheck(file: string, last: LastCheck): Promise<void> {
  try {
    await mkdir(path.dirname(file), { recursive: true, mode: 0o700 });
    await writeAtomically(file, (handle) => handle.writeFile(JSON.stringify(last)), { mode: 0o600 });
  } catch {
    // A full or read-only disk costs only one more check at the next start.
  }
}
