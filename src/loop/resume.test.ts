import { describe, expect, test } from 'vitest';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';
import { largestDifference } from './small-cnn.testing.ts';
import { CLASSIFIER, hookFile, NOISY_BATCH_NORM } from './tiny.testing.ts';

const lastCheckpoint = ({ of }) => structuredClone(of('checkpoint').at(-1).checkpoint);
const upTo = async (source, stopAtStep, overrides = {}) =>
  lastCheckpoint(await trainHookFile(source, overrides, { checkpoints: true, stopAtStep }));
const edit = (source, resumeFrom, overrides = {}, request = {}) =>
  runHookFile(source, overrides, { resumeFrom, edited: true, checkpoints: true, predictions: true, ...request });
const valuesOf = ({ tensors }, name) => tensors.find((tensor) => tensor.name === name)?.values;

test.each([[{ device: 'reference' }], [{ replicas: 5 }]])(
  'a run resumes with %j to within rounding',
  async (overrides) => {
    const whole = await trainHookFile(NOISY_BATCH_NORM);
    const resumed = await trainHookFile(NOISY_BATCH_NORM, overrides, { resumeFrom: await upTo(NOISY_BATCH_NORM, 4) });
    expect(resumed.steps).toHaveLength(5);
    expect(largestDifference(resumed.steps, whole.steps.slice(4), ['loss', 'gradNorm'])).toBeLessThan(1e-4);
  },
);

test('what is frozen holds across a resume, also in layers that a function builds on its first call', async () => {
  const source = hookFile(
    {
      ...CLASSIFIER,
      createModel: '() => (x, options) => head.apply(norm.apply(first.apply(x.reshape([-1, 12])), options))',
      atStep:
        '{ 1: () => { norm.trainable = false; first.weights[0].trainable = false; }, 6: () => { norm.trainable = true; } }',
    },
    "const [first, norm, head] = [tf.layers.dense({ units: 5, name: 'twin' }), tf.layers.batchNormalization(), tf.layers.dense({ units: 3, name: 'twin' })];",
  );
  const whole = await trainHookFile(source);
  const resumed = await trainHookFile(source, {}, { resumeFrom: await upTo(source, 3) });
  expect(resumed.steps).toEqual(whole.steps.slice(3));
  expect(resumed.summary.weightsSha256).toBe(whole.summary.weightsSha256);
});

test('a checkpoint with only the fields of the first release resumes exactly', async () => {
  const createModel = CLASSIFIER.createModel.replace('units: 9,', 'units: 9, trainable: false,');
  const source = hookFile({
    ...CLASSIFIER,
    createModel,
    atStep: '{ 2: ({ model }) => { model.layers[1].trainable = true; } }',
  });
  const whole = await trainHookFile(source);
  for (const at of [1, 6]) {
    const { step, epoch, batchesDone, lr, state, tensors, frozen, frozenLayers } = await upTo(source, at);
    const graph = { batch: '["float32 8×4×3","int32 8"] on 2', hash: 'of another tracer' };
    const resumeFrom = { step, epoch, batchesDone, lr, state, tensors, frozen, frozenLayers, graph };
    const resumed = await trainHookFile(source, {}, { resumeFrom });
    expect(resumed.steps).toEqual(whole.steps.slice(at));
    expect(resumed.of('console').filter(({ level }) => level === 'warning')).toEqual([]);
  }
});

test('with another batch size, the rest of the epoch still has each example once', async () => {
  const source = hookFile({ createDataset: '() => datasets.fromTensors({ train: [tf.range(1, 13)] })' });
  const resumeFrom = await upTo(source, 1, { batchSize: 5 });
  const resumed = await trainHookFile(source, { batchSize: 4, epochs: 2 }, { resumeFrom });
  // The means of 6 to 8 and 9 to 12, and then of a whole epoch's batches.
  expect(resumed.steps.map(({ loss }) => loss)).toEqual([7, 10.5, 2.5, 6.5, 10.5]);
  expect(resumed.of('epoch')[0].totalSteps).toBe(6);
});

test('a resume warns when the data has other values', async () => {
  const source = hookFile(CLASSIFIER);
  const resumeFrom = await upTo(source, 1);
  const { of } = await trainHookFile(source, { seed: 1 }, { resumeFrom, stopAtStep: 1 });
  expect(of('started')[0].data.examples).toBe(27);
  expect(of('console')).toMatchObject([{ level: 'warning', text: expect.stringMatching(/^The data set has other/) }]);
});

test('a new rate in the settings wins over one that a hook has set', async () => {
  const source = hookFile({ atStep: '{ 1: ({ setLr }) => setLr(0.5) }' });
  const resumeFrom = await upTo(source, 2);
  const rateWith = async (overrides) =>
    (await trainHookFile(source, overrides, { resumeFrom, stopAtStep: 3 })).steps[0].lr;
  expect([await rateWith({}), await rateWith({ lr: 0.25 })]).toEqual([0.5, 0.25]);
});

describe('an edit', () => {
  const before = hookFile(CLASSIFIER);

  test('that changes nothing repeats the run, and comes in one piece with a checkpoint', async () => {
    const whole = await trainHookFile(before);
    const edited = await edit(`${before} // a remark`, await upTo(before, 5));
    expect(edited.steps).toEqual(whole.steps.slice(5));
    expect(edited.summary.weightsSha256).toBe(whole.summary.weightsSha256);
    const types = edited.events.map(({ type }) => type).filter((type) => !['phase', 'console', 'epoch'].includes(type));
    expect(types.slice(0, 5)).toEqual(['edited', 'started', 'step', 'predictions', 'checkpoint']);
    expect(edited.of('edited')[0]).toMatchObject({
      step: 5,
      carried: { fresh: [], dropped: [], optimizerReset: false },
    });
  });

  test('of the model keeps the weights that fit, says which, and can be resumed', async () => {
    const withNorm = CLASSIFIER.createModel.replace('tf.layers.dropout', 'tf.layers.batchNormalization(), $&');
    const callbacks = '[lockstep.callbacks.averageWeights()]';
    const resumeFrom = await upTo(hookFile({ ...CLASSIFIER, createModel: withNorm, callbacks }), 5);
    const after = hookFile({
      ...CLASSIFIER,
      createModel: CLASSIFIER.createModel.replace('units: 3', 'units: 4'),
      callbacks,
    });
    const edited = await edit(after, resumeFrom, { lr: 0 }, { stopAtStep: 7 });
    const { kept, fresh, dropped } = edited.of('edited')[0].carried;
    expect([kept, fresh]).toEqual([1, 2].map((n) => [`dense_Dense${n}/kernel`, `dense_Dense${n}/bias`]));
    expect(dropped.map((name) => name.split('/')[1])).toEqual(['gamma', 'beta', 'moving_mean', 'moving_variance']);
    const next = edited.of('checkpoint')[0].checkpoint;
    expect(valuesOf(next, kept[0])).toEqual(valuesOf(resumeFrom, `before the end/${kept[0]}`));
    expect(next.tensors.filter(({ name }) => name.includes('batch_norm'))).toEqual([]);
    expect((await trainHookFile(after, { lr: 0 }, { resumeFrom: next, stopAtStep: 7 })).steps).toEqual(
      edited.steps.slice(1),
    );
  });

  test('that makes a layer frozen takes effect', async () => {
    const resumeFrom = await upTo(before, 2);
    const after = lastCheckpoint(await edit(before.replace('units: 9,', 'units: 9, trainable: false,'), resumeFrom));
    expect(valuesOf(after, 'dense_Dense1/kernel')).toEqual(valuesOf(resumeFrom, 'dense_Dense1/kernel'));
    expect(valuesOf(after, 'dense_Dense2/kernel')).not.toEqual(valuesOf(resumeFrom, 'dense_Dense2/kernel'));
  });

  test("to another optimizer starts that afresh: Adam's first update is the rate", async () => {
    const resumeFrom = await upTo(hookFile({ createOpt: '() => optimizers.sgd({ lr: 0 })' }), 30);
    const edited = await edit(
      hookFile({ createOpt: '() => optimizers.adam({ lr: 0.25 })' }),
      resumeFrom,
      {},
      { stopAtStep: 31 },
    );
    expect(edited.of('edited')[0].carried.optimizerReset).toBe(true);
    expect(valuesOf(lastCheckpoint(edited), 'w')[0]).toBeCloseTo(0.75, 5);
  });

  test.each([
    ['the text', { inputPre: '(' }],
    ['a traced hook', { inputPre: '() => missing' }],
    ['a step hook', { everySteps: '{ 1: () => missing }' }],
    ['validation', { inputPre: '({ batch, training }) => (training ? batch[0] : missing)' }],
    ['the grid', { showPredictions: '() => missing' }],
  ])('with a fault in %s reports nothing but that', async (_, hooks) => {
    const edited = await edit(hookFile({ ...hooks, ...CLASSIFIER }), await upTo(before, 1));
    expect(edited.events.filter(({ type }) => type !== 'phase')).toMatchObject([
      { type: 'failed', failure: { kind: 'input', line: 2 } },
    ]);
  });
});

test('a handover has every variable, whatever createCkpt says, also from a run that is paused', async () => {
  const source = hookFile({ ...CLASSIFIER, createCkpt: '() => ({ variables: [] })' });
  const commands = ['handOver', 'stop'];
  const { of } = await trainHookFile(source, {}, { checkpoints: true, singleStep: true }, ({ phase }, control) => {
    if (phase === 'paused') setTimeout(() => control.command(commands.shift()));
  });
  const hasWeights = ({ checkpoint }) => valuesOf(checkpoint, 'dense_Dense1/kernel') !== undefined;
  expect(of('checkpoint').map((event) => [event.handover, hasWeights(event)])).toEqual([
    [undefined, false],
    [true, true],
  ]);
});
