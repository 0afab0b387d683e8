import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { trainHookFile } from '../worker/session.testing.ts';
import { largestDifference } from './small-cnn.testing.ts';

const DATA = 'datasets.fromTensors({ train: [tf.randomNormal([16, 18, 20, 3]), tf.randomUniformInt([16], 0, 4)] })';
const SOURCE = readFileSync(new URL('../recipes/resnet.ts', import.meta.url), 'utf8')
  .replace(/^import [^;]*;/gm, '')
  .replace('type Maps', 'const { augment, schedules } = lockstep; $&')
  .replace('datasets.fashionMnist()', DATA);

test('the ResNet recipe takes its shapes from the data, and is the same on 1 and 3 replicas, with no fallback', async () => {
  const run = (replicas) => trainHookFile(SOURCE, { replicas, batchSize: 8, epochs: 1, device: 'cpu' });
  const [alone, split] = [await run(1), await run(3)];
  expect(largestDifference(split.steps, alone.steps, ['loss', 'gradNorm'])).toBeLessThan(1e-4);
  expect([split.steps.length, split.summary.fallbackOps]).toEqual([2, []]);
}, 120_000);

test("its L2 covers the kernels and the bias, and none of batch norm's variables", async () => {
  // With no other loss and every variable at 1, the loss counts the penalised elements.
  const source = SOURCE.replace('losses.sparseCrossEntropy(labels, logits)', 'logits.sum(1).mul(0)').replace(
    'return tf.model({ inputs, outputs });',
    'const model = tf.model({ inputs, outputs }); model.setWeights(model.getWeights().map((each) => tf.onesLike(each))); return model;',
  );
  const { steps } = await trainHookFile(source, { replicas: 2, batchSize: 16, epochs: 1, device: 'cpu' });
  const block = (from, to) => 9 * from * to + 9 * to * to + (from === to ? 0 : from * to);
  const penalised = 25 * 3 * 16 + block(16, 16) + block(16, 32) + block(32, 64) + 64 * 4 + 4;
  expect(steps[0].loss / 5e-5 / penalised).toBeCloseTo(1, 4);
}, 120_000);
