import { defineConfig } from '@playwright/test';

// These checks install other people's starter apps from npm, so they are apart from the usual end-to-end tests.
export default defineConfig({
  testMatch: '*.check.ts',
  globalSetup: './global-setup.ts',
  outputDir: '../../test-results/starters',
  fullyParallel: true,
  workers: 2,
  timeout: 600_000,
  expect: { timeout: 30_000 },
  forbidOnly: true,
  reporter: 'list',
});
