// A tiny hook file for the command line's tests, with one hook on each line, so that a test knows where its fault is.

const HOOKS = {
  settings: "{ batchSize: 4, lr: 0.05, device: 'cpu' }",
  // Ten points on a line, of class 1 where they are positive.
  createDataset:
    '() => { const x = tf.linspace(-1, 1, 10).reshape([10, 1]), y = x.greater(0).toInt().flatten(); return datasets.fromTensors({ train: [x, y], validation: [x, y] }); }',
  createModel:
    "() => tf.sequential({ layers: [tf.layers.dense({ inputShape: [1], units: 2, kernelInitializer: 'zeros' })] })",
  createLoss: '() => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits)',
};

/** The hook file with these hooks added, replaced or, for `undefined`, left out. */
export function hookFile(changes: Record<string, string | undefined> = {}): string {
  const hooks = Object.entries({ ...HOOKS, ...changes }).filter(([, code]) => code !== undefined);
  return [
    "import * as tf from '@tensorflow/tfjs';",
    "import { datasets, defineHooks, losses } from 'lockstep-studio';",
    '',
    'export default defineHooks({',
    ...hooks.map(([name, code]) => `  ${name}: ${code},`),
    '});',
    '',
  ].join('\n');
}

export const lineOf = (source: string, hook: string): number =>
  source.split('\n').findIndex((line) => line.startsWith(`  ${hook}:`)) + 1;

/** With shuffling, dropout and batch norm, on 22 pictures: six steps an epoch, the last of them short. */
export const restless = (changes: Record<string, string | undefined> = {}): string =>
  hookFile({
    settings: "{ batchSize: 4, lr: 0.05, epochs: 3, replicas: 2, device: 'cpu' }",
    createDataset:
      '() => { const x = tf.range(0, 22 * 16).square().sin().abs().reshape([22, 4, 4, 1]), y = x.mean([1, 2, 3]).greater(0.64).toInt(); return datasets.fromTensors({ train: [x, y], validation: [x, y] }); }',
    createModel:
      "() => tf.sequential({ layers: [tf.layers.conv2d({ name: 'conv', inputShape: [4, 4, 1], filters: 3, kernelSize: 2 }), tf.layers.batchNormalization({ name: 'norm' }), tf.layers.flatten(), tf.layers.dropout({ rate: 0.3 }), tf.layers.dense({ name: 'head', units: 2 })] })",
    ...changes,
  });
