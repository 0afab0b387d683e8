import * as tf from '@tensorflow/tfjs';
import { beforeEach, describe, expect, test } from 'vitest';
import { trainHookFile } from '../worker/session.testing.ts';
import { augment } from './augment.ts';
import { seedRandom } from './setup.ts';
import { hookFile } from './tiny.testing.ts';

const EXAMPLES = 1801;

// Eager draws come from Math.random.
beforeEach(() => seedRandom(0, 'module'));

/**
 * Every example is the image below, plus 100 times its index, which shows if pixels stray between examples. A second
 * channel is the negative of the first.
 *   1 2 3
 *   4 5 6
 */
const imagesCode = (channels, count = EXAMPLES) =>
  `tf.range(1, 7).reshape([2, 3]).add(tf.range(0, ${count}).mul(100).reshape([-1, 1, 1]))` +
  (channels ? '.expandDims(-1).mul([1, -1])' : '');

/** The images that the model gets in each step. */
async function compiled(call, channels, overrides = {}, count = EXAMPLES) {
  const hooks = {
    createDataset: `() => datasets.fromTensors({ train: [${imagesCode(channels, count)}] })`,
    inputPre: `({ batch: [x] }) => lockstep.augment.${call}`,
    createLoss: '() => ([output]) => output.mean([...output.shape.keys()].slice(1))',
    everySteps: "{ 1: async ({ read, log }) => log('images', JSON.stringify(await (await read('output')).array())) }",
  };
  const { of, summary } = await trainHookFile(hookFile(hooks), { batchSize: count, device: 'cpu', ...overrides });
  expect(summary.fallbackOps).toEqual([]);
  return of('log').map(({ values }) => JSON.parse(values.images));
}

const eager = (call, channels) =>
  new Function('tf', 'augment', `const x = ${imagesCode(channels)}; return augment.${call}`)(tf, augment).arraySync();

/** An image as text such as '123/456', with a dot where it is filled with 0.5. */
function spelt(image, example) {
  const digit = (pixel) => {
    const [value, mirror = -value] = [pixel].flat();
    if (value === 0.5) return Math.abs(mirror) === 0.5 ? '.' : '?';
    return mirror === -value ? value - 100 * example : '?';
  };
  return image.map((row) => row.map(digit).join('')).join('/');
}

/** Each call, and all that it can give. They are equally likely. */
const OUTCOMES = [
  ['flip(x)', '123/456 321/654'],
  ['flip(x, { horizontal: false, vertical: true })', '123/456 456/123'],
  ['flip(x, { vertical: true })', '123/456 321/654 456/123 654/321'],
  ['shift(x, { pixels: 1, fill: 0.5 })', '.../.12 .../123 .../23. .12/.45 123/456 23./56. .45/... 456/... 56./...'],
  ['shift(x, { pixels: [0, 2], fill: 0.5 })', '..1/..4 .12/.45 123/456 23./56. 3../6..'],
  ['crop(x, { size: [1, 2] })', '12 23 45 56'],
  ['crop(x, { size: 2 })', '12/45 23/56'],
  ['crop(x, { size: 1, random: false })', '2'],
];

describe.each([
  ['compiled, with channels', async (call) => (await compiled(call, true, { replicas: 2 }))[0]],
  ['compiled, without channels', async (call) => (await compiled(call, false))[0]],
  ['eager', (call) => eager(call, true)],
])('%s', (_, imagesOf) => {
  test.each(OUTCOMES)('%s gives %s, equally often', async (call, text) => {
    const outcomes = text.split(' ');
    const seen = (await imagesOf(call)).map(spelt);
    expect(new Set(seen)).toEqual(new Set(outcomes));
    const chance = 1 / outcomes.length;
    for (const outcome of outcomes) {
      const excess = seen.filter((each) => each === outcome).length - EXAMPLES * chance;
      expect(Math.abs(excess)).toBeLessThanOrEqual(4 * Math.sqrt(EXAMPLES * chance * (1 - chance)));
    }
  });
});

test.each([20, 2])('%i examples draw anew in each step, and alike on 1 and 3 replicas', async (count) => {
  const call = 'crop(lockstep.augment.shift(lockstep.augment.flip(x), { pixels: 1 }), { size: 2 })';
  const steps = await compiled(call, true, { epochs: 4 }, count);
  expect(new Set(steps.map(String)).size).toBe(4);
  expect(await compiled(call, true, { epochs: 4, replicas: 3 }, count)).toEqual(steps);
  expect(await compiled(call, true, { epochs: 4, device: 'reference' }, count)).toEqual(steps);
});

test('integer images stay integers, and no tensor is left behind', () => {
  const images = tf.ones([4, 3, 3], 'int32');
  const { numTensors } = tf.memory();
  const results = [augment.flip(images), augment.shift(images, { pixels: 1 }), augment.crop(images, { size: 3 })];
  expect(results.map(({ dtype }) => dtype)).toEqual(['int32', 'int32', 'int32']);
  expect(tf.memory().numTensors).toBe(numTensors + 3);
});

test.each([
  [(x) => augment.flip(x.reshape([2, -1])), 'takes a batch of images, as [n, y, x, channels] or [n, y, x], but got'],
  [(x) => augment.flip([x]), 'takes a batch of images'],
  [(x) => augment.flip(x, { horisontal: true }), 'Did you mean horizontal?'],
  [(x) => augment.flip(x, { vertical: 0.5 }), 'vertical must be true or false'],
  [(x) => augment.shift(x), 'but is missing'],
  [(x) => augment.shift(x, { pixels: 0.1 }), 'pixels must be a whole number'],
  [(x) => augment.shift(x, { pixels: 1, fill: 'edge' }), 'fill must be a finite number'],
  [(x) => augment.crop(x, { size: 5 }), 'from 1 to [4, 5] for these images, but is 5'],
])('%s is refused', (call, message) => {
  expect(() => call(tf.zeros([2, 4, 5]))).toThrow(message);
});
