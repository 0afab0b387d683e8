// What the devices must do in the built bundle, through the command line.
import { expect, test } from '@playwright/test';
import { hookFile } from '../src/loop/tiny.testing.ts';
import { IMPORTS } from '../src/worker/imports.testing.ts';
import { train } from './lockstep.ts';

const XS = [1, 2, 3, 4, 5, 6];
const meanOf = (each) => XS.reduce((total, x) => total + each(x), 0) / XS.length;

/** The bytes that a refusal says are needed, and those that it says there are. */
const bytesIn = (stderr) =>
  /([\d,]+) bytes, but the device has ([\d,]*\d)/
    .exec(stderr)
    .slice(1)
    .map((text) => Number(text.replaceAll(',', '')));

for (const device of ['webgpu', 'cpu']) {
  const run = (hooks) => train(IMPORTS + hookFile(hooks), ['--device', device]);

  test(`on ${device}, the bundle has the stock kernels and gradients that a fallback needs`, async () => {
    const { ofType, stderr } = await run({ createLoss: '() => ([output]) => output.atan()' });
    expect(ofType('done'), stderr).toMatchObject([{ fallbackOps: ['Atan'] }]);
    expect(ofType('step')).toMatchObject([
      {
        loss: expect.closeTo(meanOf(Math.atan), 3),
        gradNorm: expect.closeTo(
          meanOf((x) => x / (1 + x * x)),
          4,
        ),
      },
    ]);
  });

  test(`on ${device}, a layer that is too large is refused with its line and the bytes`, async () => {
    const createModel = '() => tf.sequential({ layers: [\ntf.layers.dense({ inputShape: [1e5], units: 1e5 })] })';
    const { code, stderr } = await run({ createModel });
    expect(stderr).toContain('createModel, line 3');
    expect([code, bytesIn(stderr)[0]]).toEqual([2, 4e10]);
  });

  test(`on ${device}, activations that are too large are refused, and so is a variable just beyond the device`, async () => {
    const activations = await run({
      createModel:
        '() => { const w = tf.variable(tf.ones([40000, 1])); return (x) => x.mul(w.matMul(w, false, true).mean()); }',
    });
    const [needed, available] = bytesIn(activations.stderr);
    expect(activations.code).toBe(2);
    expect(needed).toBeGreaterThanOrEqual(4 * 40000 ** 2);

    const { stderr } = await run({ createModel: `() => tf.variable(tf.randomNormal([${available / 4 + 1}]))` });
    expect(bytesIn(stderr)).toEqual([available + 4, available]);
  });
}
