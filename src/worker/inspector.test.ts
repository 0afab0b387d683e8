import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { packData } from '../ingest/packed.ts';
import { readData } from '../ingest/read.ts';
import { fileOf } from '../ingest/source.ts';
import { IMPORTS } from './imports.testing.ts';
import { inspectorOf } from './inspector.ts';
import { trainHookFile } from './session.testing.ts';

const inspect = (source, more = {}) => inspectorOf({ source: IMPORTS + source, overrides: {}, ...more });

const hooks = (dataset, model, loss = 'sparseCrossEntropy', more = '') => `export default defineHooks({
  settings: { batchSize: 4, replicas: 2, device: 'cpu' },
  createDataset: ({ data }) => ${dataset},
  createModel: () => ${model},
  createLoss: () => ([output, labels]) => losses.${loss}(labels, output), ${more}
});`;

test('the reference CNN has the shapes, parameters and FLOPs that its formulas give', async () => {
  const recipe = readFileSync('src/recipes/fashion-cnn.ts', 'utf8');
  const dataset =
    "datasets.fromTensors({ train: [tf.zeros([9, 28, 28, 1]), tf.zeros([9], 'int32')], classes: [...'0123456789'] })";
  const source = recipe.replace('datasets.fashionMnist()', dataset);
  const { inputs, layers, otherFlops } = await inspectorOf({ source, overrides: {} }).summarise();
  expect([inputs, otherFlops]).toEqual([[[null, 28, 28, 1]], 0]);
  expect(layers.map(({ kind, shape, parameters, flops }) => [kind, shape.slice(1), parameters, flops])).toEqual([
    ['Conv2D', [24, 24, 16], 26 * 16, 2 * 24 * 24 * 16 * 25],
    ['MaxPooling2D', [12, 12, 16], 0, 0],
    ['Conv2D', [8, 8, 32], 401 * 32, 2 * 8 * 8 * 32 * 400],
    ['MaxPooling2D', [4, 4, 32], 0, 0],
    ['Dropout', [4, 4, 32], 0, 0],
    ['Flatten', [512], 0, 0],
    ['Dense', [128], 513 * 128, 2 * 512 * 128],
    ['Dense', [10], 129 * 10, 2 * 128 * 10],
  ]);
  expect(source.split('\n')[layers[2].line - 1]).toContain('filters: 32');
});

const FIVE = `datasets.fromTensors({ classes: ['no', 'yes'], train: [tf.ones([4, 2]), tf.zeros([4], 'int32')],
  validation: [tf.tensor2d([[1, 0], [0, 2], [3, 0], [0, 1], [0, 4]]), tf.tensor1d([0, 1, 1, 1, 0], 'int32')] })`;

test('a function has a row for each variable, and a layer that runs twice counts its weights once', async () => {
  const model = `{ const [w, layer] = [tf.variable(tf.eye(2), false, 'w'), tf.layers.dense({ units: 2, name: 'twice' })];
    return (x) => layer.apply(layer.apply(x.matMul(w))); }`;
  expect(await inspect(hooks(FIVE, model)).summarise()).toMatchObject({
    layers: [
      { name: 'twice', calls: 2, parameters: 6, frozen: 0, flops: 16 },
      { name: 'w', shape: [2, 2], parameters: 4, frozen: 4 },
    ],
    otherFlops: 8,
  });
});

const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const checkpointWith = (values) => ({
  step: 1,
  epoch: 1,
  lr: 1,
  state: {},
  frozen: [],
  tensors: [{ name: 'w', shape: [2, 2], dtype: 'float32', values: Float32Array.from(values) }],
});

test.each(['', '.softmax()'])(
  'each checkpoint in turn is evaluated and tried, with the model ending in %j',
  async (end) => {
    const inspector = inspect(
      hooks(FIVE, `{ const w = tf.variable(tf.zeros([2, 2]), true, 'w'); return (x) => x.matMul(w)${end}; }`),
    );
    await inspector.takeWeights(checkpointWith([1, 0, 0, 1]));
    const { predicted, truth, confidence, ...about } = await inspector.evaluate();
    expect(about).toEqual({ split: 'validation', whole: true, classes: ['no', 'yes'] });
    expect([[...predicted], [...truth]]).toEqual([
      [0, 1, 0, 1, 1],
      [0, 1, 1, 1, 0],
    ]);
    expect([...confidence]).toEqual([1, 2, 3, 1, 4].map((gap) => expect.closeTo(sigmoid(gap), 5)));
    expect(await inspector.examples([4, 1])).toMatchObject([
      { example: 4, predicted: 'yes', truth: 'no', correct: false },
      { example: 1, correct: true },
    ]);
    expect(await inspector.inputForm()).toEqual({ kind: 'numbers', count: 2 });
    expect(await inspector.sample(7)).toEqual({ text: '3, 0' });

    await inspector.takeWeights(checkpointWith([0, 1, 1, 0]));
    expect([...(await inspector.evaluate()).predicted]).toEqual([1, 0, 1, 0, 0]);
    const { chances } = await inspector.attempt({ kind: 'numbers', text: '[2.5, 0.5]' });
    expect(chances[0]).toEqual({ name: 'yes', chance: expect.closeTo(sigmoid(2), 5) });
    await expect(inspector.attempt({ kind: 'numbers', text: '1' })).rejects.toThrow('takes 2 numbers, but these are 1');
    await expect(inspector.attempt({ kind: 'numbers', text: '1 two' })).rejects.toThrow('“two” is not a number');
  },
);

const dataFrom = async (name, text, options = {}) =>
  packData(await readData([fileOf(name, new TextEncoder().encode(text))], { options, progress() {} }));

test('a typed row is read as the table was, and a regression answers in its own units', async () => {
  const rows = Array.from(
    { length: 40 },
    (_, at) => `${(at * 7) % 13}.5,${at % 2 ? 'red' : 'blue'},${100 + 10 * ((at * 7) % 13) + 50.25 * (at % 2)}`,
  );
  const data = await dataFrom('a.csv', ['size,colour,price', ...rows].join('\n'), {
    label: 'price',
    task: 'regression',
  });
  const source = hooks(
    'data',
    'tf.sequential({ layers: [tf.layers.dense({ units: 1, inputShape: [3] })] })',
    'meanSquaredError',
    'createOpt: () => optimizers.sgd({ lr: 0.1 })',
  );
  const { of } = await trainHookFile(source, { epochs: 30 }, { data, checkpoints: true });
  const inspector = inspect(source, { data });
  await inspector.takeWeights(of('checkpoint').at(-1).checkpoint);
  const { predicted, truth } = await inspector.evaluate();
  expect(Math.min(...truth)).toBeGreaterThanOrEqual(99.99);
  expect([...predicted]).toEqual([...truth].map((price) => expect.closeTo(price, 1)));
  const attempt = (size, colour) => inspector.attempt({ kind: 'row', fields: Object.entries({ size, colour }) });
  expect((await attempt('20.5', 'red')).numbers).toEqual([expect.closeTo(350.25, 1)]);
  expect((await attempt('', 'green')).warnings.join()).toContain('"green"');
  expect((await attempt('large', 'red')).warnings.join()).toContain('counted as missing: "large"');
});

/** After each character it writes the next of the alphabet, for the last `scored` of its inputs. */
const counting = (letters, scored) => `{ const w = tf.variable(tf.scalar(9));
  return (ids) => tf.oneHot(ids.slice([0, ids.shape[1] - ${scored}]).add(tf.scalar(1, 'int32')).mod(tf.scalar(${letters}, 'int32')), ${letters}).toFloat().mul(w); }`;

test('a model of a text writes on past its context', async () => {
  const data = await dataFrom('a.txt', 'abcd'.repeat(500), { context: 6 });
  const inspector = inspect(hooks('data', counting(4, 6)), { data });
  expect(await inspector.evaluate()).toBeUndefined();
  expect((await inspector.attempt({ kind: 'prompt', text: 'dd', temperature: 0 })).text).toBe('abcd'.repeat(50));
  await expect(inspector.attempt({ kind: 'prompt', text: 'a€', temperature: 0 })).rejects.toThrow(
    'The data has no "€"',
  );
});

test('a model that answers a question writes as much as its examples have', async () => {
  const dataset =
    "datasets.fromTensors({ classes: [...'0123456789'], train: [tf.ones([4, 5], 'int32'), tf.ones([4, 3], 'int32')] })";
  const inspector = inspect(hooks(dataset, counting(10, 3)));
  expect(await inspector.sample(0)).toEqual({ text: '111' });
  expect((await inspector.attempt({ kind: 'prompt', text: '008', temperature: 0 })).text).toBe('901');
  await expect(inspector.attempt({ kind: 'prompt', text: '0', temperature: 0 })).rejects.toThrow('3 to 5 characters');
});

test('a model that gives an image is shown as its own hook shows it', async () => {
  const dataset = 'datasets.fromTensors({ train: [tf.ones([4, 2]), tf.ones([4, 2, 2])] })';
  const model = '{ const w = tf.variable(tf.scalar(1)); return (x) => tf.stack([x, x.neg()], 1).mul(w); }';
  const hook =
    'showPredictions: async ({ batch, predict }) => [{ predicted: (await predict(batch)).squeeze().relu() }]';
  async function shades(more) {
    const { pictures } = await inspect(hooks(dataset, model, 'meanSquaredError', more)).attempt({
      kind: 'numbers',
      text: '5 1',
    });
    return [...pictures[0].rgba.filter((_, at) => at % 4 === 0)];
  }
  expect([await shades(''), await shades(hook)]).toEqual([
    [255, 153, 0, 102],
    [255, 51, 0, 0],
  ]);
});

test('a fault in the hooks is told with its line', async () => {
  await expect(inspect(hooks(FIVE, 'missing()')).summarise()).rejects.toThrow(
    'createModel, line 5: missing is not defined',
  );
});
