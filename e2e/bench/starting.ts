import { setTimeout as pause } from 'node:timers/promises';
import { interleave, type Row } from './compare.ts';
import { reactWindow } from './floors.ts';
import { memoryOf } from './processes.ts';
import type { Program, Stage } from './stage.ts';

/** Runs in the page: when the first paint that belongs to what is still there reached the screen. */
function paintedAt() {
  return new Promise<number>((resolve) => {
    new PerformanceObserver((list) => {
      const paint = list.getEntries().find((entry) => entry.element?.closest('body > h1, main'));
      if (paint) resolve(performance.timeOrigin + paint.startTime);
    }).observe({ type: 'largest-contentful-paint', buffered: true });
  });
}

/** Nothing looks at the app until it has been left alone for a while; the page then says when it was drawn. */
export async function timeStart(stage: Stage, program: Program, heading: string, rest = 1500) {
  const running = stage.start(program);
  await pause(rest);
  const memory = memoryOf(running.pid);
  const page = await running.page();
  if ((await page.heading()) !== heading) throw new Error(`The window does not show ${heading}.`);
  const time = (await page.evaluate(paintedAt)) - running.startedAt;
  await running.stop();
  return { time, memory };
}

export async function start(stage: Stage): Promise<Row[]> {
  const sides: [Program, string][] = [
    [await stage.signedIn(), 'Alice Moreau'],
    [stage.bare(), 'A static page'],
    [await reactWindow(stage), 'A static page'],
  ];
  const starts = (rest?: number) => sides.map((side) => () => timeStart(stage, ...side, rest));
  await stage.demo.setReachable(false);
  const times = (await interleave(15, starts())).map((runs) => runs.map(({ time }) => time));
  await stage.demo.setReachable(true);
  const sizes = (await interleave(3, starts(5000), 0)).map((runs) => runs.map(({ memory }) => memory));
  const row = (measure: string, unit: string, [ours, theirs, floor]: number[][], most: number): Row => ({
    measure,
    unit,
    ours,
    beside: 'A bare window',
    theirs,
    floor,
    most,
  });
  return [
    row('Start to the profile on screen, provider unreachable', 'ms', times, 1.2),
    row('Memory at rest', 'MB', sizes, 1.1),
  ];
}
