import { kitScript } from '../support/page-kit.ts';
import { counting, interleave, premise, type Row } from './compare.ts';
import { roundTrip } from './far-link.ts';
import { addRelayFetch } from './floors.ts';
import type { Page } from './page.ts';
import type { Program, Stage } from './stage.ts';

export interface Batches {
  url: string;
  batches: number;
  together?: number;
  /** Each call goes to an address that was never called before. */
  unique?: boolean;
  post?: 'repeatable' | 'once';
  /** Foyer's side calls the bridge's `request` in place of `createFetch`. */
  bridge?: boolean;
}

/** Runs in the page: the mean time of a batch of calls for JSON, through `createFetch` where there is a bridge. */
export async function timeBatches({ url: base, batches, together = 1, unique, post, bridge }: Batches) {
  window.accountId ??= (await window.foyer?.getState())?.accounts[0].id;
  const { accountId } = window;
  const pageFetch = accountId ? window.kit.createFetch(accountId, { repeatable: post !== 'once' }) : fetch;
  const call = async () => {
    const url = unique ? `${base}?${Math.random()}` : base;
    const headers = {
      ...(post && { 'content-type': 'application/json' }),
      ...(!accountId && { authorization: `Bearer ${'x'.repeat(43)}` }),
    };
    const init = { headers, ...(post && { method: 'POST', body: '{"query":"notes"}' }) };
    const body =
      bridge && accountId
        ? JSON.parse(new TextDecoder().decode((await window.foyer.request({ accountId, url })).value.body))
        : await (await pageFetch(url, init)).json();
    if (body.text?.length !== 1013 && body.length !== 1e6)
      throw new Error('The response is not the one asked for.');
  };
  const startedAt = performance.now();
  for (let batch = 0; batch < batches; batch++) await Promise.all(Array.from({ length: together }, call));
  return (performance.now() - startedAt) / batches;
}

let kit: Promise<string> | undefined;

/** Gives Foyer's page `createFetch`, as a product's window has it. */
async function withKit(page: Page) {
  if (!page.bare) await page.evaluate(`() => ${await (kit ??= kitScript())}`);
  return page;
}

/** Starts the programs, hands their pages to `work`, and ends them. */
export async function withPages<T>(stage: Stage, programs: Program[], work: (pages: Page[]) => Promise<T>) {
  const running = programs.map(stage.start);
  const result = await work(await Promise.all(running.map((each) => each.page().then(withKit))));
  await Promise.all(running.map((each) => each.stop()));
  return result;
}

/** Times the same calls on each page, and checks that no side was made to do more than it must. */
async function compareCalls(stage: Stage, pages: Page[], shape: Batches, rounds = 21, warmUp = 5) {
  const { url, batches, together = 1, unique, post } = shape;
  const far = url.startsWith(stage.far.api.origin);
  for (const page of pages) await page.evaluate(timeBatches, { ...shape, batches: warmUp * batches });
  const sides = pages.map((page) => async () => {
    const [[time, link], api] = await counting(stage.api.seen, () =>
      counting(stage.far.api.seen, () => page.evaluate(timeBatches, shape)),
    );
    const calls = batches * together;
    premise(api.requests === calls, `${calls} calls made ${api.requests} requests`);
    premise(api.preflights === (unique && page.bare ? calls : 0), `there were ${api.preflights} preflights`);
    const mayConnect = post === 'once' && !page.bare;
    premise(mayConnect || (far ? link : api).connections === 0, 'a side opened a new connection');
    premise(!far || (link.http1 === 0 && time >= roundTrip - 2), 'the link is not HTTP/2 at a distance');
    return time;
  });
  return interleave(rounds, sides, 0);
}

/** A row's name, its calls, its target, and whether its floor is measured too. */
type Shape = [measure: string, calls: Batches, most?: number, floor?: boolean];

async function rowsOf(stage: Stage, shapes: Shape[], rounds: number, warmUp: number) {
  const programs = [await stage.signedIn(), stage.fetching(), stage.fetching('--relay')];
  return withPages(stage, programs, async (pages) => {
    await pages[2].evaluate(addRelayFetch);
    // A page's code is compiled by loopback calls, which take less time than far ones.
    for (const page of pages)
      await page.evaluate(timeBatches, { url: `${stage.api.url}small`, batches: 300 });
    const rows: Row[] = [];
    for (const [measure, shape, most, withFloor] of shapes) {
      const sides = withFloor ? pages : pages.slice(0, 2);
      const [ours, theirs, floor] = await compareCalls(stage, sides, shape, rounds, warmUp);
      rows.push({ measure, unit: 'ms', ours, beside: 'The window’s own `fetch`', theirs, floor, most });
    }
    return rows;
  });
}

export function calls(stage: Stage): Promise<Row[]> {
  const url = `${stage.api.url}small`;
  const shapes: Shape[] = [
    ['16 at once', { url, batches: 6, together: 16 }, 1.1],
    ['1 KB on loopback', { url, batches: 60 }, 1.1, true],
    ['The same by the bridge’s `request`', { url, batches: 60, bridge: true }],
    ['30 MB of JSON', { url: `${stage.api.url}rows`, batches: 1 }, 1.1, true],
  ];
  return rowsOf(stage, shapes, 21, 5);
}

export function farCalls(stage: Stage): Promise<Row[]> {
  const far = { url: `${stage.far.api.origin}/small`, batches: 5 };
  const shapes: Shape[] = [
    ['Far GET', far, 1.05, true],
    ['Far GET of a new address, for which `fetch` needs a preflight', { ...far, unique: true }, 0.6],
    ['Far POST', { ...far, post: 'repeatable' }, 1.05],
    ['Far POST with `repeatable: false`', { ...far, post: 'once' }],
  ];
  return rowsOf(stage, shapes, 11, 1);
}
