import { rmSync, statSync, watch } from 'node:fs';
import { dirname, join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { gibibyte } from './api.ts';
import { interleave, type Row } from './compare.ts';
import { memoryOf, now } from './processes.ts';
import type { Program, Stage } from './stage.ts';

type Direction = 'download' | 'upload';

/** Runs in the page. */
async function transfer({ direction, url, file }) {
  if (window.pipe) await window.pipe(direction, url, file);
  else {
    const [{ id: accountId }] = (await window.foyer.getState()).accounts;
    const result = await window.foyer[direction]({
      accountId,
      url,
      method: direction === 'upload' ? 'PUT' : 'GET',
    });
    if (!result.ok) throw new Error(result.error.message);
  }
  return performance.timeOrigin + performance.now();
}

/** From the file's creation, or the upload's arrival at the server, so that the file dialog does not count. */
async function timeTransfer(stage: Stage, program: Program, direction: Direction, file: string) {
  const { api, desktop } = stage;
  if (direction === 'download') rmSync(file, { force: true });
  // The last run's gibibyte would otherwise be written out during this one.
  await desktop.run('sync');
  // In a virtual machine, memory that was freed a moment ago is much faster to write to. That would favour
  // the side that has no dialog to wait for.
  if (direction === 'download') await pause(8000);
  const running = stage.start(program);
  const page = await running.page();
  const before = memoryOf(running.pid);
  let peak = before;
  const sampling = setInterval(() => (peak = Math.max(peak, memoryOf(running.pid))), 250);
  let createdAt = 0;
  const watcher = watch(dirname(file), () => {
    createdAt = now();
    watcher.close();
  });
  const done = page.evaluate(transfer, { direction, url: `${api.url}large`, file });
  if (!program.args.includes('--pipes')) {
    await (direction === 'download'
      ? desktop.chooseFile('^Save file$', 'Save', file)
      : desktop.chooseFile('^Send a file', 'Open', file));
  }
  const time = ((await done) - (direction === 'download' ? createdAt : api.seen.uploadStarted)) / 1000;
  watcher.close();
  clearInterval(sampling);
  await running.stop();
  const moved = direction === 'download' ? statSync(file).size : api.seen.uploaded;
  if (moved !== gibibyte) throw new Error(`The ${direction} moved ${moved} bytes.`);
  return { time, memory: peak - before };
}

export async function files(stage: Stage): Promise<Row[]> {
  const programs = [await stage.signedIn(), stage.bare('--pipes')];
  const file = join(stage.desktop.folder('files'), 'large.bin');
  const rows: Row[] = [];
  for (const direction of ['download', 'upload'] as const) {
    const sides = programs.map((program) => () => timeTransfer(stage, program, direction, file));
    const samples = await interleave(5, sides, 0);
    const pick = (key: 'time' | 'memory') => {
      const [ours, theirs] = samples.map((side) => side.map((sample) => sample[key]));
      return { ours, theirs, beside: 'A bare `net.request` pipe' };
    };
    rows.push(
      { measure: `A 1 GiB ${direction}`, unit: 's', ...pick('time'), most: 1.15 },
      {
        measure: `Memory added by that ${direction}`,
        unit: 'MB',
        ...pick('memory'),
        most: 100,
        difference: true,
      },
    );
  }
  return rows;
}
