import { mkdir } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import type { Demo } from '../../demo/server.ts';
import { launchApp, type App } from './app.ts';
import { logIn, openBrowser } from './browser.ts';
import { Desktop } from './desktop.ts';
import { browserSignIn } from './sign-in.ts';
import { button, heading, sendRequest } from './window.ts';

export interface UnattendedRun {
  executable: string;
  /** The arguments leave out --providers and --user-data-dir. The run has its own, as its keyring does not outlive it. */
  args: string[];
  demo: Pick<Demo, 'issuer' | 'api' | 'entry'>;
  /** The picture of the window is written to this file. */
  screenshot: string;
  schemes?: string[];
  /** A team's window has controls that this run cannot know, so it is only read. */
  teamWindow?: boolean;
}

/** Nothing says when a team's window has loaded its data, so this waits for a second with no change, ten at most. */
async function settledText(app: App): Promise<string> {
  let text: string | undefined;
  for (let looks = 0; looks < 10; looks++) {
    const before = text;
    text = await app.page.locator('body').innerText();
    if (text === before) break;
    await pause(1000);
  }
  return text!;
}

/** Does what a person would do after `npm start`, on a virtual display, and prints what the window shows. */
export async function runUnattended({
  executable,
  args,
  demo,
  screenshot,
  schemes,
  teamWindow,
}: UnattendedRun): Promise<void> {
  const desktop = await Desktop.start();
  try {
    const browser = await openBrowser(desktop, { origins: [demo.issuer], schemes });
    const app = await launchApp(desktop, { executable, args, providers: [demo.entry] });

    console.log('Signing in through Chromium, with a password and a one-time code…');
    if (teamWindow) await browserSignIn(app, browser);
    else await logIn(await browser.catchPage(() => button(app, `Sign in to ${demo.entry.name}`).click()));
    const outcome = await app.until((state) => state.lastSignIn);
    if (!outcome.ok) throw new Error(`The sign-in failed: ${outcome.error.message}`);
    const { profile, grantedScopes } = await app.until((state) => state.accounts[0]);
    console.log(`\nSigned in as ${profile.name} <${profile.email}>\nScopes: ${grantedScopes.join(' ')}`);

    if (teamWindow) {
      console.log(`\nThe window shows:\n${await settledText(app)}`);
    } else {
      await heading(app, profile.name ?? profile.id).waitFor();
      const response = await sendRequest(app, 'me');
      await response.getByText('200 OK').first().waitFor();
      console.log(`\nGET ${demo.api}me: 200 OK\n${await response.locator('pre').first().innerText()}`);
    }

    for (const line of app.output.match(/^\[(window|main)] .*/gm) ?? []) console.error(line);

    await mkdir(dirname(screenshot), { recursive: true });
    await app.page.screenshot({ path: screenshot });
    console.log(`\nScreenshot: ${screenshot}`);
  } finally {
    await desktop.stop();
  }
}
