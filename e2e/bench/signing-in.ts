import { setTimeout as pause } from 'node:timers/promises';
import { interleave, median, type Row } from './compare.ts';
import { appAuth, callBack, oidcPlugin } from './libraries.ts';
import { now } from './processes.ts';
import type { Stage } from './stage.ts';

/** Runs in the page: notes when the first frame that holds an account has been drawn. */
function watchForAccount() {
  window.shownAt = new Promise((resolve) => {
    new MutationObserver((_changes, observer) => {
      if (!document.querySelector('.identity')) return;
      observer.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve(performance.timeOrigin + performance.now())));
    }).observe(document.body, { childList: true, subtree: true });
  });
}

export async function signIn({ demo, desktop, foyer }: Stage): Promise<Row[]> {
  const answeredAt: number[] = [];
  const stopDelaying = demo.intercept(async (_request, proceed) => {
    const answer = await proceed();
    await pause(50);
    answeredAt.push(now());
    return answer;
  });

  // Each run is a new app's first sign-in, as a person's is.
  const trips: number[] = [];
  async function timeFoyer() {
    const app = await foyer().start();
    await app.page.evaluate(watchForAccount);
    const url = await desktop.catchUrl(() =>
      app.page.getByRole('button', { name: 'Sign in to Demo' }).click(),
    );
    const { sentAt, answered } = await callBack(url);
    const shownAt = await app.page.evaluate(() => window.shownAt);
    await answered;
    await app.quit();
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
      measure: 'Provider answers in that time',
      unit: 'trips',
      ours: trips.slice(1),
      beside: 'The code exchange alone',
      theirs: [1],
      most: 1,
    },
  ];
}
