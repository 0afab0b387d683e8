import { readFileSync } from 'node:fs';
import * as tf from '@tensorflow/tfjs';
import { expect, test } from 'vitest';
import { trainHookFile } from '../worker/session.testing.ts';
import { EXCEPTIONS, LAYERS } from './layers.testing.ts';
import { largestDifference } from './small-cnn.testing.ts';
import { hookFile } from './tiny.testing.ts';

const WITH_FALLBACK = /3d/;

const source = (shape, code) =>
  hookFile({
    settings: '{ batchSize: 4, lr: 0.01, shuffle: false }',
    createDataset: `() => datasets.fromTensors({ train: [tf.randomUniform([8, ${shape}], 0, 3), tf.randomNormal([8, 1])] })`,
    createModel: `() => { const input = tf.input({ shape: [${shape}] }); const x = tf.layers.dense({ units: ${shape.at(-1)} }).apply(input); const y = ${code}; const flat = y.rank > 2 ? tf.layers.flatten().apply(y) : y; return tf.model({ inputs: input, outputs: tf.layers.dense({ units: 1 }).apply(flat) }); }`,
    createLoss: '() => ([output, target]) => losses.meanSquaredError(target, output)',
  });

test.each(LAYERS.filter(([name]) => !EXCEPTIONS.includes(name)))(
  '%s trains alike on cpu and on reference',
  async (name, shape, code) => {
    const compiled = await trainHookFile(source(shape, code), { device: 'cpu', replicas: 2 });
    const { steps } = await trainHookFile(source(shape, code), { device: 'reference' });
    expect(largestDifference(compiled.steps, steps, ['loss', 'gradNorm'])).toBeLessThan(1e-4);
    expect(compiled.summary.fallbackOps.length > 0).toBe(WITH_FALLBACK.test(name));
  },
);

test.each(EXCEPTIONS)('%s does not train there, which the docs say', async (name) => {
  const [, shape, code] = LAYERS.find(([listed]) => listed === name);
  await expect(trainHookFile(source(shape, code))).rejects.toThrow(/^createModel, line/);
  expect(readFileSync(new URL('../../docs/ops.md', import.meta.url), 'utf8')).toContain(name);
});

test('the table has every layer', () => {
  const makers = Object.keys(tf.layers).filter((name) => /^[a-z]/.test(name));
  expect(makers.filter((name) => !LAYERS.some(([listed]) => listed === name))).toEqual(['input', 'inputLayer']);
});

test.each([[[300, 200]], [[2, 3, 9]]])(
  'the orthogonal initialiser gives orthonormal vectors for the shape %j',
  (shape) => {
    const matrix = tf.initializers
      .orthogonal({ gain: 2, seed: 1 })
      .apply(shape)
      .reshape([-1, shape.at(-1)]);
    const tall = matrix.shape[0] > matrix.shape[1];
    const products = matrix.matMul(matrix, tall, !tall);
    expect(products.sub(tf.eye(products.shape[0]).mul(4)).abs().max().arraySync()).toBeLessThan(1e-5);
  },
);
