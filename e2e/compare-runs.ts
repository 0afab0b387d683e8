// Runs with known values, written to the database as docs/storage.md describes it.
import { expect } from '@playwright/test';
import { DEFAULT_SETTINGS } from '../src/loop/settings.ts';
import { hookFile } from './cli-hooks.ts';
import type { Studio } from './studio-page.ts';

export const version = (settings = {}, hooks = {}) => ({
  source: hookFile(hooks),
  overrides: settings,
  settings: { ...DEFAULT_SETTINGS, ...settings },
});

export const ALL_KEPT = { kept: ['dense/kernel'], fresh: [], dropped: [], optimizerReset: false };

/** It validates at every 100th step, with twice that step's loss, and has a grid at each of `grids`. */
export function storedRun(
  number: number,
  { steps = 400, loss = (step) => 100 / (step + 40), grids = [], ...record } = {},
) {
  const losses = Array.from({ length: steps }, (_, index) => loss(index + 1));
  const validations = losses.flatMap((value, index) =>
    (index + 1) % 100 ? [] : [{ step: index + 1, epoch: 1, loss: 2 * value, accuracy: 1 - value / 2, examples: 4 }],
  );
  const fixed = { id: `run-${number}`, number, file: 'seeded', createdAt: number, status: 'finished', hasSeries: true };
  const place = { step: steps, epoch: 1, totalSteps: steps, validation: validations.at(-1) };
  const start = { device: { name: 'cpu', detail: '2 threads' }, parameters: 4 };
  return { record: { ...fixed, ...place, ...start, ...version(), ...record }, losses, validations, grids };
}

/** Stores them, and opens the studio again. */
export async function store(studio: Studio, runs: ReturnType<typeof storedRun>[]) {
  await studio.page.evaluate(async (json) => {
    const opening = indexedDB.open('lockstep');
    await new Promise((resolve) => (opening.onsuccess = resolve));
    const transaction = opening.result.transaction(['runs', 'metrics', 'validations', 'grids'], 'readwrite');
    const put = (name, value, key?) => transaction.objectStore(name).put(value, key);
    for (const { record, losses, validations, grids } of JSON.parse(json)) {
      const column = (value) => Float64Array.from(losses, (loss) => value(loss ?? NaN));
      const columns = {
        epoch: column(() => 1),
        loss: column((loss) => loss),
        gradNorm: column(Math.sqrt),
        lr: column(() => record.settings.lr),
        accuracy: column((loss) => Math.exp(-loss)),
      };
      put('runs', record);
      put('metrics', { firstStep: 1, columns }, [record.id, 1]);
      for (const each of validations) put('validations', each, [record.id, each.step]);
      for (const step of grids) {
        const items = [{ example: 0, predicted: `guess ${step}`, truth: 'Bag' }];
        put('grids', { step, split: 'validation', items }, [record.id, step]);
      }
    }
    await new Promise((resolve) => (transaction.oncomplete = resolve));
    opening.result.close();
  }, JSON.stringify(runs));
  await studio.open();
  await expect(studio.page.locator('.results-name')).toBeVisible();
}
