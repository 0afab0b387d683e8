// Lends the built studio, in a browser of its own.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { chromium, type Page } from 'playwright-core';
import { build } from 'rolldown';
import { launchOptions } from '../src/cli/browser.ts';
import { BUILT_SITE, serveFolder } from '../src/cli/server.ts';
import type { Settings } from '../src/worker/protocol.ts';

export const CNN = readFileSync(join(import.meta.dirname, '../src/recipes/fashion-cnn.ts'), 'utf8');

/** The profile is on disk, since a private one keeps its database in memory. */
export async function inStudio<T>(work: (page: Page) => Promise<T>): Promise<T> {
  const server = await serveFolder(BUILT_SITE, 0);
  const profile = mkdtempSync(join(tmpdir(), 'lockstep-bench-'));
  const context = await chromium.launchPersistentContext(profile, { ...launchOptions(), serviceWorkers: 'block' });
  try {
    const [page] = context.pages();
    page.setDefaultTimeout(300_000);
    await page.goto(server.url);
    return await work(page);
  } finally {
    await context.close();
    server.close();
    rmSync(profile, { recursive: true, maxRetries: 5 });
  }
}

/** Puts hooks into the editor, and settings into the form. */
export async function openDraft(page: Page, source: string, overrides: Partial<Settings>): Promise<void> {
  const draft = JSON.stringify({ source, overrides });
  await page.evaluate((text) => localStorage.setItem('lockstep.draft.fashion-cnn', text), draft);
  await page.reload();
  await page.locator('.view-lines').waitFor();
}

/** Presses a button, and waits until the run has come to `status`. */
export async function press(page: Page, name: string, status: string): Promise<void> {
  await page.getByRole('button', { name, exact: true }).click();
  await page.getByRole('region', { name: 'Progress' }).getByText(status).waitFor();
}

/** Stores a finished run of the CNN for each of these numbers of steps. */
export async function seedRuns(page: Page, lengths: number[]): Promise<void> {
  const { output } = await build({
    input: join(import.meta.dirname, 'storage-seed.ts'),
    write: false,
    output: { format: 'iife' },
  });
  await page.addScriptTag({ content: output[0].code });
  await page.evaluate(([source, all]) => window.seedRuns(source, all), [CNN, lengths] as const);
}
