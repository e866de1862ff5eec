import { cpSync, readFileSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { visit } from '../demo/testing/user-agent.ts';
import { type App, type Desktop, expect, test } from './support/fixtures.ts';
import { button, heading } from './support/window.ts';

const type = 'x-scheme-handler/com.example.foyer';
const defaults = (desktop: Desktop) =>
  readFileSync(join(desktop.home, '.config/mimeapps.list'), 'utf8').trim().split('\n');

async function signInByLink(app: App) {
  const { url } = await visit(await app.desktop.catchUrl(() => button(app, 'Sign in to Demo').click()));
  app.desktop.open(url);
  await expect(heading(app, 'Alice Moreau')).toBeVisible();
}

// xdg-open leaves the entry to gio under GNOME, and reads it by itself, less well, on the others.
for (const name of ['GNOME', 'sway']) {
  test(`registers its scheme and nothing else, from a path with a space (${name})`, async ({
    launch,
    newDesktop,
  }) => {
    const desktop = await newDesktop({ name });
    const before = defaults(desktop);
    const bundle = desktop.folder('My Apps/Foyer 100%');
    cpSync(process.env.FOYER_E2E_BUNDLE!, bundle, { recursive: true });
    const app = await launch({ desktop, bundle, dataDir: desktop.folder("Alice's $data"), inspect: false });
    await signInByLink(app);

    const after = defaults(desktop);
    expect(after.filter((line) => !line.startsWith(`${type}=`))).toEqual(before);
    expect(after).toHaveLength(before.length + 1);
    const entry = await desktop.run('xdg-mime', 'query', 'default', type);
    await desktop.run('desktop-file-validate', join(desktop.home, '.local/share/applications', entry));
    expect(await desktop.run('xdg-mime', 'query', 'default', 'text/html')).toBe('browser.desktop');
  });
}

test('registers again after its folder was moved', async ({ launch, desktop }) => {
  const [first, second] = [desktop.folder('first place'), join(desktop.home, 'second place')];
  cpSync(process.env.FOYER_E2E_BUNDLE!, first, { recursive: true });
  const app = await launch({ bundle: first, inspect: false });
  await desktop.catchUrl(() => button(app, 'Sign in to Demo').click());
  await app.call('cancelSignIn');
  await app.quit();
  renameSync(first, second);
  await signInByLink(await launch({ bundle: second, dataDir: app.dataDir, inspect: false }));
});

test('leaves another program’s handler in place, and says so', async ({ launch, newDesktop }) => {
  const desktop = await newDesktop();
  desktop.write(
    '.local/share/applications/other.desktop',
    '[Desktop Entry]\nType=Application\nName=Other\nExec=/bin/true %u\n',
  );
  await desktop.run('xdg-mime', 'default', 'other.desktop', type);
  const before = defaults(desktop);
  const app = await launch({ desktop, inspect: false });
  await button(app, 'Sign in to Demo').click();
  await expect(app.page.getByText('other.desktop')).toBeVisible();
  expect(defaults(desktop)).toEqual(before);
});
