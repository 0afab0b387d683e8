// Runs the WGSL of users' kernels on a device that has only WebGPU's default limits.
import { expect, test } from '@playwright/test';
import { sourceWorker } from './source-worker.ts';

const inWorker = sourceWorker('kernels.worker.ts');

test.setTimeout(600_000);

for (const debug of [0, 2]) {
  test(`each kernel gives its result in WGSL, at debug level ${debug}`, async ({ page }) => {
    const { got, expected } = await inWorker(page, 'cases', { debug });
    expect(got).toMatchObject(expected);
  });
}

test('seeded random kernels give the same result in WGSL as in the interpreter, folded or not', async ({ page }) => {
  expect(await inWorker(page, 'random', Number(process.env.KERNEL_SEEDS ?? 8))).toEqual([]);
});
