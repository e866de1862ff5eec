import { setTimeout as pause } from 'node:timers/promises';
import { interleave, type Row } from './compare.ts';
import type { Page } from './page.ts';
import { memoryOf } from './processes.ts';
import type { Program, Stage } from './stage.ts';
import { timeStart } from './starting.ts';

/** Runs in the page: the mean time of a batch of calls, through the bridge where there is one. */
async function timeBatches({ url, batches, together }) {
  const accountId = (await window.foyer?.getState())?.accounts[0].id;
  const headers = { authorization: `Bearer ${'x'.repeat(43)}` };
  const call = async () => {
    const body = accountId
      ? (await window.foyer.request({ accountId, url })).value.body
      : await (await fetch(url, { headers })).arrayBuffer();
    if (body.byteLength !== 1024) throw new Error('The answer is not the 1 KB one.');
  };
  const startedAt = performance.now();
  for (let batch = 0; batch < batches; batch++) await Promise.all(Array.from({ length: together }, call));
  return (performance.now() - startedAt) / batches;
}

const batchesIn = (stage: Stage, page: Page, batches: number, together = 1) =>
  page.evaluate(timeBatches, { url: `${stage.api.url}small`, batches, together });

async function compareCalls(
  stage: Stage,
  programs: Program[],
  ...shapes: [batches: number, together: number][]
) {
  const running = programs.map(stage.start);
  const pages = await Promise.all(running.map((each) => each.page()));
  const samples: number[][][] = [];
  for (const shape of shapes) {
    samples.push(
      await interleave(
        21,
        pages.map((page) => () => batchesIn(stage, page, ...shape)),
        5,
      ),
    );
  }
  await Promise.all(running.map((each) => each.stop()));
  return samples;
}

export async function calls(stage: Stage): Promise<Row[]> {
  const programs = [await stage.signedIn(), stage.bare(), await stage.signedIn(1, { dpop: true })];
  const samples = await compareCalls(stage, programs, [100, 1], [10, 16]);
  return samples.flatMap(([bearer, fetched, dpop], index) => {
    const measure = index === 0 ? 'A 1 KB call' : '16 such calls at once';
    return [
      { measure, unit: 'ms', ours: bearer, beside: 'The window’s own `fetch`', theirs: fetched, most: 1 },
      {
        measure: `${measure}, with DPoP`,
        unit: 'ms',
        ours: dpop,
        beside: 'The same without',
        theirs: bearer,
        most: 1.3,
      },
    ];
  });
}

export async function accounts(stage: Stage): Promise<Row[]> {
  const programs = [await stage.signedIn(100), await stage.signedIn(10)];
  const starts = await interleave(
    11,
    programs.map((each) => async () => (await timeStart(stage, each, 'Alice Moreau')).time),
  );
  const [single] = await compareCalls(stage, programs, [100, 1]);
  return Object.entries({ Start: starts, 'A call': single }).map(([name, [ours, theirs]]) => ({
    measure: `${name} with 100 accounts`,
    unit: 'ms',
    ours,
    beside: 'With 10',
    theirs,
    most: 1.15,
  }));
}

export async function growth(stage: Stage): Promise<Row[]> {
  const app = await stage.signedIn();
  const [theirs, ours]: number[][] = [[], []];
  for (let round = 0; round < 3; round++) {
    const running = stage.start(app);
    const page = await running.page();
    for (const [samples, more] of [
      [theirs, 2000],
      [ours, 18_000],
    ] as const) {
      await batchesIn(stage, page, more / 16, 16);
      await pause(2000);
      samples.push(memoryOf(running.pid));
    }
    await running.stop();
  }
  return [
    { measure: 'Memory after 20,000 calls', unit: 'MB', ours, beside: 'After 2,000', theirs, most: 1.1 },
  ];
}
