import { describe, expect, test } from 'vitest';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from './tiny.testing.ts';

const logsOf = ({ of }) => of('log').map(({ values }) => values);
const near = (record) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [name, expect.closeTo(value, 5)]));

/** The examples are 1 to 6 in training, and 1 to 7 in validation. */
const createDataset = '() => datasets.fromTensors({ train: [tf.range(1, 7)], validation: [tf.range(1, 8)] })';

describe.each([1, 4, 8])('on %i replicas', (replicas) => {
  test('what traced code logs is that of the global batch, and of the whole validation set', async () => {
    const inputPre = `({ batch: [x], log }) => { log({ each: x, scalar: x.mean(), total: { value: x, reduce: 'sum' }, most: { value: x, reduce: 'max' }, least: { value: x, reduce: 'min' }, late: { value: x, weight: x.greater(4) } }); return x; }`;
    const createLoss =
      "() => ([output]) => (lockstep.log('square', tf.stack([output.square(), output.square()], 1)), output)";
    const updatePre = "({ gradients, log }) => (log('slope', gradients.w), { updateGradients: gradients })";
    const result = await trainHookFile(hookFile({ createDataset, inputPre, createLoss, updatePre }), { replicas });
    expect(logsOf(result)).toEqual([
      near({ each: 3.5, scalar: 3.5, total: 21, most: 6, least: 1, late: 5.5, square: 91 / 6, slope: 3.5 }),
    ]);
    expect(result.of('validation')[0].metrics).toEqual(
      near({ each: 4, scalar: 4, total: 28, most: 7, least: 1, late: 6, square: 20 }),
    );
  });

  test('a replica that is traced again, for a collective or a random op, logs once', async () => {
    const inputPre = `({ batch: [x], log, replica }) => { log('total', { value: x, reduce: 'sum' }); replica.allGather(x); return x.add(tf.randomUniform(x.shape)); }`;
    expect(logsOf(await trainHookFile(hookFile({ inputPre }), { replicas }))).toEqual([{ total: 21 }]);
  });

  test('the metrics hook replaces the accuracy, and reaches afterValidation', async () => {
    const metrics = '({ output }) => ({ accuracy: output.greater(3), half: output.div(2) })';
    const afterValidation = '({ metrics, log }) => log(metrics)';
    const result = await trainHookFile(hookFile({ createDataset, metrics, afterValidation }), { replicas });
    expect(result.steps[0].accuracy).toBe(0.5);
    expect(logsOf(result)).toEqual([{ half: 1.75 }, { half: 2, loss: 4, accuracy: 4 / 7, examples: 7 }]);
  });
});

test('the metrics hook can build on the accuracy, or leave it out', async () => {
  const usual = await trainHookFile(hookFile(CLASSIFIER));
  const own = await trainHookFile(
    hookFile({ ...CLASSIFIER, metrics: '({ accuracy }) => ({ error: tf.sub(1, accuracy) })' }),
  );
  expect(own.of('validation').map(({ accuracy, metrics }) => [accuracy, metrics.error])).toEqual(
    usual.of('validation').map(({ accuracy }) => [null, expect.closeTo(1 - accuracy, 9)]),
  );
});

test.each([
  [
    { inputPre: "({ batch, log }) => (log('a', 'text'), batch[0])" },
    /^inputPre, line 2: The value for a must be a tensor/,
  ],
  [
    { inputPre: '({ batch, log }) => (log(batch[0]), batch[0])' },
    /^inputPre, line 2: Expected names with their values/,
  ],
  [{ inputPre: "({ batch, log }) => (log('accuracy', 1), batch[0])" }, /Return it from the metrics hook/],
  [{ metrics: '({ output }) => output' }, /^metrics, line 2: Expected names/],
  [{ metrics: '({ output }) => ({ a: { value: output, weight: tf.ones([2]) } })' }, /its value's shape, \[6\]/],
  [{ metrics: "({ output }) => ({ a: { value: output, reduce: 'median' } })" }, /mean, sum, max or min/],
  [{ beforeUpdate: '({ step }) => ({ apply: step })' }, /^beforeUpdate, line 2: apply must be a bool scalar/],
  [{ showPredictions: '({ batch }) => [{ input: batch[0] }]' }, /^showPredictions, line 2: A cell's input must be/],
])('%j is refused with its line', async (hooks, message) => {
  expect((await runHookFile(hookFile(hooks), {}, { predictions: true })).failure.message).toMatch(message);
});

describe('validateEvery', () => {
  const stepsOf = ({ of }) => of('validation').map(({ step }) => step);

  test.each([
    [5, undefined, [5, 10, 12]],
    [4, undefined, [4, 8, 12]],
    [3, 9, [3, 6, 9]],
    [0, undefined, [4, 8, 12]],
  ])('%i, up to step %s, validates at %j', async (validateEvery, stopAtStep, steps) => {
    expect(stepsOf(await trainHookFile(hookFile(CLASSIFIER), { validateEvery }, { stopAtStep }))).toEqual(steps);
  });

  test('a validation that Stop cut off is made up for at the resume', async () => {
    const source = hookFile(CLASSIFIER);
    const stopped = await trainHookFile(source, { validateEvery: 5 }, { checkpoints: true }, ({ phase }, control) => {
      if (phase === 'validating') control.command('stop');
    });
    const resumeFrom = stopped.of('checkpoint').at(-1).checkpoint;
    expect(stepsOf(stopped)).toEqual([]);
    expect(stepsOf(await trainHookFile(source, { validateEvery: 5 }, { resumeFrom }))).toEqual([5, 10, 12]);
  });
});

test('showPredictions fills the grid with texts and pictures, and leaves the run as it is', async () => {
  const showPredictions = `async ({ batch, predict, state }) => { state.scale = 9; const rows = (await predict(batch)).shape[0]; return [{ input: '1+1', predicted: rows, truth: 2, correct: false }, { input: tf.tensor([[0, 1], [2, 3]]), predicted: tf.tensor([[4, 5], [5, 5]]) }]; }`;
  const hooks = { ...CLASSIFIER, inputPre: '({ batch, state }) => batch[0].mul(state.scale ?? 1)' };
  const result = await trainHookFile(hookFile({ ...hooks, showPredictions }), {}, { predictions: true });
  const [text, picture] = result.of('predictions').at(-1).items;
  const greys = ({ rgba }) => [0, 4, 8, 12].map((at) => rgba[at]);
  expect(text).toMatchObject({ text: '1+1', predicted: '25', truth: '2', correct: false });
  expect([picture.image, picture.predictedImage].map(greys)).toEqual([
    [0, 51, 102, 153],
    [204, 255, 255, 255],
  ]);
  expect(result.summary.weightsSha256).toBe((await trainHookFile(hookFile(hooks))).summary.weightsSha256);
});
