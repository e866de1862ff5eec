// The usual mistakes, made in the packaged app against a real server. Each is put right by doing what the
// window says, and nothing else.
import type { Page } from '@playwright/test';
import { freePort } from '../../electron/testing/provider-client.ts';
import type { SystemBrowser } from '../support/browser.ts';
import { expect, test, type App } from '../support/fixtures.ts';
import { controls } from '../window/controls.ts';
import { get } from './steps.ts';

interface Client {
  clientId: string;
  clientSecret?: string;
}

export interface Server {
  browser: SystemBrowser;
  entry(clientId: string): { id: string; name: string; scopes: string[] };
  redirectUri: string;
  /** An API address that needs a token. */
  path: string;
  register(redirectUri: string, confidential?: boolean): Promise<Client>;
  setRedirect(client: Client, redirectUri: string): Promise<unknown>;
  withdraw(client: Client): Promise<unknown>;
  remove(client: Client): Promise<unknown>;
  /** Logs in on the server's page, and gives the button that consents. */
  logIn(page: Page): Promise<ReturnType<Page['locator']>>;
}

/** Acts as the person at the window and the browser. */
export function personAt(app: App, server: Server) {
  const { button, heading, confirm } = controls(() => app);
  const banner = (words: string | RegExp) => app.page.locator('.banner').filter({ hasText: words });
  const picture = (name: string) =>
    process.env.FOYER_E2E_PICTURES &&
    app.page.screenshot({ path: `${process.env.FOYER_E2E_PICTURES}/${server.entry('').id}-${name}.png` });

  return {
    button,
    confirm,

    async reads(words: string | RegExp, name: string) {
      await expect(banner(words)).toBeVisible();
      await picture(name);
    },

    /** Goes through whichever of the server's pages the action leads to, in a browser that is logged out. */
    async browse(action: () => Promise<unknown>) {
      await server.browser.reset();
      const page = await server.browser.catchPage(action);
      const consent = await server.logIn(page);
      await consent.or(page.getByText(/(go back to|Go on from) Foyer/)).waitFor();
      if (await consent.isVisible()) await consent.click({ noWaitAfter: true });
    },

    async typeSecret(secret: string, action: () => Promise<unknown>) {
      const [prompt] = await Promise.all([app.page.context().waitForEvent('page'), action()]);
      await prompt.getByLabel('Client secret').fill(secret);
      await app.desktop.typeInto(await app.desktop.window('needs a client secret'), '', 'Return');
    },

    /** The button leads to the field, so the new value goes wherever the focus is. */
    async change(label: string, value: string) {
      await button(`Change “${label}”`).click();
      const field = app.page.getByRole('textbox', { name: label, exact: true });
      await expect(field).toBeFocused();
      await picture('field');
      await field.fill(value);
      await button('Save').click();
      await confirm();
      await expect(heading('Providers')).toBeVisible();
    },

    /** Goes as far as the server's page about the redirect URI, and waits for the window's advice. */
    async getStuck(action: () => Promise<unknown>) {
      await server.browser.reset();
      await app.page.clock.install();
      const page = await server.browser.catchPage(action);
      await server.logIn(page);
      await page
        .getByText(/redirect URI/i)
        .first()
        .waitFor();
      await app.page.clock.fastForward(20_000);
      await expect(app.page.getByText('exactly this redirect URI')).toBeVisible();
      await picture('stuck');
    },

    shownUri: async () => (await app.page.getByText(/^\S+\/oauth\/callback\/\w+$/).textContent())!,

    async call() {
      const [account] = (await app.state()).accounts;
      return get(app, account.id, server.path);
    },

    async isBackIn() {
      await app.until(({ pending, lastSignIn }) => !pending && lastSignIn?.ok);
      expect(await this.call()).toMatchObject({ status: 200 });
      await expect(app.page.locator('.banner:is(.error, .warning)')).toHaveCount(0);
    },
  };
}

export function testUsualMistakes(current: () => Server): void {
  async function start(launch, client: Client, changes = {}) {
    const entry = { ...current().entry(client.clientId), ...changes };
    const person = personAt(await launch({ providers: [entry], packaged: true }), current());
    return { person, signIn: () => person.button(`Sign in to ${entry.name}`).click() };
  }

  test('a missing secret, and then a mistyped one', async ({ launch }) => {
    const server = current();
    // Gitea takes any port only from a public client.
    const redirect = `http://127.0.0.1:${await freePort()}/callback`;
    const client = await server.register(redirect, true);
    const { person, signIn } = await start(launch, client, { redirect });
    const enter = () => person.button('Enter the secret').click();
    await person.browse(signIn);
    await person.reads('“Client secret”', 'no-secret');
    await person.browse(() => person.typeSecret('mistyped', () => enter().then(person.confirm)));
    await person.reads('Enter the client secret again', 'wrong-secret');
    await person.browse(() => person.typeSecret(client.clientSecret!, enter));
    await person.isBackIn();
  });

  test('a wrong redirect URI', async ({ launch }) => {
    const server = current();
    const client = await server.register('http://127.0.0.1/elsewhere');
    const { person, signIn } = await start(launch, client);
    await person.getStuck(signIn);
    await server.setRedirect(client, await person.shownUri());
    await person.browse(() => person.button('Open the browser again').click());
    await person.isBackIn();
  });

  test('a withdrawn grant, and then a deleted client', async ({ launch }) => {
    const server = current();
    const client = await server.register(server.redirectUri);
    const { person, signIn } = await start(launch, client);
    await person.browse(signIn);
    await person.isBackIn();

    await server.withdraw(client);
    await expect.poll(() => person.call()).toMatchObject({ code: 'sign_in_required' });
    await person.reads('has ended this session. Sign in again.', 'withdrawn');
    const signInAgain = () => person.button('Sign in again').first().click();
    await person.browse(signInAgain);
    await person.isBackIn();

    await server.remove(client);
    await expect.poll(() => person.call()).toMatchObject({ field: 'clientId' });
    await person.reads(/the client still exists at the provider\. Then sign in again/, 'deleted');
    await person.change('Client ID', (await server.register(server.redirectUri)).clientId);
    await person.button(/Needs sign-in/).click();
    await person.browse(signInAgain);
    await person.isBackIn();
  });
}
