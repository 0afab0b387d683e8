// What keeping runs costs, measured in the studio's own page.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { inStudio } from './studio.ts';
import { figure, median } from './table.ts';

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

const CNN = readFileSync(path('../src/recipes/fashion-cnn.ts'), 'utf8');

/** A checkpoint every 10 s is lost in the noise of a run, so they are taken far more often and the cost is scaled. */
const [STEPS, EVERY_STEPS, REGULAR_MS] = [600, 10, 10_000];

/** The last one is the newest, and so the one that opens. */
const HISTORY = [...new Array<number>(199).fill(4690), 1_000_000];

function msPerStep(policy: string): Promise<number> {
  const hooks = `createCkpt: () => (${policy}), atStep: { ${STEPS}: ({ stop }) => stop() },`;
  const draft = JSON.stringify({ source: CNN.replace('defineHooks({', `$& ${hooks}`), overrides: { device: 'cpu' } });
  return inStudio(async (page) => {
    await page.evaluate((text) => localStorage.setItem('lockstep.draft.fashion-cnn', text), draft);
    await page.reload();
    await page.locator('.view-lines').waitFor();
    await page.getByRole('button', { name: 'Run', exact: true }).click();
    await page.getByRole('region', { name: 'Progress' }).getByText('Stopped').waitFor();
    return page.evaluate(
      () =>
        new Promise<number>((resolve) => {
          indexedDB.open('lockstep').onsuccess = function () {
            this.result.transaction('runs').objectStore('runs').getAll().onsuccess = function () {
              resolve(this.result[0].summary.msPerStep);
            };
          };
        }),
    );
  });
}

async function checkpointCost(rounds: number): Promise<string> {
  const policies = ['{ everySeconds: Infinity }', `{ everySteps: ${EVERY_STEPS} }`];
  const times = new Map(policies.map((policy) => [policy, [] as number[]]));
  for (let round = 0; round < rounds; round++) {
    for (const policy of round % 2 ? policies.toReversed() : policies) times.get(policy)!.push(await msPerStep(policy));
  }
  const [without, often] = [...times.values()].map(median);
  const each = (often - without) * EVERY_STEPS;
  return (
    `The CNN in the studio, on cpu: ${figure(without)} ms a step without checkpoints, and ${figure(often)} ms with one ` +
    `every ${EVERY_STEPS} steps.\nOne costs ${figure(each)} ms, so one every 10 s costs ${((100 * each) / REGULAR_MS).toFixed(2)}% of the time.`
  );
}

/** From the start of a page load until every run is listed and the newest one's loss is drawn. */
async function msToOpen(lengths: number[], rounds: number): Promise<number> {
  const { output } = await build({ input: path('storage-seed.ts'), write: false, output: { format: 'iife' } });
  return inStudio(async (page) => {
    await page.addScriptTag({ content: output[0].code });
    await page.evaluate(([source, all]) => window.seedRuns(source, all), [CNN, lengths] as const);
    await page.addInitScript(() => {
      const observer = new MutationObserver(() => {
        if (!document.querySelector('figure[aria-label=Loss] .smoothed path')) return;
        observer.disconnect();
        requestAnimationFrame(() => setTimeout(() => (document.body.dataset.drawnAt = String(performance.now()))));
      });
      observer.observe(document, { childList: true, subtree: true });
    });
    const times: number[] = [];
    for (let round = 0; round < rounds; round++) {
      await page.locator('.view-lines').waitFor();
      await page.waitForTimeout(2000);
      await page.reload();
      times.push(Number(await page.locator('body[data-drawn-at]').getAttribute('data-drawn-at')));
      await page.getByRole('region', { name: 'Runs' }).getByText(`#${lengths.length}`).first().waitFor();
    }
    return median(times);
  });
}

export async function storageReport(rounds: number): Promise<string> {
  const cost = await checkpointCost(rounds);
  const [short, long] = [await msToOpen(HISTORY.slice(0, 1), rounds), await msToOpen(HISTORY, rounds)];
  return (
    `${cost}\nThe page opens ${HISTORY.length} runs and draws one of a million steps in ${figure(long)} ms, ` +
    `which is ${(long / short).toFixed(2)} times what one short run takes.`
  );
}
