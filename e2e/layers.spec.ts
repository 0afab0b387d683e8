// The layer statistics on the device whose compiler rounds otherwise when kernels are fused otherwise.
import { expect, test } from '@playwright/test';
import { withRunner } from '../src/cli/headless.ts';
import { NOISY_BATCH_NORM } from '../src/loop/tiny.testing.ts';
import { IMPORTS } from '../src/worker/imports.testing.ts';

test('on webgpu, the layers add up to the gradient norm of their step, and change no bit of the run', async () => {
  const overrides = { device: 'webgpu', epochs: 1e6, dropRemainder: true, validateEvery: 1e6 };
  const request = { source: IMPORTS + NOISY_BATCH_NORM, overrides, predictions: false, checkpoints: false };
  const [watched, plain] = [[], []];
  const of = (events, type) => events.filter((event) => event.type === type);
  await withRunner(async (run) => {
    const enough = new AbortController();
    const onEvents = (events) => (watched.push(...events), of(watched, 'layers').length >= 2 && enough.abort());
    const { summary } = await run({ ...request, layers: true }, { signal: enough.signal, onEvents });
    await run({ ...request, stopAtStep: summary.steps }, { onEvents: (events) => plain.push(...events) });
  });

  const steps = of(watched, 'step');
  for (const { step, layers } of of(watched, 'layers')) {
    const norm = Math.hypot(...layers.map(({ gradNorm }) => gradNorm ?? 0));
    expect(norm / steps[step - 1].gradNorm).toBeCloseTo(1, 4);
  }
  expect(steps).toEqual(of(plain, 'step'));
  expect(watched.at(-1).summary.weightsSha256).toBe(plain.at(-1).summary.weightsSha256);
});
