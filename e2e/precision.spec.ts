// Mixed precision on the devices that need a browser, through the built command line.
import { expect, test } from '@playwright/test';
import { largestDifference, PYTORCH, SMALL_CNN } from '../src/loop/small-cnn.testing.ts';
import { IMPORTS } from '../src/worker/imports.testing.ts';
import { train } from './lockstep.ts';

// Batches this small overflow at the usual first scale, and PyTorch's steps have none that is skipped.
const FIRST_SCALE = "tf.variable(tf.scalar(1024), false, 'slots/lossScale/scale');";
const MIXED = IMPORTS + FIRST_SCALE + SMALL_CNN.replace('settings: {', "settings: { precision: 'mixed',");

for (const device of ['webgpu', 'cpu']) {
  test(`in mixed precision, ten steps on ${device} follow PyTorch's in float64 to the digits of float16`, async () => {
    const { ofType, stderr } = await train(MIXED, ['--device', device, '--replicas', '3', '--steps', '10']);
    expect(ofType('done'), stderr).toMatchObject([{ device, fallbackOps: [], submitsPerStep: 1 }]);
    expect(ofType('step').filter(({ rescaled }) => rescaled)).toEqual([]);
    const difference = largestDifference(ofType('step'), PYTORCH.steps, ['loss']);
    expect(difference).toBeLessThan(2e-3);
    expect(difference).toBeGreaterThan(1e-6);
  });
}

test('on webgpu, a step whose gradients overflow is skipped, and is no fault', async () => {
  const gradPre = 'gradPre: ({ loss, step }) => ({ loss: loss.mul(tf.where(step.equal(1), 1e9, 1)) }),';
  const source = MIXED.replace('settings: {', `${gradPre} $&`);
  const { ofType, stderr } = await train(source, ['--device', 'webgpu', '--steps', '2']);
  expect(
    ofType('step').map(({ rescaled }) => rescaled),
    stderr,
  ).toEqual([true, undefined]);
  expect(ofType('nonFinite')).toEqual([]);
});
