import { expect, test } from 'vitest';
import { splitOf } from '../../data/columns.ts';
import { trainHookFile } from '../../worker/session.testing.ts';
import { hookFile } from '../tiny.testing.ts';

const decode = Float32Array.from({ length: 256 }, (_, byte) => Math.sqrt(byte));

test.each([
  ['cpu', 12, 0],
  ['reference', 12, 0],
  ['cpu', 7, 0],
  ['cpu', 12, 1],
])('on %s, a step gets the floats of bytes in rows of %i, from offset %i', async (device, width, offset) => {
  const values = Uint8Array.from({ length: 5 * width + offset }, (_, at) => 255 - 37 * at).subarray(offset);
  globalThis.split = splitOf(5, [{ values, shape: [width], dtype: 'float32', decode }]);
  const hooks = {
    createDataset: '() => ({ train: split })',
    lossPre: `({ output }) => [output.mul(tf.range(0, ${width})).sum(1)]`,
  };
  const { steps } = await trainHookFile(hookFile(hooks), { device, replicas: 3 });
  const expected = values.reduce((sum, byte, at) => sum + Math.sqrt(byte) * (at % width), 0) / 5;
  expect(steps[0].loss / expected).toBeCloseTo(1, 6);
});
