import { join } from 'node:path';
import { expect, test } from './support/fixtures.ts';
import { readIfThere } from './support/wait.ts';
import { button } from './support/window.ts';

test('the Help menu opens the docs, the log, the licences and About', async ({ launch, newDesktop }) => {
  const desktop = await newDesktop({ keyring: 'none' });
  const shown = join(desktop.home, 'shown');
  const viewer = desktop.write('viewer', `#!/bin/sh\ncat "$1" >> '${shown}'\n`, 0o700);
  desktop.write(
    '.local/share/applications/viewer.desktop',
    `[Desktop Entry]\nType=Application\nName=Viewer\nExec=${viewer} %f\nMimeType=text/plain;text/x-log;\n`,
  );
  await desktop.run('xdg-mime', 'default', 'viewer.desktop', 'text/plain', 'text/x-log');
  const app = await launch({ desktop });
  const choose = (wanted) =>
    app.electron.evaluate(({ Menu }, label) => {
      const help = Menu.getApplicationMenu().items.find(({ role }) => role === 'help');
      help.submenu.items.find((item) => item.label === label).click();
    }, wanted);

  await choose('Open log');
  await expect.poll(() => readIfThere(shown)).toContain('"event":"start"');
  await choose('Third-party licences');
  await expect.poll(() => readIfThere(shown)).toMatch(/^oauth4webapi \S+ \(MIT\)$/m);
  const manual = new URL(await desktop.catchUrl(() => choose('Documentation')), 'file:///');
  const html = readIfThere(decodeURIComponent(manual.pathname));
  expect(html).toContain('<a href="#docs/guides/providers.md">');
  const firstStep = html.slice(0, html.indexOf('</p>', html.indexOf('<h2')));
  expect(firstStep).not.toContain('npm');
  await expect(button(app, /<strong>(.*?)</.exec(firstStep)[1])).toBeVisible();
  await choose('About Foyer');
  expect(await desktop.window('^About Foyer$')).toBeTruthy();
});
