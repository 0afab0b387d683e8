import { describe, expect, test } from 'vitest';
import { trainHookFile } from '../../../worker/session.testing.ts';
import { CLASSIFIER, hookFile, NOISY_BATCH_NORM } from '../../tiny.testing.ts';

/** Samples come by the clock, so the run goes on until it has given enough of them. */
async function sampled(source, overrides = {}, enough = (samples) => samples.length > 0) {
  const samples = [];
  const onEvent = (event, control) => {
    if (event.type === 'layers' && samples.push(event) && enough(samples)) control.command('stop');
  };
  const run = await trainHookFile(source, { device: 'cpu', epochs: 1e6, ...overrides }, { layers: true }, onEvent);
  const { step, layers } = samples.at(-1);
  return { ...run, step, layers, names: layers.map(({ name }) => name) };
}

const filled = ({ min, max, counts }) => ({
  min,
  max,
  ...counts.reduce((bins, n, bin) => (n ? { ...bins, [bin]: n } : bins), {}),
});

const onRows = (rows, hooks) =>
  hookFile({
    createDataset: `() => datasets.fromTensors({ train: [tf.tensor(${rows}), tf.zeros([3])] })`,
    createLoss: '() => ([output]) => output.reshape([output.shape[0], -1]).sum(1)',
    settings: '{ batchSize: 3, shuffle: false, lr: 0 }',
    ...hooks,
  });
const ROWS = '[[1, 0], [2, 0], [3, 6]]';
const dense = (name, kernel, more = '') =>
  `tf.layers.dense({ name: '${name}', inputShape: [2], units: 2, useBias: false, weights: [tf.tensor(${kernel})], ${more} })`;
const IDENTITY = '[[1, 0], [0, 1]]';

describe('layer statistics', () => {
  test.each([
    ['cpu', 1, 'float32'],
    ['cpu', 2, 'float32'],
    ['cpu', 3, 'mixed'],
    ['reference', 4, 'float32'],
  ])('match a calculation by hand on %s with %i replicas in %s', async (device, replicas, precision) => {
    const digits = precision === 'mixed' ? 2 : 5;
    const model = `() => tf.sequential({ layers: [${dense('a', '[[2, -1], [1, -3]]', "activation: 'relu'")}] })`;
    const { layers } = await sampled(onRows(ROWS, { createModel: model }), { device, replicas, precision });
    // The first unit gives 2, 4 and 12, and its gradient is the mean row, [2, 2]. The second is always 0.
    const [{ name, gradNorm, updateRatio, dead, weights, gradients, activations }] = layers;
    expect({ name, updateRatio, dead }).toEqual({ name: 'a', updateRatio: 0, dead: 0.5 });
    expect(gradNorm).toBeCloseTo(Math.sqrt(8), digits);
    expect(filled(weights)).toEqual({ min: -3, max: 2, 0: 1, 12: 1, 25: 1, 31: 1 });
    expect(filled(gradients)).toEqual({ min: 0, max: expect.closeTo(2, digits), 0: 2, 31: 2 });
    expect(filled(activations)).toEqual({ min: 0, max: 12, 0: 3, 5: 1, 10: 1, 31: 1 });
  });

  test('belong to the step that they name, with an entry for each variable of a function', async () => {
    const { step, layers } = await sampled(
      onRows(ROWS, {
        createModel: "() => { const w = tf.variable(tf.tensor([-3, -4]), true, 'w'); return (x) => x.mul(w); }",
        createOpt: '() => optimizers.sgd({ lr: 0.25 })',
      }),
    );
    // Each step takes 0.25 × 2 from both weights.
    const before = [-3, -4].map((weight) => weight - 0.5 * (step - 1));
    expect(layers).toHaveLength(1);
    expect(layers[0]).toMatchObject({ name: 'w', weights: { min: before[1], max: before[0] } });
    expect(layers[0].updateRatio).toBeCloseTo(Math.hypot(0.5, 0.5) / Math.hypot(...before), 6);
    expect(layers[0]).not.toHaveProperty('activations');
  });

  test('list nested, frozen and shared layers once each', async () => {
    const createModel = `() => {
      const inner = tf.sequential({ layers: [${dense('frozen', IDENTITY, 'trainable: false')}] });
      const shared = ${dense('shared', '[[2, 0], [0, 2]]')};
      const input = tf.input({ shape: [2] });
      return tf.model({ inputs: input, outputs: shared.apply(shared.apply(inner.apply(input))) });
    }`;
    const { names, layers } = await sampled(onRows(ROWS, { createModel }));
    expect(names).toEqual(['frozen', 'shared']);
    expect(Object.keys(layers[0])).toEqual(['name', 'dead', 'activations']);
    // Each of the two calls adds 2 × 2 to every element of the gradient.
    expect(layers[1].gradNorm).toBeCloseTo(16, 4);
    expect(layers[1].activations.max).toBe(24);
    expect(layers[1].activations.counts.reduce((a, b) => a + b)).toBe(12);
  });

  test('cover a custom layer in a function, but not a layer that is made anew in every trace', async () => {
    const createModel = `() => {
      class Scale extends tf.layers.Layer {
        static className = 'Scale';
        build() { this.by = this.addWeight('by', [], 'float32', tf.initializers.ones()); }
        call(x) { return [x].flat()[0].mul(this.by.read()); }
      }
      const scale = new Scale({ name: 'scale' });
      return (x) => tf.layers.reLU().apply(scale.apply(x));
    }`;
    const { layers } = await sampled(onRows(ROWS, { createModel }));
    expect(layers).toMatchObject([{ name: 'scale', gradNorm: expect.closeTo(4, 5), dead: 0 }]);
  });

  test('sample every channel of a large output alike', async () => {
    const createModel = `() => tf.sequential({ layers: [tf.layers.conv1d({ inputShape: [4096, 1], filters: 4, kernelSize: 1,
      activation: 'relu', weights: [tf.tensor([[[-1, 1, 2, 4]]]), tf.zeros([4])] })] })`;
    const source = onRows('new Float32Array(3 * 4096).fill(1), [3, 4096, 1]', { createModel });
    const [{ dead, activations }] = (await sampled(source)).layers;
    expect(dead).toBe(0.25);
    for (const bin of [0, 8, 16, 31]) expect(Math.abs(activations.counts[bin] - 512)).toBeLessThan(16);
  });

  test('show NaN in the norm, and leave it out of the histograms', async () => {
    const createModel = `() => tf.sequential({ layers: [${dense('a', IDENTITY)}] })`;
    const [layer] = (await sampled(onRows('[[1, 2], [3, 4], [NaN, 0]]', { createModel }))).layers;
    expect(layer.gradNorm).toBeNaN();
    expect(filled(layer.activations)).toEqual({ min: 1, max: 4, 0: 1, 10: 1, 21: 1, 31: 1 });
  });

  test('keep to 64 layers, with the first and the last', async () => {
    const createModel = `() => tf.sequential({ layers: Array.from({ length: 70 }, (_, n) =>
      tf.layers.activation({ name: 'n' + n, inputShape: [2], activation: 'linear' })).concat(${dense('last', IDENTITY)}) })`;
    const { names } = await sampled(onRows(ROWS, { createModel }));
    expect([names.length, names[0], names.at(-1)]).toEqual([64, 'n0', 'last']);
  });

  test('follow a model that a hook has frozen in part', async () => {
    const source = hookFile({
      ...CLASSIFIER,
      everySteps: '{ 1: ({ model }) => void (globalThis.freezeNow && (model.layers[1].trainable = false)) }',
    });
    const frozen = (samples) => ((globalThis.freezeNow = true), samples.at(-1).layers[1].gradNorm === undefined);
    const { of, layers } = await sampled(source, {}, frozen);
    delete globalThis.freezeNow;
    expect(of('layers')[0].layers[1].gradNorm).toBeGreaterThan(0);
    expect(layers[3].gradNorm).toBeGreaterThan(0);
  });

  test.each([
    ['batch norm, noise and dropout', NOISY_BATCH_NORM],
    [
      'a hook that counts its calls',
      hookFile({ ...CLASSIFIER, inputPre: '({ batch }) => batch[0].add(++calls / 1000)' }, 'let calls = 0;'),
    ],
  ])('change no bit of a run with %s', async (_, source) => {
    const watched = await sampled(source, { replicas: 3 }, (samples) => samples.length === 3);
    const overrides = { device: 'cpu', replicas: 3, epochs: 1e6 };
    const plain = await trainHookFile(source, overrides, { stopAtStep: watched.summary.steps });
    expect(plain.of('layers')).toEqual([]);
    expect(watched.steps).toEqual(plain.steps);
    expect(watched.summary.weightsSha256).toBe(plain.summary.weightsSha256);
  });
});
