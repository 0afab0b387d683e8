import * as tf from '@tensorflow/tfjs';
import { beforeEach, expect, test } from 'vitest';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';
import { edited, savedFiles } from './saved-model.testing.ts';
import { loadSavedModel } from './saved-model.ts';
import { resetEngine } from './setup.ts';
import { CLASSIFIER, hookFile } from './tiny.testing.ts';

beforeEach(resetEngine);

const attached = ({ 'model.json': bytes, ...shards }) => ({
  model: [{ name: 'model.json', bytes }, ...Object.entries(shards).map(([name, bytes]) => ({ name, bytes }))],
});

const { flatten, dense, batchNormalization } = tf.layers;
const classifier = () =>
  tf.sequential({
    layers: [flatten({ inputShape: [4, 3] }), dense({ units: 9 }), batchNormalization(), dense({ units: 3 })],
  });
const tuning = (hooks, top) =>
  hookFile({ ...CLASSIFIER, createModel: '({ savedModel }) => savedModel', ...hooks }, top);
const warnings = ({ of }) =>
  of('console')
    .filter(({ level }) => level === 'warning')
    .map(({ text }) => text);

test('a model that was saved with its optimizer predicts as it did, and brings no slots', async () => {
  const model = classifier();
  model.compile({ optimizer: 'adam', loss: 'meanSquaredError' });
  const x = tf.linspace(-1, 1, 24).reshape([2, 4, 3]);
  await model.fit(x, tf.ones([2, 3]), { epochs: 3, verbose: 0 });
  const [files, expected] = [await savedFiles(model, 101), model.predict(x).arraySync()];
  await resetEngine();
  const loaded = await loadSavedModel(attached(files).model);
  expect(loaded.predict(x).arraySync()).toEqual(expected);
  expect(Object.keys(tf.engine().registeredVariables)).toHaveLength(8);
});

test("a new head does not take a saved layer's name, and the run resumes bit for bit", async () => {
  const request = attached(await savedFiles(classifier()));
  const source = tuning({
    createModel: `({ savedModel: base }) => tf.model({ inputs: base.inputs, outputs: tf.layers.dense({ units: 3 }).apply(base.layers[1].output) })`,
  });
  const whole = await trainHookFile(source, {}, request);
  const half = await trainHookFile(source, {}, { ...request, stopAtStep: 5, checkpoints: true });
  const { checkpoint } = half.of('checkpoint').at(-1);
  expect(checkpoint.tensors.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['dense_Dense1/kernel', 'dense_Dense3/kernel']),
  );
  const resumed = await trainHookFile(source, {}, { ...request, resumeFrom: checkpoint });
  expect(resumed.summary.weightsSha256).toBe(whole.summary.weightsSha256);
  expect(warnings(resumed)).toEqual([]);
});

test('a model that the hooks leave alone is reported, and is no part of the run', async () => {
  const run = await trainHookFile(hookFile(), {}, attached(await savedFiles(classifier())));
  expect(warnings(run)).toEqual([expect.stringMatching(/^model.json is attached, but createModel does not use it/)]);
  expect(run.of('started')[0].parameters).toBe(1);
});

test('a custom layer is an error until the hook file registers it', async () => {
  const request = attached(edited(await savedFiles(classifier()), '"Flatten"', '"Squash"'));
  expect((await runHookFile(tuning(), {}, request)).failure).toMatchObject({
    kind: 'input',
    message: expect.stringMatching(/model.json: It uses the layer Squash, .*registerClass/),
  });
  const squash = `tf.serialization.registerClass(class extends tf.layers.Layer { static className = 'Squash';
    computeOutputShape([n]) { return [n, 12]; } call(x) { return [x].flat()[0].reshape([-1, 12]); } });`;
  expect((await trainHookFile(tuning({}, squash), {}, request)).steps).toHaveLength(12);
});

/** Loads files in the layout of the Python converter. Each weight is its spec and its values. */
function converted(keras_version, model_config, weights) {
  const json = {
    format: 'layers-model',
    modelTopology: { keras_version, backend: 'tensorflow', model_config },
    trainingConfig: { loss: 'huber', optimizer_config: { class_name: 'Lion' } },
    weightsManifest: weights.map(([spec], index) => ({
      paths: [`${index}.bin`],
      weights: [{ dtype: 'float32', ...spec }],
    })),
  };
  return loadSavedModel([
    { name: 'model.json', bytes: Buffer.from(JSON.stringify(json)) },
    ...weights.map(([, values]) => ({ name: 'shard', bytes: new Uint8Array(values.buffer) })),
  ]);
}

const layer = (class_name, name, config, more) => ({ class_name, name, config: { name, ...config }, ...more });

test('a Keras 2 model with quantised weights and an L2 regulariser', async () => {
  const config = {
    units: 1,
    batch_input_shape: [null, 2],
    kernel_regularizer: { class_name: 'L2', config: { l2: 0.5 } },
  };
  const model = await converted('2.15.0', layer('Sequential', 'net', { layers: [layer('Dense', 'dense', config)] }), [
    [
      { name: 'dense/kernel', shape: [2, 1], quantization: { dtype: 'uint8', min: -1, scale: 0.5 } },
      Uint8Array.of(0, 8),
    ],
    [{ name: 'dense/bias', shape: [1], quantization: { dtype: 'float16' } }, Uint16Array.of(0x3800)],
  ]);
  expect(model.predict(tf.tensor([[1, 10]])).arraySync()).toEqual([[-1 + 30 + 0.5]]);
  expect(model.calculateLosses()[0].arraySync()).toBe(0.5 * (1 + 9));
});

test.each([0, 1])('a Keras 3 model with a nested model that is called twice, counted from %i', async (first) => {
  const dtype = { module: 'keras', class_name: 'DTypePolicy', config: { name: 'float32' }, registered_name: null };
  const from = (name, node = 0) => ({ class_name: '__keras_tensor__', config: { keras_history: [name, node, 0] } });
  const calls = (...args) => ({ inbound_nodes: args.map((each) => ({ args: [each], kwargs: {} })) });
  const input = (name) => layer('InputLayer', name, { batch_shape: [null, 1], dtype: 'float32' }, calls());
  const layers = [
    input('x'),
    layer(
      'Sequential',
      'inner',
      { layers: [input('y'), layer('Dense', 'dense', { dtype, units: 1, use_bias: false })] },
      calls(from('x'), from('inner', first)),
    ),
    layer('Add', 'add', { dtype }, calls([from('x'), from('inner', first + 1)])),
  ];
  const topology = layer('Functional', 'net', { layers, input_layers: ['x', 0, 0], output_layers: ['add', 0, 0] });
  const model = await converted('3.8.0', topology, [
    [{ name: 'inner/dense/kernel', shape: [1, 1] }, Float32Array.of(3)],
  ]);
  expect(model.predict(tf.tensor([[2]])).arraySync()).toEqual([[2 + 2 * 3 * 3]]);
});

test('what Keras 3 spells otherwise keeps its meaning, and what TensorFlow.js would get wrong is refused', async () => {
  const depthwise = { batch_input_shape: [null, 1, 1, 1], kernel_size: [1, 1], use_bias: false };
  const endingIn = (last) =>
    converted('3.8.0', layer('Sequential', 'net', { layers: [layer('DepthwiseConv2D', 'dw', depthwise), last] }), [
      [{ name: 'net/dw/kernel', shape: [1, 1, 1, 1] }, Float32Array.of(-2)],
    ]);
  const output = async (last) => (await endingIn(last)).predict(tf.ones([1, 1, 1, 1])).dataSync()[0];
  expect(await output(layer('LeakyReLU', 'leaky', { negative_slope: 0.25 }))).toBe(-0.5);
  expect(await output(layer('Activation', 'silu', { activation: 'silu' }))).toBeCloseTo(-2 / (1 + Math.exp(2)), 6);
  await expect(endingIn(layer('ReLU', 'r', { negative_slope: 0.1 }))).rejects.toThrow(
    /^model.json: .* r has a negative_slope/,
  );
  await expect(endingIn(layer('Activation', 'a', { activation: 'hard_sigmoid' }))).rejects.toThrow(/another slope/);
});
