// Runs the tilings as WGSL, on whichever adapter the browser has.
import { expect, test } from '@playwright/test';
import { sourceWorker } from './source-worker.ts';

const inWorker = sourceWorker('tilings.worker.ts');

test.setTimeout(300_000);

test('each tiling for hardware gives the bits of the register tile', async ({ page }) => {
  const { found, subgroups } = await inWorker(page, 'bits');
  expect(found.filter(([, wrong]) => wrong > 0)).toEqual([]);
  expect(new Set(found.map(([name]) => name)).size).toBe(subgroups ? 8 : 6);
});

test("so do the software adapter's quads", async ({ page }) => {
  const found = await inWorker(page, 'quads');
  test.skip(!found, 'This adapter has no subgroups.');
  expect(found).toEqual(Array(4).fill(['quads', 0]));
});

test('a swap among steps that are under way changes no bit, and the next worker starts on the winner', async ({
  page,
}) => {
  const swapped = await inWorker(page, 'train');
  expect(swapped.events.slice(0, 2)).toEqual(['compile first', 'run first']);
  expect(swapped.events.at(-1)).toBe('run chosen');
  const remembered = await inWorker(page, 'train', swapped.steps);
  expect([...new Set(remembered.events)]).toEqual(['compile chosen', 'run chosen']);
  expect(remembered.bits).toEqual(swapped.bits);
  expect(new Set(swapped.bits).size).toBeGreaterThan(1000);
});
