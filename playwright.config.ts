import { defineConfig } from '@playwright/test';

// Workers read this file again, and must arrive at the folder that the runner chose.
process.env.FOYER_E2E_OUTPUT ??= `test-results/e2e-${process.pid}`;

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.e2e.ts',
  outputDir: process.env.FOYER_E2E_OUTPUT,
  globalSetup: './e2e/support/global-setup.ts',
  workers: 1,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
});
