import { readdirSync } from 'node:fs';
import { readIfThere } from '../support/wait.ts';

export const now = () => performance.timeOrigin + performance.now();

function family(pid: number): number[] {
  let threads: string[] = [];
  try {
    threads = readdirSync(`/proc/${pid}/task`);
  } catch {
    return [];
  }
  const children = threads.flatMap((thread) =>
    readIfThere(`/proc/${pid}/task/${thread}/children`).split(' '),
  );
  return [pid, ...children.filter(Boolean).map(Number).flatMap(family)];
}

/** The proportional set size of a process and all that it started, in MB. */
export function memoryOf(pid: number) {
  const kibibytes = (each: number) =>
    Number(/^Pss:\s+(\d+)/m.exec(readIfThere(`/proc/${each}/smaps_rollup`))?.[1] ?? 0);
  return (family(pid).reduce((sum, each) => sum + kibibytes(each), 0) * 1024) / 1e6;
}
