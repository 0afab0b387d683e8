import { describe, expect, test, vi } from 'vitest';
import { runHookFile, trainHookFile } from '../../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from '../tiny.testing.ts';

vi.spyOn(console, 'log').mockImplementation(() => {});

const using = (...list) => `[${list.map((each) => `lockstep.callbacks.${each}`).join(', ')}]`;
const checkpointsOf = ({ of }) => of('checkpoint').map(({ checkpoint }) => structuredClone(checkpoint));
const finalWeights = (result, name = 'w') =>
  Array.from(
    checkpointsOf(result)
      .at(-1)
      .tensors.find((tensor) => tensor.name === name).values,
  );

/** Each epoch is one step, which takes w from 1 to 2, 3 and so on. Validation n gives the nth of `losses`. */
const scripted = (losses, callbacks) =>
  hookFile({
    createDataset: '() => datasets.fromTensors({ train: [tf.fill([2], -1)], validation: [tf.ones([2])] })',
    createOpt: '({ lr }) => optimizers.sgd({ lr })',
    lossPre: `({ output, training, step }) => [training ? output : tf.tensor([${losses}]).gather(step.sub(1).toInt().reshape([1])).tile([2])]`,
    settings: `{ lr: 1, epochs: ${losses.length} }`,
    callbacks,
  });
const run = (source, overrides = {}, request = {}) =>
  trainHookFile(source, overrides, { checkpoints: true, ...request });

describe('earlyStopping', () => {
  test.each([
    ['{ patience: 2 }', 5],
    ['{ patience: 3 }', 8],
    ['{ patience: 2, minDelta: 1.5 }', 3],
    ["{ patience: 2, mode: 'max' }", 3],
  ])('with %s stops at validation %i', async (options, steps) => {
    const result = await run(scripted([5, 4.5, 4, 4, NaN, 3, 3.5, 3.5], using(`earlyStopping(${options})`)));
    expect(result.summary.steps).toBe(steps);
    expect(finalWeights(result)).toEqual([1 + steps]);
  });

  test('restoreBest ends with the weights of the best validation', async () => {
    const result = await run(scripted([5, 3, 4, 4, 1], using('earlyStopping({ patience: 2, restoreBest: true })')));
    expect([result.summary.steps, ...finalWeights(result)]).toEqual([4, 3]);
  });

  test.each([0, 1])('restoreBest gives the averages that were validated, in place %i of the list', async (place) => {
    const list = ['averageWeights({ decay: 0.5 })'].toSpliced(place, 0, 'earlyStopping({ restoreBest: true })');
    const [weight] = finalWeights(await run(scripted([5, 3, 4], using(...list))));
    expect(weight).toBeCloseTo((0.5 * 2 + 3) / 1.5, 6);
  });
});

test('keepBest labels a checkpoint at each new best', async () => {
  const result = await run(scripted([5, 3, 4, 2, 2], using('keepBest()')));
  expect(checkpointsOf(result).map(({ step, labels }) => [step, ...labels])).toEqual([
    [1, 'best loss'],
    [2, 'best loss'],
    [4, 'best loss'],
    [5],
  ]);
});

test('reduceLrOnPlateau gives the rates of Keras', async () => {
  const callbacks = using('reduceLrOnPlateau({ patience: 2, factor: 0.5, minLr: 0.2 })');
  const { steps } = await run(scripted([5, 5, 5, 4, 6, 6, 6, 6, 6, 6, 6], callbacks));
  expect(steps.map(({ lr }) => lr)).toEqual([1, 1, 1, 0.5, 0.5, 0.5, 0.25, 0.25, 0.2, 0.2, 0.2]);
});

test('averageWeights is validated, predicts and ends the run, while training goes on from the weights', async () => {
  const source = hookFile({
    createDataset: '() => datasets.fromTensors({ train: [tf.fill([2], -1)], validation: [tf.ones([2])] })',
    createOpt: '() => optimizers.sgd({ lr: 1 })',
    afterValidation: "async ({ predict, log }) => log('predicted', (await predict(tf.ones([1]))).dataSync()[0])",
    callbacks: using('averageWeights({ decay: 0.5 })'),
  });
  const result = await run(source, { epochs: 3 });
  const averages = [2, (2 / 2 + 3) / 1.5, (2 / 4 + 3 / 2 + 4) / 1.75].map((value) => expect.closeTo(value, 5));
  expect(result.steps.map(({ loss }) => loss)).toEqual([-1, -2, -3]);
  expect(result.of('validation').map(({ loss }) => loss)).toEqual(averages);
  expect(result.of('log').map(({ values }) => values.predicted)).toEqual(averages);
  expect(finalWeights(result)).toEqual([averages[2]]);
});

test.each(['cpu', 'reference'])('accumulated batches of 10, 10 and 7 equal one of 27, on %s', async (device) => {
  const hooks = { ...CLASSIFIER, createModel: CLASSIFIER.createModel.replace('rate: 0.3', 'rate: 0') };
  // The clipping bites, so it shows that the mean is clipped and not its parts.
  hooks.createLoss = '() => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits).mul(50)';
  const average = 'averageWeights({ decay: 0.5 })';
  const whole = await run(hookFile({ ...hooks, callbacks: using(average) }), { batchSize: 27, device });
  const callbacks = using('accumulateGradients({ steps: 3 })', average);
  const parts = await run(hookFile({ ...hooks, callbacks }), { batchSize: 10, device });
  expect(whole.steps[0].gradNorm).toBeGreaterThan(10);
  expect([whole.steps.length, parts.steps.length]).toEqual([3, 9]);
  const name = 'dense_Dense1/kernel';
  expect(finalWeights(parts, name)).toEqual(finalWeights(whole, name).map((value) => expect.closeTo(value, 5)));
});

test('freeze and unfreeze hold a layer still between their steps, batch norm and nested models too', async () => {
  const createModel = `() => tf.sequential({ layers: [tf.sequential({ name: 'base', layers: [tf.layers.flatten({ inputShape: [4, 3] }), tf.layers.dense({ units: 5 }), tf.layers.batchNormalization()] }), tf.layers.dense({ units: 3, name: 'head' })] })`;
  const callbacks = using(
    "freeze({ layers: 'base' })",
    "unfreeze({ layers: 'base', afterStep: 3 })",
    'freeze({ layers: /^head/, afterStep: 4 })',
  );
  const source = hookFile({ ...CLASSIFIER, createModel, callbacks, createCkpt: '() => ({ everySteps: 1 })' });
  const saved = checkpointsOf(await run(source, {}, { stopAtStep: 6 })).filter(({ batchesDone }) => batchesDone > 0);
  const changesOf = (part) => {
    const values = saved.map(({ tensors }) => tensors.find(({ name }) => name.includes(part)).values.join());
    return values.flatMap((each, at) => (at > 0 && each !== values[at - 1] ? saved[at].step : []));
  };
  expect(['Dense1/kernel', 'moving_mean', 'head/kernel'].map(changesOf)).toEqual([
    [4, 5, 6],
    [4, 5, 6],
    [2, 3, 4],
  ]);
});

test('findLr plots the loss over a growing rate, and stops once that diverges', async () => {
  // On w², gradient descent shrinks w up to the rate 1, and diverges beyond.
  const source = hookFile({
    createDataset: '() => datasets.fromTensors({ train: [tf.ones([600])] })',
    createLoss: '() => ([output]) => output.square()',
    createOpt: '() => optimizers.sgd()',
    callbacks: using('findLr({ from: 1e-4, to: 1e4, steps: 81 })'),
  });
  const { of, steps } = await run(source);
  const plot = of('log').at(-1).values['learning rate search'];
  expect(plot.x).toEqual(steps.map(({ lr }) => lr));
  expect([plot.x[0], plot.x[10], plot.x[20]]).toEqual([1e-4, 1e-3, 1e-2].map((lr) => expect.closeTo(lr, 12)));
  expect(plot.x.at(-1)).toBeGreaterThan(1);
  expect(steps.length).toBeLessThan(70);
  expect(plot.mark.x).toBeGreaterThan(0.05);
  expect(plot.mark.x).toBeLessThan(1);
});

test('all callbacks together resume bit for bit, from any checkpoint and from any end', async () => {
  const callbacks = using(
    'accumulateGradients({ steps: 2 })',
    'averageWeights({ decay: 0.7 })',
    'earlyStopping({ patience: 9, restoreBest: true })',
    'reduceLrOnPlateau({ patience: 1, minDelta: 0.1, factor: 0.5 })',
    "keepBest({ metric: 'accuracy' })",
    "freeze({ layers: 'dense_Dense1' })",
    'unfreeze({ afterStep: 5 })',
  );
  const source = hookFile({ ...CLASSIFIER, callbacks, createCkpt: '() => ({ everySteps: 1 })' });
  const settings = { validateEvery: 3 };
  const whole = await run(source, settings);
  expect(new Set(whole.steps.map(({ lr }) => lr)).size).toBeGreaterThan(1);
  const ends = [];
  for (const stopAtStep of [1, 7]) ends.push(checkpointsOf(await run(source, settings, { stopAtStep })).at(-1));
  for (const resumeFrom of [...checkpointsOf(whole), ...ends]) {
    const resumed = await run(source, settings, { resumeFrom });
    expect(resumed.steps).toEqual(whole.steps.slice(resumeFrom.step));
    expect(resumed.of('validation')).toEqual(whole.of('validation').filter(({ step }) => step > resumeFrom.step));
    expect(resumed.summary.weightsSha256).toBe(whole.summary.weightsSha256);
    expect(resumed.of('console').filter(({ level }) => level === 'warning')).toEqual([]);
  }
}, 60_000);

test.each([
  ['earlyStopping({ patiense: 1 })', /^line 2: patiense .* Did you mean patience/],
  ["earlyStopping({ metric: 'f1' })", /line 2: .* give mode/],
  ["keepBest({ metric: 'f1', mode: 'max' })", /keepBest watches f1, but the metrics are: loss, accuracy\.$/],
  ['accumulateGradients({ steps: 1.5 })', /line 2: steps must be a whole number from 1/],
  ['averageWeights({ decay: 1 })', /decay must be less than 1/],
  ["freeze({ layers: 'bass', afterStep: 9999 })", /finds no layer or variable named bass. There are: flatten/],
  ['findLr({ from: 0 })', /0 < from < to/],
])('%s is refused', async (callback, message) => {
  expect((await runHookFile(hookFile({ callbacks: using(callback), ...CLASSIFIER }))).failure.message).toMatch(message);
});

test('a callback that waits for a validation says when there is none', async () => {
  const { of } = await run(hookFile({ callbacks: using('keepBest()') }));
  expect(of('console').filter(({ level }) => level === 'warning')).toMatchObject([{ text: /holds nothing out/ }]);
});

test("a callback's own fields may have the names of hooks", async () => {
  const callbacks =
    '[{ metrics: { seen: 0 }, atEnd: 3, everySteps: { 1({ log }) { log({ seen: ++this.metrics.seen }); } } }]';
  expect((await run(hookFile({ callbacks }))).of('log')).toMatchObject([{ values: { seen: 1 } }]);
});
