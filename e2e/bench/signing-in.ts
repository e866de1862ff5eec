import { setTimeout as pause } from 'node:timers/promises';
import { interleave, median, type Row } from './compare.ts';
import { appAuth, callBack, oidcPlugin } from './libraries.ts';
import { now } from './processes.ts';
import type { Stage } from './stage.ts';

/** Runs in the page: notes when it holds the stored account, and when a frame with it has been drawn. */
function watchForAccount() {
  const now = () => performance.timeOrigin + performance.now();
  window.arrival = new Promise((resolve) => {
    window.foyer.onState(({ lastSignIn }) => {
      if (!lastSignIn) return;
      if (!document.querySelector('.identity')) throw new Error('The page has not drawn the account.');
      const storedAt = now();
      requestAnimationFrame(() => setTimeout(() => resolve({ storedAt, shownAt: now() })));
    });
  });
}

export async function signIn({ demo, desktop, foyer, start }: Stage): Promise<Row[]> {
  const answeredAt: number[] = [];
  const stopDelaying = demo.intercept(async (_request, proceed) => {
    const answer = await proceed();
    await pause(50);
    answeredAt.push(now());
    return answer;
  });

  // Each run is a new app's first sign-in, as a person's is.
  const trips: number[] = [];
  const stored: number[] = [];
  async function timeFoyer() {
    const running = start(foyer());
    const page = await running.page();
    await page.evaluate(watchForAccount);
    const url = await desktop.catchUrl(() =>
      page.evaluate(() => void window.foyer.signIn({ providerId: 'demo' })),
    );
    // Nobody logs in faster than this.
    await pause(1000);
    const { sentAt, answered } = await callBack(url);
    const { storedAt, shownAt } = await page.evaluate(() => window.arrival);
    await answered;
    await running.stop();
    stored.push(storedAt - sentAt);
    trips.push(answeredAt.filter((at) => at > sentAt && at < shownAt).length);
    return shownAt - sentAt;
  }

  const [ours, ...others] = await interleave(15, [timeFoyer, () => appAuth(demo), () => oidcPlugin(demo)]);
  stopDelaying();
  const [faster, slower] = ['`@openid/appauth`', '`@mongodb-js/oidc-plugin`']
    .map((name, index) => ({ name, samples: others[index]! }))
    .toSorted((a, b) => median(a.samples) - median(b.samples));
  const beside = `${faster!.name}, callback to tokens (${slower!.name}: ${median(slower!.samples).toFixed(1)} ms)`;
  const theirs = faster!.samples;
  return [
    {
      measure: 'Loopback callback to a stored account on screen',
      unit: 'ms',
      ours,
      beside,
      theirs,
      most: 1.5,
    },
    {
      measure: 'The same, to the account in the page, not yet painted',
      unit: 'ms',
      ours: stored.slice(1),
      beside: 'The same',
      theirs,
    },
    {
      measure: 'Provider answers in that time',
      unit: 'trips',
      ours: trips.slice(1),
      beside: 'The code exchange alone',
      theirs: [1],
      most: 1,
    },
  ];
}
