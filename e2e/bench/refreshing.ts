import { setTimeout as pause } from 'node:timers/promises';
import { timeBatches, withPages } from './calling.ts';
import { counting, interleave, premise, type Row } from './compare.ts';
import type { Page } from './page.ts';
import type { Program, Stage } from './stage.ts';

/** Times calls whose token has expired. A bare window makes two calls in place of a refresh and a call. */
async function timeRefreshes(stage: Stage, programs: Program[], url: string) {
  const { api, demo, far } = stage;
  const lifetime = demo.lifetimes.accessToken;
  demo.lifetimes.accessToken = 1;
  const refreshes = () => demo.tokenRequests('refresh_token').length;
  const side = (page: Page) => async () => {
    // Each side waits as long, since the processor's caches go cold meanwhile.
    await pause(1100);
    const [before, batches] = [refreshes(), page.bare ? 2 : 1];
    const [[[time, { requests }], toApi], toProvider] = await counting(far.provider.seen, () =>
      counting(far.api.seen, () => counting(api.seen, () => page.evaluate(timeBatches, { url, batches }))),
    );
    premise(requests + refreshes() - before === 2, 'a side did not make two requests');
    premise(toApi.connections + toProvider.connections === 0, 'a connection was cold');
    return time * batches;
  };
  const samples = await withPages(stage, programs, async (pages) => {
    for (const page of pages) {
      if (!page.bare) api.refuseOnce();
      await page.evaluate(timeBatches, { url, batches: 1 });
    }
    return interleave(15, pages.map(side), 3);
  });
  demo.lifetimes.accessToken = lifetime;
  return samples;
}

export async function farRefresh(stage: Stage): Promise<Row[]> {
  const restore = stage.moveProviderFar();
  const programs = [await stage.signedIn(), stage.fetching()];
  const [ours, theirs] = await timeRefreshes(stage, programs, `${stage.far.api.origin}/small`);
  restore();
  const measure = 'Far call that needs a refresh, on warm connections';
  return [{ measure, unit: 'ms', ours, beside: 'Two round trips of `fetch`', theirs, most: 1.25 }];
}

export async function manyAccounts(stage: Stage): Promise<Row[]> {
  const programs = [await stage.signedIn(200), await stage.signedIn(2)];
  const [ours, theirs] = await timeRefreshes(stage, programs, `${stage.api.url}small`);
  const measure = 'A refresh and a call with 200 accounts';
  return [{ measure, unit: 'ms', ours, beside: 'With 2', theirs, most: 1.5 }];
}
