import { defineConfig } from '@playwright/test';

// These checks install and remove the app, so they are apart from the usual end-to-end tests.
export default defineConfig({
  // The installers' checks take turns, since they share the system's package manager. So do the others,
  // since each packs Foyer, which writes lib/ afresh.
  projects:
    process.platform === 'linux'
      ? [
          { name: 'installers', testMatch: ['linux.check.ts', 'update-deb.check.ts'], workers: 1 },
          {
            name: 'package',
            testMatch: ['command.check.ts', 'tutorial.check.ts', 'web-product.check.ts'],
            workers: 1,
          },
        ]
      : [
          {
            name: 'installers',
            testMatch: ['windows-mac.check.ts', 'update-windows-mac.check.ts'],
            workers: 1,
          },
        ],
  outputDir: '../../test-results/install',
  workers: 2,
  timeout: 600_000,
  expect: { timeout: 30_000 },
  forbidOnly: true,
  reporter: 'list',
});
