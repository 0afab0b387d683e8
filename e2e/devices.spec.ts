// Holds the devices that need a browser to `reference`.
import { expect, test } from '@playwright/test';
import { sourceWorker } from './source-worker.ts';

const inWorker = sourceWorker('devices.worker.ts');

test.setTimeout(300_000);

for (const device of ['webgpu', 'webgpu with the tiles for hardware', 'cpu']) {
  test(`${device} agrees with reference and with PyTorch`, async ({ page }) => {
    const { cases, found } = await inWorker(page, 'compare', device);
    expect(found).toEqual([]);
    expect(cases).toBeGreaterThan(10);
  });
}

for (const device of ['webgpu', 'cpu']) {
  test(`${device} stores and loads float16 exactly, also where work items share a word`, async ({ page }) => {
    expect(await inWorker(page, 'halves', device)).toEqual([]);
  });
}

test('on webgpu, each collective and its gradient match plain arrays', async ({ page }) => {
  const errors = Object.entries(await inWorker(page, 'collectives'));
  expect(errors.length).toBeGreaterThan(10);
  expect(errors.filter(([, error]) => !(error < 1e-4))).toEqual([]);
});

test('the number of threads changes no bit', async ({ page }) => {
  const [one, ...more] = await inWorker(page, 'onThreads', [1, 2, 3, 5]);
  expect(more).toEqual([one, one, one]);
});

test('a tensor beyond 65,535 workgroups is computed to its end', async ({ page }) => {
  expect(await inWorker(page, 'lastOfLargeTensor', 4200 * 4096)).toBe(4200 + 4096 - 2);
});

test('a lost GPU device is an error, not zeros', async ({ page }) => {
  expect(await inWorker(page, 'afterLoss')).toMatch(/The GPU device was lost/);
});

test('a validation error of WebGPU is an error, not zeros', async ({ page }) => {
  expect(await inWorker(page, 'afterInvalidStep')).toEqual([8 ** 3, expect.stringMatching(/^WebGPU reports an error/)]);
});

test('addN and concat take more inputs than a shader has storage buffers', async ({ page }) => {
  expect(await inWorker(page, 'manyInputs', 20)).toEqual([]);
});

test('no step after the first makes a GPU buffer', async ({ page }) => {
  const counts = await inWorker(page, 'buffersMade', 20);
  expect(counts[0]).toBeGreaterThan(0);
  expect(counts).toEqual(Array(20).fill(counts[0]));
});

test("the stock backend shares a GPU device that has the adapter's subgroups and shader-f16", async ({ page }) => {
  const { offered, opened } = await inWorker(page, 'features');
  test.skip(offered.length === 0, 'This adapter has neither.');
  expect(opened).toEqual(offered);
});
