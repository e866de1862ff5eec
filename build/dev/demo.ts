import { once } from 'node:events';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import path from 'node:path';
import * as v from 'valibot';
import { startDemo, type Demo } from '../../demo/server.ts';
import { BuildError } from '../project.ts';

// The ports are tried in a fixed order, because a saved account knows the demo by its address. Each demo
// takes two. They lie below every system's range of ephemeral ports.
const ports = Array.from({ length: 10 }, (_, index) => 24180 + 2 * index);

export interface DevDemo {
  demo: Demo;
  port: number;
}

export async function startDevDemo(stateDir: string, scheme: string, requireDpop = true): Promise<DevDemo> {
  for (const port of ports) {
    try {
      const demo = await startDemo({ port, stateDir, schemes: [scheme], requireDpop });
      if (port !== ports[0]) {
        console.error(
          `Port ${ports[0]} or the next is taken, so the demo uses ${port}. ` +
            'An account that signed in on another port stays offline until the demo is back there.',
        );
      }
      return { demo, port };
    } catch (error) {
      // Any failure to listen counts, because Windows reports EACCES for a port that it has reserved.
      const cause = error instanceof Error ? (error.cause as NodeJS.ErrnoException | undefined) : undefined;
      if (cause?.syscall !== 'listen') throw error;
    }
  }
  throw new BuildError(
    `The demo found no free ports from ${ports[0]} to ${ports.at(-1)}. Free two in a row.`,
  );
}

const runSchema = v.object({
  pid: v.number(),
  port: v.number(),
  executable: v.string(),
  args: v.array(v.string()),
});

/** A run is an `npm start` that is under way, with the command that reaches its app. */
export type Run = v.InferOutput<typeof runSchema>;

const runFile = (stateDir: string): string => path.join(stateDir, 'running.json');

/** Records the run, and gives the function that removes the record. */
export function recordRun(stateDir: string, run: Run): () => void {
  writeFileSync(runFile(stateDir), JSON.stringify(run), { mode: 0o600 });
  return () => rmSync(runFile(stateDir), { force: true });
}

/** A crash leaves the record behind and its pid may be reused, so the demo has to be listening as well. */
export async function currentRun(stateDir: string): Promise<Run | undefined> {
  try {
    const run = v.parse(runSchema, JSON.parse(readFileSync(runFile(stateDir), 'utf8')));
    process.kill(run.pid, 0);
    const socket = connect(run.port, '127.0.0.1');
    await once(socket, 'connect');
    socket.destroy();
    return run;
  } catch {
    return undefined;
  }
}
