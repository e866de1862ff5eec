import { randomUUID } from 'node:crypto';
import { test as base } from '../support/fixtures.ts';
import { startGuest, type Guest } from './guest-app.ts';

export { expect, waitFor } from '../support/fixtures.ts';

interface Start {
  /** These are laid over the demo's entry. */
  entry?: object;
  dataDir?: string;
  args?: string[];
  lock?: boolean;
  staysOpen?: boolean;
}

export const test = base.extend<{ guest: (start?: Start) => Promise<Guest> }>({
  guest: async ({ desktop, demo }, provide) => {
    const started: Guest[] = [];
    await provide(async ({ entry, dataDir = desktop.folder(randomUUID()), args, ...settings } = {}) => {
      const options = { providers: [{ ...demo.entry, ...entry }] };
      started.unshift(await startGuest(desktop, { options, ...settings }, dataDir, args));
      return started[0];
    });
    for (const app of started) await app.kill();
  },
});
