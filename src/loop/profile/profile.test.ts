import { expect, test } from 'vitest';
import { runHookFile, trainHookFile } from '../../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from '../tiny.testing.ts';
import { typicalTimes } from './timing.ts';
import { traceEventsOf } from './trace-events.ts';
import { describeAmount } from './wording.ts';

const profile = async (source, overrides = {}, request = {}) =>
  (await trainHookFile(source, { device: 'cpu', ...overrides }, { profile: true, ...request })).of('profiled')[0]
    .profile;

const products = ({ kernels }, name) =>
  kernels.filter((kernel) => kernel.name === name).reduce((sum, { productFlops }) => sum + productFlops, 0);

test('a profile counts the products by their formula, and credits ops to their layers and lines', async () => {
  const found = await profile(hookFile({ inputPre: '({ batch }) => batch[0].atan()', ...CLASSIFIER }));
  // 8 examples go through 12 × 9 weights twice, since the input needs no gradient, and through 9 × 3 three times.
  expect(products(found, 'BatchMatMul')).toBe(2 * 8 * (2 * 12 * 9 + 3 * 9 * 3));

  const first = found.kernels.find(({ productFlops }) => productFlops > 0);
  // Each replica reads its examples, the weights, the bias, and the noise and rate of the dropout.
  expect(first).toMatchObject({ launches: 2, bytesRead: 2 * 4 * (4 * 12 + 12 * 9 + 9 + 4 * 9 + 1) });
  expect(first.ops.map(({ op }) => op)).toEqual(expect.arrayContaining(['BatchMatMul', 'Add', 'Relu', 'Dropout']));
  expect(first.ops[0]).toMatchObject({ layer: 'dense_Dense1', line: 5, count: 2 });
  expect(WebAssembly.validate(found.code[first.code].wasm)).toBe(true);

  const fallbacks = found.kernels.filter(({ fallback }) => fallback);
  expect(fallbacks.map(({ ops }) => ops)).toMatchObject([0, 1].map(() => [{ op: 'Atan', hook: 'inputPre', line: 2 }]));

  const slices = JSON.parse(traceEventsOf(found)).traceEvents.filter(({ ph, tid }) => ph === 'X' && tid === 1);
  expect(slices).toHaveLength(found.kernels.length);
  slices.slice(1).forEach(({ ts }, at) => expect(ts).toBeGreaterThanOrEqual(slices[at].ts + slices[at].dur));
  expect(slices.at(-1).ts + slices.at(-1).dur).toBeCloseTo(1000 * found.kernelsMs, 0);
});

test('a strided convolution and both its gradients count alike, also depthwise', async () => {
  const layers = `[tf.layers.dense({ inputShape: [7, 7, 1], units: 3 }), tf.layers.conv2d({ filters: 5, kernelSize: 3, strides: 2 }),
    tf.layers.depthwiseConv2d({ kernelSize: 2, strides: 2 }), tf.layers.flatten()]`;
  const createDataset = "() => datasets.fromTensors({ train: [tf.ones([8, 7, 7, 1]), tf.zeros([8], 'int32')] })";
  const found = await profile(
    hookFile({ ...CLASSIFIER, createDataset, createModel: `() => tf.sequential({ layers: ${layers} })` }),
  );
  for (const part of ['', 'BackpropFilter', 'BackpropInput']) {
    expect(products(found, `Conv2D${part}`)).toBe(2 * 8 * (3 * 3 * 5) * (3 * 3 * 3));
    expect(products(found, `DepthwiseConv2dNative${part}`)).toBe(2 * 8 * 5 * (2 * 2));
  }
});

test('the profile of a checkpoint is of the step that would follow it', async () => {
  const source = hookFile({ ...CLASSIFIER, atStep: '{ 2: ({ model }) => void (model.layers[1].trainable = false) }' });
  const { of } = await trainHookFile(source, { device: 'cpu' }, { checkpoints: true, stopAtStep: 3 });
  const found = await profile(source, {}, { resumeFrom: of('checkpoint').at(-1).checkpoint });
  expect(found).toMatchObject({ step: 4, examples: 8 });
  expect(products(found, 'BatchMatMul')).toBe(2 * 8 * (12 * 9 + 2 * 9 * 3));
});

test('reference has no profile', async () => {
  const { failure } = await runHookFile(hookFile(), { device: 'reference' }, { profile: true });
  expect(failure).toMatchObject({ kind: 'input', message: expect.stringContaining('Use cpu or webgpu') });
});

test('a coarse clock finds a short time, and a stall is left out', () => {
  // The first kernel takes 0.02 ms on a clock with ticks of 0.1 ms.
  const rounds = Array.from({ length: 100 }, (_, round) => [round % 5 === 0 ? 0.1 : 0, round === 7 ? 40 : 2]);
  expect(typicalTimes(rounds)).toEqual([expect.closeTo(0.02, 9), 2]);
});

test('amounts take the nearest unit', () => {
  expect([0, 999, 1500, 999_999].map((bytes) => describeAmount(bytes, 'B'))).toEqual([
    '0 B',
    '999 B',
    '1.50 kB',
    '1.00 MB',
  ]);
});

test('a kernel of the hook file is counted by the arithmetic in it', async () => {
  const top = `import { defineOp } from 'lockstep-studio';
  const thrice = defineOp({ name: 'Thrice', inputs: ['x'], outputs: ['y'], shape: ({ x }) => x.shape, kernel(k, tensors) {
    const [x, y] = [k.tensor(tensors.x), k.tensor(tensors.y)];
    k.launch(y.shape, ([at]) => {
      const sum = k.variable(0);
      k.loop(0, 3, () => sum.set(x.load(at).fma(x.load(at), sum.get())));
      y.store([at], sum.get());
    });
    return { inputs: [x], outputs: [y] };
  } });`;
  const { kernels } = await profile(hookFile({ inputPre: '({ batch }) => thrice(batch[0])' }, top));
  expect(kernels.find(({ name }) => name === 'Thrice')).toMatchObject({
    flops: 6 * 3 * 2,
    bytesRead: 24,
    bytesWritten: 24,
  });
});
