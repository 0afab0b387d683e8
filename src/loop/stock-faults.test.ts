// What the layers and optimizers of stock TensorFlow.js get wrong, and a run must not.
import * as tf from '@tensorflow/tfjs';
import { beforeEach, expect, test } from 'vitest';
import { trainHookFile } from '../worker/session.testing.ts';
import { adam } from './optimizers/keras.ts';
import { asOptimizer } from './optimizers/stock.ts';
import { resetEngine } from './setup.ts';
import { CLASSIFIER, hookFile } from './tiny.testing.ts';

beforeEach(resetEngine);

const logged = async (hooks, overrides = {}) =>
  (await trainHookFile(hookFile(hooks), overrides)).of('log').map(({ values }) => values);

test('the depthwise layer applies its dilation', () => {
  const options = { kernelSize: 2, dilationRate: 2, depthwiseInitializer: 'ones', inputShape: [3, 3, 1] };
  const model = tf.sequential({ layers: [tf.layers.depthwiseConv2d(options)] });
  expect(model.outputShape).toEqual([null, 1, 1, 1]);
  expect([...model.predict(tf.range(1, 10).reshape([1, 3, 3, 1])).dataSync()]).toEqual([1 + 3 + 7 + 9]);
});

test("0 is a seed of a dropout layer, whose masks still change, and follow from the run's seed", async () => {
  const masks = (options) =>
    logged(
      {
        createModel: `() => { const w = tf.variable(tf.ones([1, 64])); const layer = tf.layers.dropout(${options}); return (x, { training }) => layer.apply(w, { training }); }`,
        createLoss: '() => ([output]) => output.mean(1)',
        everySteps: "{ 1: async ({ read, log }) => log('mask', await read('output')) }",
      },
      { batchSize: 1 },
    );
  const first = await masks('{ rate: 0.5, seed: 0 }');
  expect(new Set(first.map(({ mask }) => String(mask))).size).toBe(6);
  expect(await masks('{ rate: 0.5, seed: 0 }')).toEqual(first);
  expect(await masks('{ rate: 0.5 }')).not.toEqual(first);
});

test.each(['glorotNormal', 'randomNormal', 'truncatedNormal', 'glorotUniform', 'orthogonal'])(
  '0 is a seed of the initialiser %s',
  (name) => {
    const draw = (seed) => tf.initializers[name]({ seed }).apply([3, 3]).arraySync();
    expect(draw(0)).toEqual(draw(0));
    expect(draw(0)).not.toEqual(draw(1));
  },
);

test('the orthogonal initialiser runs no kernel, where the stock one runs several for each column', async () => {
  const { kernels, result } = await tf.profile(() => tf.initializers.orthogonal({}).apply([32, 128]));
  expect([result.shape, kernels]).toEqual([[32, 128], []]);
});

test('a batch norm in a frozen model, however deep, uses its averages and leaves them alone', async () => {
  const [{ output, averages }] = await logged({
    createModel: `() => { const inner = tf.sequential({ layers: [tf.layers.batchNormalization({ inputShape: [1], epsilon: 3 })] }); const base = tf.sequential({ layers: [inner] }); base.trainable = false; return tf.sequential({ layers: [base, tf.layers.dense({ units: 1, kernelInitializer: 'ones' })] }); }`,
    inputPre: '({ batch }) => batch[0].expandDims(1)',
    atStep:
      "{ 1: async ({ model, read, log }) => log({ output: (await read('output')).flatten(), averages: model.weights.filter(({ name }) => name.includes('moving')).map((each) => each.read().dataSync()[0]) }) }",
  });
  expect({ output, averages }).toEqual({ output: [0.5, 1, 1.5, 2, 2.5, 3], averages: [0, 1] });
});

const PENALISED = "{ units: 1, kernelInitializer: 'ones', kernelRegularizer: tf.regularizers.l2({ l2: 0.5 }) }";

// Each kernel holds ones: 1 for a dense or a simple layer, 3 for a GRU and 4 for an LSTM.
test.each([
  [`simpleRNN(${PENALISED})`, 1],
  [`lstm(${PENALISED})`, 4],
  [`rnn({ cell: [tf.layers.gruCell(${PENALISED}), tf.layers.lstmCell(${PENALISED})] })`, 7],
  [`bidirectional({ layer: tf.layers.gru(${PENALISED}) })`, 6],
  [`timeDistributed({ layer: tf.layers.dense(${PENALISED}) })`, 1],
  [`timeDistributed({ layer: tf.sequential({ layers: [tf.layers.dense({ inputShape: [1], ...${PENALISED} })] }) })`, 1],
])('the regularisers inside %s count once', async (layer, weights) => {
  const hooks = {
    createModel: `() => tf.sequential({ layers: [tf.layers.inputLayer({ inputShape: [1, 1] }), tf.layers.${layer}] })`,
    inputPre: '({ batch }) => batch[0].reshape([-1, 1, 1])',
    createLoss: '() => ([output]) => output.reshape([output.shape[0], -1]).sum(1).mul(0)',
  };
  const [{ loss, gradNorm }] = (await trainHookFile(hookFile(hooks), { replicas: 2 })).steps;
  expect([loss, gradNorm]).toEqual([expect.closeTo(0.5 * weights, 5), expect.closeTo(Math.sqrt(weights), 5)]);
});

const OPTIMIZERS = [
  ['adam', () => adam({ lr: 0.1, epsilon: 1e-9 })],
  ['tf.train.adam', () => asOptimizer(tf.train.adam(0.1, 0.9, 0.999, 1e-9))],
];

test.each(OPTIMIZERS)('%s finds a slot by its name, in whatever order the gradients come', (_, make) => {
  const [a, b] = ['a', 'b'].map((name) => tf.variable(tf.scalar(0), true, name));
  const optimizer = make();
  optimizer.applyGradients({ a: tf.scalar(1), b: tf.scalar(-100) });
  optimizer.applyGradients({ b: tf.scalar(-100), a: tf.scalar(1) });
  // Under a constant gradient, Adam moves by its rate in each step.
  expect([a.arraySync(), b.arraySync()]).toEqual([expect.closeTo(-0.2, 4), expect.closeTo(0.2, 4)]);
});

test.each(OPTIMIZERS)('%s leaks no tensor, and its slots go with the run', async (_, make) => {
  const gradient = tf.scalar(1);
  const before = tf.memory().numTensors;
  tf.tidy(() => void tf.variable(tf.scalar(0), true, 'w'));
  const optimizer = make();
  const counts = [1, 2, 3].map(() => (optimizer.applyGradients({ w: gradient }), tf.memory().numTensors));
  expect(counts).toEqual(Array(3).fill(counts[0]));
  await resetEngine();
  expect(tf.memory().numTensors).toBe(before);
});

test.each([
  'optimizers.sgd({ lr, momentum: 0.9 })',
  'optimizers.rmsprop({ lr })',
  'optimizers.adamW({ lr })',
  'tf.train.adam(lr)',
  'tf.train.adamax(lr)',
  'tf.train.adagrad(lr)',
  'tf.train.adadelta(lr)',
  'tf.train.rmsprop(lr, 0.9, 0.5, 1e-7, true)',
])('a resume restores all that %s remembers', async (optimizer) => {
  const source = hookFile({ ...CLASSIFIER, createOpt: `({ lr }) => ${optimizer}` });
  const stopped = await trainHookFile(source, {}, { stopAtStep: 2, checkpoints: true });
  const resumeFrom = stopped.of('checkpoint').at(-1).checkpoint;
  const resumed = await trainHookFile(source, {}, { stopAtStep: 3, resumeFrom });
  const whole = await trainHookFile(source, {}, { stopAtStep: 3 });
  expect([resumed.steps.length, resumed.summary.weightsSha256]).toEqual([1, whole.summary.weightsSha256]);
});

test('variables have the same names each time that a model is built', async () => {
  const hooks = {
    ...CLASSIFIER,
    createLoss: '() => { const unnamed = tf.variable(tf.scalar(1)); return ([logits]) => logits.sum(1).mul(unnamed); }',
    atStep: "{ 1: async ({ read, log, stop }) => { log({ names: Object.keys(await read('gradients')) }); stop(); } }",
  };
  const names = ['0', 'dense_Dense1/bias', 'dense_Dense1/kernel', 'dense_Dense2/bias', 'dense_Dense2/kernel'];
  for (let run = 0; run < 2; run++) expect((await logged(hooks))[0].names.toSorted()).toEqual(names);
});
