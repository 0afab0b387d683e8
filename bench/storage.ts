// What keeping runs costs, measured in the studio's own page.
import { figure, median } from '../src/benchmark/figures.ts';
import { CNN, inStudio, openDraft, press, seedRuns } from './studio.ts';

/** A checkpoint every 10 s is lost in the noise of a run, so they are taken far more often and the cost is scaled. */
const [STEPS, EVERY_STEPS, REGULAR_MS] = [600, 10, 10_000];

/** The last one is the newest, and so the one that opens. */
const HISTORY = [...new Array<number>(199).fill(4690), 1_000_000];

function msPerStep(policy: string): Promise<number> {
  const hooks = `createCkpt: () => (${policy}), atStep: { ${STEPS}: ({ stop }) => stop() },`;
  return inStudio(async (page) => {
    await openDraft(page, CNN.replace('defineHooks({', `$& ${hooks}`), { device: 'cpu' });
    await press(page, 'Run', 'Stopped');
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

interface Opening {
  /** From the start of a page load until the runs are listed and the newest one's loss is drawn. */
  load: number;
  /** From a click on that run, in a studio that shows another, until its loss is drawn. */
  click: number;
}

/** Runs in the page. It notes when the loss is first drawn, and anew after each click on a run. */
const WATCH_DRAWING = `
  let [since, before] = [0, undefined];
  const curve = () => document.querySelector('figure[aria-label=Loss] .smoothed path')?.getAttribute('d');
  addEventListener('click', ({ timeStamp }) => {
    [since, before] = [timeStamp, curve()];
    delete document.body.dataset.drawnAfter;
  }, true);
  new MutationObserver(() => {
    if (since === undefined || !curve() || curve() === before) return;
    const start = since;
    since = undefined;
    requestAnimationFrame(() => setTimeout(() => (document.body.dataset.drawnAfter = performance.now() - start)));
  }).observe(document, { childList: true, subtree: true, attributes: true });`;

async function msToOpen(lengths: number[], rounds: number): Promise<Opening> {
  return inStudio(async (page) => {
    await seedRuns(page, lengths);
    await page.addInitScript(WATCH_DRAWING);
    const drawn = async (): Promise<number> =>
      Number(await page.locator('body[data-drawn-after]').getAttribute('data-drawn-after'));
    const choose = (index: number): Promise<number> => page.locator('.run-choice').nth(index).click().then(drawn);
    const [studio, all] = [page.url(), [] as Opening[]];
    for (let round = 0; round < rounds; round++) {
      // The page before must be gone, with its editor's workers, or their end is timed too.
      await page.goto('about:blank');
      await page.waitForTimeout(2000);
      await page.goto(studio);
      const load = await drawn();
      await page.locator('.view-lines').waitFor();
      await page.waitForTimeout(3000);
      await choose(1);
      all.push({ load, click: await choose(0) });
    }
    return { load: median(all.map(({ load }) => load)), click: median(all.map(({ click }) => click)) };
  });
}

export async function storageReport(rounds: number): Promise<string> {
  const cost = await checkpointCost(rounds);
  const [short, long] = [await msToOpen(HISTORY.slice(0, 2), rounds), await msToOpen(HISTORY, rounds)];
  const both = (what: keyof Opening): string =>
    `${figure(long[what])} ms (${figure(short[what])} ms with two short runs)`;
  return `${cost}\nAmong ${HISTORY.length} runs, one of a million steps is drawn ${both('click')} after a click, and ${both('load')} after the page begins to load.`;
}
