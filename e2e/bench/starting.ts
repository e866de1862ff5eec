import { setTimeout as pause } from 'node:timers/promises';
import { interleave, type Row } from './compare.ts';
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
  const [app, bare] = [await stage.signedIn(), stage.bare()];
  await stage.demo.setReachable(false);
  const [ours, theirs] = await interleave(15, [
    async () => (await timeStart(stage, app, 'Alice Moreau')).time,
    async () => (await timeStart(stage, bare, 'A static page')).time,
  ]);
  await stage.demo.setReachable(true);
  const measure = 'Start to the profile on screen, provider unreachable';
  return [{ measure, unit: 'ms', ours, beside: 'A bare window', theirs, most: 1.2 }];
}

export async function memory(stage: Stage): Promise<Row[]> {
  const [app, bare] = [await stage.signedIn(), stage.bare()];
  const [ours, theirs] = await interleave(
    5,
    [
      async () => (await timeStart(stage, app, 'Alice Moreau', 5000)).memory,
      async () => (await timeStart(stage, bare, 'A static page', 5000)).memory,
    ],
    0,
  );
  return [{ measure: 'Memory at rest', unit: 'MB', ours, beside: 'A bare window', theirs, most: 1.1 }];
}
