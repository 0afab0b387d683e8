// How long the page's thread is held up while long runs are compared and another trains.
import type { Page } from 'playwright-core';
import { CNN, inStudio, openDraft, press, seedRuns } from './studio.ts';

const [RUNS, STEPS] = [5, 100_000];
/** Long enough for a validation and two checkpoints. */
const WATCH_MS = 20_000;
/** The browser reports each task that takes longer than this by the clock. */
const LONG_MS = 50;

async function compareAll(page: Page): Promise<void> {
  await page.getByRole('tab', { name: 'Compare' }).click();
  await page.getByRole('button', { name: 'Choose runs' }).click();
  await page.getByRole('button', { name: `Add all ${RUNS + 1}` }).click();
  await page.keyboard.press('Escape');
  await page.getByRole('figure', { name: 'Loss' }).locator('.trace').nth(RUNS).waitFor();
}

/** What a person does with the charts: points, zooms, and changes the axes and the smoothing. */
async function useCharts(page: Page): Promise<void> {
  const { x, y, width, height } = (await page.locator('.plot-area').first().boundingBox())!;
  const moveTo = (share: number): Promise<void> => page.mouse.move(x + share * width, y + height / 2, { steps: 20 });
  const click = (name: string): Promise<void> => page.getByRole('button', { name, exact: true }).click();
  await moveTo(0.9);
  await page.mouse.down();
  await moveTo(0.01);
  await page.mouse.up();
  await moveTo(0.5);
  for (const name of ['Log scale for Loss', 'Zoom Loss out', 'epoch', 'step']) await click(name);
  for (const level of ['0', '10', '5']) await page.getByLabel('Smoothing').fill(level);
}

type LongTasks = Record<'opening' | 'watching' | 'using', number[]>;

function longTasks(): Promise<LongTasks> {
  return inStudio(async (page) => {
    await seedRuns(page, new Array<number>(RUNS).fill(STEPS));
    await openDraft(page, CNN, { device: 'cpu', epochs: 100 });
    await press(page, 'Run', 'Training');
    await page.evaluate(`globalThis.tasks = [];
      new PerformanceObserver((list) => tasks.push(...list.getEntries().map(({ duration }) => duration))).observe({ type: 'longtask' })`);
    async function during(work: Promise<unknown>): Promise<number[]> {
      await work;
      await page.waitForTimeout(500);
      return page.evaluate<number[]>('tasks.splice(0)');
    }
    const found = {
      opening: await during(compareAll(page)),
      watching: await during(page.waitForTimeout(WATCH_MS)),
      using: await during(useCharts(page)),
    };
    const stall = `setTimeout(() => { for (const end = performance.now() + ${2 * LONG_MS}; performance.now() < end; ); })`;
    if ((await during(page.evaluate(stall))).length === 0) throw new Error('The browser does not report long tasks.');
    return found;
  });
}

export async function chartsReport(rounds: number): Promise<string> {
  const all: LongTasks[] = [];
  for (let round = 0; round < rounds; round++) all.push(await longTasks());
  const listed = (phase: keyof LongTasks): string =>
    all.map((each) => each[phase].map((ms) => `${ms} ms`).join(' and ') || 'none').join('; ');
  return (
    `Tasks of over ${LONG_MS} ms on the page's thread, in each round, with ${RUNS} runs of ${STEPS.toLocaleString('en')} steps overlaid and one training.\n` +
    `While the tab opens and reads them: ${listed('opening')}.\n` +
    `In ${WATCH_MS / 1000} s of watching: ${listed('watching')}.\nWhile the charts are pointed at, zoomed and changed: ${listed('using')}.`
  );
}
