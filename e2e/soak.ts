// Kills the real app again and again while it refreshes: node e2e/soak.ts [--kills=100] [--seed=1]
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startDemo } from '../demo/server.ts';
import { App } from './support/app.ts';
import { Desktop } from './support/desktop.ts';
import buildForRun from './support/global-setup.ts';
import { quickSignIn } from './support/sign-in.ts';
import { waitFor } from './support/wait.ts';

const { values } = parseArgs({
  options: { kills: { type: 'string', default: '100' }, seed: { type: 'string', default: '1' } },
});
const kills = Number(values.kills);
if (!Number.isInteger(kills) || kills < 1 || kills > 1000) {
  console.error('--kills takes a whole number from 1 to 1000.');
  process.exit(1);
}

/** Spans several refreshes, so that a kill is as likely at one point of a refresh as at another. */
const LONGEST_DELAY = 150;
const delayOf = (round: number) =>
  (createHash('sha256').update(`${values.seed} ${round}`).digest().readUInt16BE() / 0x10000) * LONGEST_DELAY;

const removeBundle = await buildForRun();
const demo = await startDemo();
const desktop = await Desktop.start();

// The API takes each access token once, so that every call needs a refresh.
const usedAccessTokens = new Set<string>();
let newestAccessToken = '';
let underWay = 0;
// From the provider's answer to the first use of its token, which is after the write.
const exposures = { first: [] as number[], later: [] as number[] };
let rotatedAt: number | undefined;
let justStarted = false;
demo.intercept(async ({ server, headers, url, form }, proceed) => {
  if (server === 'api') usedAccessTokens.add(headers.authorization?.split(' ')[1] ?? '');
  if (server === 'api' && rotatedAt !== undefined) {
    exposures[justStarted ? 'first' : 'later'].push(performance.now() - rotatedAt);
    [rotatedAt, justStarted] = [undefined, false];
  }
  underWay++;
  const answer = await proceed().finally(() => underWay--);
  if (answer.status === 200 && server === 'api') demo.expireAccessTokens();
  if (answer.status === 200 && url.pathname === '/token') {
    newestAccessToken = (answer.body as { access_token: string }).access_token;
    if (form.has('refresh_token')) rotatedAt = performance.now();
  }
  return answer;
});

const median = (times: number[]) =>
  `${times.toSorted((a, b) => a - b)[times.length >> 1]?.toFixed(0) ?? '?'} ms`;
const counts = { kept: 0, keptBeforeUse: 0, lost: 0 };
try {
  const app = await new App(desktop, { providers: [demo.entry], inspect: false }).start();
  const accountId = await quickSignIn(app);

  for (let round = 1; round <= kills; round++) {
    const before = demo.tokenRequests('refresh_token').length;
    await app.page.evaluate((id) => {
      const call = () => void window.foyer.request({ accountId: id, url: 'me' }).then(call);
      call();
    }, accountId);
    await waitFor('refreshes to begin', () => demo.tokenRequests('refresh_token').length > before + 1);
    await pause(delayOf(round));
    await app.kill();

    await app.start();
    await waitFor('the provider to finish what it was sent', () => underWay === 0);
    [rotatedAt, justStarted] = [undefined, true];
    const rotation = demo.tokenRequests('refresh_token').at(-1)!;
    const newTokenWasUsed = usedAccessTokens.has(newestAccessToken);
    const { storage, notices, accounts } = await app.state();
    assert.deepEqual(
      { storage, notices, accounts: accounts.map(({ id, status }) => [id, status]) },
      { storage: 'keyring', notices: [], accounts: [[accountId, 'active']] },
      `After kill ${round} the vault did not open whole.`,
    );

    demo.expireAccessTokens();
    const result = await app.call('request', { accountId, url: 'me' });
    if (result.ok) {
      assert.equal(result.value.status, 200);
      counts.kept++;
      if (!newTokenWasUsed) counts.keptBeforeUse++;
    } else {
      // The one loss allowed: the vault is a single rotation behind, and the app never acted on that rotation.
      assert.equal(result.error.code, 'sign_in_required', result.error.message);
      assert.ok(
        !newTokenWasUsed,
        `Kill ${round}: an access token was used before its refresh token was on disk.`,
      );
      const presented = demo.tokenRequests('refresh_token').at(-1)!.form.get('refresh_token');
      assert.ok(
        presented === rotation.form.get('refresh_token'),
        `Kill ${round}: the vault was more than one rotation behind.`,
      );
      counts.lost++;
      justStarted = false;
      await quickSignIn(app, { accountId });
    }
    if (round % 10 === 0) console.error(`${round} of ${kills} kills`);
  }

  console.log(`${kills} kills during ${demo.tokenRequests('refresh_token').length} back-to-back refreshes (seed ${values.seed})
The vault opened whole: ${kills}
Still signed in: ${counts.kept} (${counts.keptBeforeUse} of them killed after the write and before the new token was used)
Needed a new sign-in, killed between the provider's rotation and the write: ${counts.lost}
Needed a new sign-in for any other reason: 0
From rotation to the new token's first use, median: ${median(exposures.later)} (${median(exposures.first)} for the first refresh after a start)`);
} finally {
  await desktop.stop();
  await demo.close();
  await removeBundle();
}
