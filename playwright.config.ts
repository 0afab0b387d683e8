import { defineConfig } from '@playwright/test';
import { launchOptions } from './src/cli/browser.ts';

// Each run has a port and a folder of its own, so that two can share a checkout. Playwright's workers read this file
// again, and inherit both through the environment.
process.env.LOCKSTEP_TEST_RUN ??= String(process.pid);

/**
 * `npm test` has most of the studio, and the basics of the command line and the devices. `npm run test:long` has the rest, and
 * all that is done a second time on the software adapter, which is slow.
 */
const BASICS = /\b(cli|devices|compare)\.spec|\b(studio-(?!storage|accessibility|sweep)[\w-]+|step)\.spec(?!.*webgpu)/;

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  outputDir: `test-results/${process.env.LOCKSTEP_TEST_RUN}`,
  workers: 2,
  projects: [
    { name: 'main', grep: BASICS },
    // These train for long, kill processes and watch idle threads, so they have the machine to themselves.
    { name: 'long', grepInvert: BASICS, workers: 1 },
  ],
  timeout: 120_000,
  expect: { timeout: 20_000 },
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  webServer: {
    command: 'node dist/cli/main.js --port 0',
    wait: { stdout: /(?<lockstep_test_url>http:\S+)\s/ },
    stderr: 'pipe',
  },
  use: {
    baseURL: process.env.LOCKSTEP_TEST_URL,
    viewport: { width: 1440, height: 900 },
    launchOptions: launchOptions(),
    // It would copy the whole site for every test. Those of offline use allow it.
    serviceWorkers: 'block',
    screenshot: 'only-on-failure',
  },
});
