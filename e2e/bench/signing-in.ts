import { readFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { interleave, median, type Row } from './compare.ts';
import { appAuth, callBack, oidcPlugin } from './libraries.ts';
import type { Page } from './page.ts';
import { now } from './processes.ts';
import type { Stage } from './stage.ts';

/** Runs in the page: starts a sign-in, and notes when a frame with the stored account has been drawn. */
async function startSignIn() {
  for (const { id } of (await window.foyer.getState()).accounts)
    await window.foyer.signOut({ accountId: id });
  window.shownAt = new Promise((resolve) => {
    const stop = window.foyer.onState(({ lastSignIn }) => {
      if (!lastSignIn?.ok) return;
      stop();
      if (!document.querySelector('.identity')) throw new Error('The page has not drawn the account.');
      requestAnimationFrame(() => setTimeout(() => resolve(performance.timeOrigin + performance.now())));
    });
  });
  void window.foyer.signIn({ providerId: 'demo' });
}

function lastStoredAt(dataDir: string) {
  const log = readFileSync(`${dataDir}/logs/foyer.log`, 'utf8').split('\n');
  return Date.parse(JSON.parse(log.findLast((line) => line.includes('sign-in-ended'))!).time);
}

export async function signIn({ demo, desktop, foyer, start }: Stage): Promise<Row[]> {
  const answeredAt: number[] = [];
  const stopDelaying = demo.intercept(async (_request, proceed) => {
    const answer = await proceed();
    await pause(50);
    answeredAt.push(now());
    return answer;
  });

  async function timeFoyer(page: Page, dataDir: string) {
    const url = await desktop.catchUrl(() => page.evaluate(startSignIn));
    // Nobody logs in faster than this.
    await pause(1000);
    const { sentAt, answered } = await callBack(url);
    const shownAt = await page.evaluate(() => window.shownAt);
    await answered;
    // The profile and the picture are still on their way, and must not slow the next side.
    await pause(300);
    const storedAt = lastStoredAt(dataDir);
    const trips = answeredAt.filter((at) => at > sentAt && at < storedAt).length;
    return { shown: shownAt - sentAt, stored: storedAt - sentAt, trips };
  }

  async function timeFirst() {
    const app = foyer();
    const running = start(app);
    const sample = await timeFoyer(await running.page(), app.dataDir);
    await running.stop();
    return sample;
  }

  // The libraries stay loaded from one round to the next, and so does this app.
  const kept = foyer();
  const running = start(kept);
  const page = await running.page();
  const [first, later, ...others] = await interleave(15, [
    timeFirst,
    () => timeFoyer(page, kept.dataDir),
    async () => ({ shown: await appAuth(demo) }),
    async () => ({ shown: await oidcPlugin(demo) }),
  ]);
  await running.stop();
  stopDelaying();

  const [faster, slower] = ['`@openid/appauth`', '`@mongodb-js/oidc-plugin`']
    .map((name, index) => ({ name, samples: others[index]!.map(({ shown }) => shown) }))
    .toSorted((a, b) => median(a.samples) - median(b.samples));
  const libraries = `${faster!.name}, callback to tokens (${slower!.name}: ${median(slower!.samples).toFixed(1)} ms)`;
  const timed = { unit: 'ms', beside: 'The same', theirs: faster!.samples };
  return [
    {
      ...timed,
      measure: 'Loopback callback to a stored account on screen, first sign-in since the start',
      ours: first.map(({ shown }) => shown),
      beside: libraries,
      most: 1.5,
    },
    { ...timed, measure: 'Of that, to the account on disk', ours: first.map(({ stored }) => stored) },
    { ...timed, measure: 'A later sign-in, on screen', ours: later.map(({ shown }) => shown), most: 1.5 },
    { ...timed, measure: 'Of that, to the account on disk', ours: later.map(({ stored }) => stored) },
    {
      measure: 'Provider answers that a first sign-in waits for',
      unit: 'trips',
      ours: first.map(({ trips }) => trips),
      beside: 'The code exchange alone',
      theirs: [1],
      most: 1,
    },
  ];
}
