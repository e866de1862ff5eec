import { extractFile, listPackage } from '@electron/asar';
import { expect, test } from '@playwright/test';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { outputOf } from '../../build/programs.ts';
import { root } from '../../build/project.ts';
import { sandboxArgs } from '../../build/toolchain/electron-runtime.ts';
import { startDemo } from '../../demo/server.ts';
import { users } from '../../demo/users.ts';
import { Desktop, launchApp, logIn, openBrowser } from '../support/fixtures.ts';
import { userEnvironment } from './user-environment.ts';

const tutorial = readFileSync(join(root, 'docs/tutorials/build-your-product.md'), 'utf8');

/** Runs each command of the tutorial and saves each file. Gives what the commands printed. */
async function follow(start, demo) {
  const env = { ...userEnvironment(start), DISPLAY: '', WAYLAND_DISPLAY: '' };
  const printed = {};
  let cwd = start;
  // The text before a block of code ends with the name of the file that it goes into.
  for (const [, name, language, code] of tutorial.matchAll(/(?:`([^`\n]+)`:\n\n)?^```(\w+)\n(.*?)^```/gms)) {
    if (language === 'sh') {
      for (const line of code.trim().split('\n')) {
        // One architecture and format stand for all, since the others only take longer.
        const command = line === 'npm run package' ? `${line} -- --arch=${process.arch} --targets=deb` : line;
        if (line.startsWith('cd ')) cwd = join(cwd, line.slice(3));
        else printed[line] = await test.step(line, () => outputOf('sh', ['-c', command], { cwd, env }));
      }
    } else if (name === 'product.json') {
      const settings = JSON.parse(code);
      const { issuer, clientId, dpop } = demo.entry;
      Object.assign(settings.providers[0], { issuer, clientId, dpop, apis: [demo.api] });
      writeFileSync(
        join(cwd, name),
        JSON.stringify({ ...JSON.parse(readFileSync(join(cwd, name), 'utf8')), ...settings }),
      );
    } else writeFileSync(join(cwd, name), code);
  }
  return printed;
}

test('the tutorial leads from the tarball to a packaged product that signs in', async () => {
  test.setTimeout(1_200_000);
  const folder = mkdtempSync(join(tmpdir(), 'foyer-tutorial-'));
  const demo = await startDemo({ schemes: ['com.acme.desk'], providerIds: ['acme'] });
  const desktop = await Desktop.start();
  try {
    await outputOf('npm', ['pack', '--loglevel=error', `--pack-destination=${folder}`]);
    const printed = await follow(folder, demo);
    expect(printed['npm start']).toContain('Welcome.txt');
    expect(printed['npm test']).toContain('2 passed');

    const release = join(folder, 'acme-desk/release');
    const deb = join(
      release,
      readdirSync(release).find((name) => name.endsWith('.deb')),
    );
    const executable = join(
      release,
      readdirSync(release).find((name) => name.endsWith('-unpacked')),
      'acme-desk',
    );
    expect(await outputOf('dpkg-deb', ['--field', deb])).not.toMatch(/foyer/i);
    expect(await outputOf('dpkg-deb', ['--contents', deb])).not.toMatch(/foyer/i);

    await test.step("holds none of Foyer's screens, its name or development code", () => {
      const asar = join(dirname(executable), 'resources/app.asar');
      const code = listPackage(asar, { isPack: false })
        .filter((file) => /\.(c?js|html|json)$/.test(file))
        .map((file) => extractFile(asar, file.slice(1)).toString())
        .join('\n');
      expect(code).toContain('Who am I?');
      // Only the developer of an app that sets the library up wrongly can see these.
      const forDevelopers = /Foyer(: |'s preload| needs context isolation| does not update this app)/g;
      expect(
        code.replace(forDevelopers, '').match(/.{0,40}(\bFoyer\b|Path or URL|FOYER_DEV|jsxDEV).{0,40}/g),
      ).toBeNull();
      expect(code).not.toContain(folder);
    });

    const browser = await openBrowser(desktop, { origins: [demo.issuer], schemes: ['com.acme.desk'] });
    const { page } = await launchApp(desktop, { executable, args: sandboxArgs });
    await logIn(await browser.catchPage(() => page.getByRole('button', { name: 'Sign in to Acme' }).click()));
    await page.getByRole('button', { name: 'Who am I?' }).click();
    await expect(page.getByText(`Hello, ${users.alice.name}!`)).toBeVisible();
    await expect(page.getByText('Welcome.txt')).toBeVisible();
  } finally {
    await desktop.stop();
    await demo.close();
    rmSync(folder, { recursive: true, force: true });
  }
});
