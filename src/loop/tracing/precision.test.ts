import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { trainHookFile } from '../../worker/session.testing.ts';
import { largestDifference } from '../small-cnn.testing.ts';
import { CLASSIFIER, hookFile, NOISY_BATCH_NORM } from '../tiny.testing.ts';
import { planOfStep } from './step-plan.testing.ts';

const train = (source, overrides = {}, request = {}) =>
  trainHookFile(source, { precision: 'mixed', ...overrides }, { checkpoints: true, ...request });
const lastCheckpoint = ({ of }) => structuredClone(of('checkpoint').at(-1).checkpoint);
const valuesIn = (run) =>
  Object.fromEntries(lastCheckpoint(run).tensors.map(({ name, values }) => [name, [...values]]));
const scaleOf = (run) => valuesIn(run)['slots/lossScale/scale'][0];

/** The model (x·a)·b, on the one example x = 1. Its gradients are b and a, and that of its output overflows once. */
const chain = (a, b, hooks = {}) =>
  hookFile({
    settings: '{ batchSize: 1, lr: 1 }',
    createDataset: '() => datasets.fromTensors({ train: [tf.ones([1, 1]), tf.zeros([1])] })',
    createModel: `() => { const [a, b] = [tf.variable(tf.tensor([[${a}]]), true, 'a'), tf.variable(tf.tensor([[${b}]]), true, 'b')]; return (x) => x.matMul(a).matMul(b); }`,
    createOpt: '({ lr }) => optimizers.sgd({ lr })',
    updatePre: '({ gradients }) => ({ updateGradients: gradients })',
    ...hooks,
  });

describe.each(['cpu', 'reference'])('on %s', (device) => {
  test('activations and their gradients are rounded, and weights are not', async () => {
    // The nearest float16 to 0.1 is 0x2e66, and to 0.3 it is 0x34cd.
    const [a, b] = [1638 / 2 ** 14, 1229 / 2 ** 12];
    const run = await train(chain(0.1, 0.3), { device, epochs: 2 });
    expect(run.steps[0].loss).toBe(Math.fround(a * Math.fround(0.3)));
    expect(valuesIn(run)).toMatchObject({
      a: [Math.fround(Math.fround(0.1) - b)],
      b: [Math.fround(Math.fround(0.3) - a)],
    });
  });

  test('a gradient below the least float16 survives, and hooks see it unscaled', async () => {
    const { steps } = await train(chain(0, 2 ** -30), { device, epochs: 2 });
    expect(steps[1].gradNorm).toBe(2 ** -30);
  });

  test('steps are skipped until the scale fits', async () => {
    // 3 × 2¹⁴ is the first that stays below 65,504.
    const [skipped, taken] = [
      await train(chain(1, 3), { device, epochs: 2 }),
      await train(chain(1, 3), { device, epochs: 3, onNonFinite: 'skip' }),
    ];
    expect(valuesIn(skipped)).toMatchObject({ a: [1], b: [3] });
    expect(valuesIn(taken)).toMatchObject({ a: [-2], b: [2] });
    expect([scaleOf(skipped), scaleOf(taken)]).toEqual([2 ** 14, 2 ** 14]);
    expect(taken.steps.map(({ rescaled }) => rescaled)).toEqual([true, true, undefined]);
    expect([...skipped.of('nonFinite'), ...taken.steps.flatMap(({ symptoms }) => symptoms ?? [])]).toEqual([]);
  });

  test('an activation beyond float16 is a fault of its rounding, and leaves the scale alone', async () => {
    const run = await train(chain(1e6, 1), { device, epochs: 2, onNonFinite: 'skip' });
    expect(run.of('nonFinite')).toMatchObject([
      { diagnosis: { step: 1, op: 'RoundToHalf', pass: 'forward', hook: 'createModel', line: 4, replica: 0 } },
    ]);
    expect(scaleOf(run)).toBe(2 ** 16);
  });
});

test('a skipped step leaves the optimizer and the moving averages as they were', async () => {
  const source = NOISY_BATCH_NORM.replace(
    'createLoss:',
    'gradPre: ({ loss, step }) => ({ loss: loss.mul(tf.where(step.equal(5), 1e9, 1)) }), createLoss:',
  );
  const [before, after] = [await train(source, {}, { stopAtStep: 4 }), await train(source, {}, { stopAtStep: 5 })];
  expect(valuesIn(after)).toEqual({
    ...valuesIn(before),
    'slots/lossScale/scale': [scaleOf(before) / 2],
    'slots/lossScale/goodSteps': [0],
  });
});

test('the scale doubles after 2,000 good steps, also across a resume', async () => {
  const source = chain(0.1, 0.1, { createLoss: '() => ([output]) => output.square()' });
  const resumeFrom = lastCheckpoint(await train(source, { lr: 0 }, { stopAtStep: 3 }));
  const count = resumeFrom.tensors.find(({ name }) => name === 'slots/lossScale/goodSteps').values;
  expect(count[0]).toBe(3);
  count[0] = 1998;
  const upTo = (stopAtStep) => train(source, { lr: 0 }, { stopAtStep, resumeFrom: structuredClone(resumeFrom) });
  const [before, after] = [await upTo(4), await upTo(5)];
  expect([scaleOf(before), scaleOf(after)]).toEqual([2 ** 16, 2 ** 17]);
});

test('the scale stops at 1, and then an overflow is a fault', async () => {
  const run = await train(chain(1, 1e6), { epochs: 20, onNonFinite: 'skip' });
  expect(scaleOf(run)).toBe(1);
  expect(run.of('nonFinite')).toMatchObject([{ diagnosis: { step: 17, op: 'RoundToHalf', pass: 'backward' } }]);
});

test('a resume is exact', async () => {
  const whole = await train(NOISY_BATCH_NORM);
  const resumeFrom = lastCheckpoint(await train(NOISY_BATCH_NORM, {}, { stopAtStep: 4 }));
  expect(valuesIn(await train(NOISY_BATCH_NORM, {}, { resumeFrom }))).toEqual(valuesIn(whole));
});

const withModel = (body) =>
  hookFile({
    ...CLASSIFIER,
    createModel: `() => { const [first, second, head] = [5, 5, 3].map((units) => tf.layers.dense({ units })); const norm = tf.layers.batchNormalization(); return (x) => { const h = first.apply(x); return head.apply(${body}); }; }`,
    gradPre: '({ loss }) => ({ loss: loss.mul(0.01) })',
  });
const attention = (masked) =>
  withModel(`${masked}.softmax().matMul(h).mean(1)`.replace('SCORES', 'h.matMul(second.apply(h), false, true)'));

test.each([
  ['a mask of -1e9 over a whole row', attention('tf.where(tf.range(0, 4).greater(0).expandDims(1), SCORES, -1e9)')],
  ['an added mask of -1e9', attention('SCORES.add(tf.range(0, 4).less(2).expandDims(1).mul(-1e9))')],
  ['a mask of -Infinity', attention('tf.where(tf.range(0, 4).greater(0), SCORES, -Infinity)')],
  ['a batch norm', withModel('norm.apply(h, { training: true }).relu().mean(1)')],
  ['a maximum before a product', withModel('h.tanh().max(1)')],
])('%s trains as in float32, on any replicas and device', async (_, source) => {
  const exact = await train(source, { precision: 'float32' }, { stopAtStep: 3 });
  for (const overrides of [{ replicas: 1 }, { replicas: 3 }, { device: 'reference' }]) {
    const { steps } = await train(source, overrides, { stopAtStep: 3 });
    for (const [at, step] of steps.entries())
      for (const key of ['loss', 'gradNorm']) expect(step[key] / exact.steps[at][key]).toBeCloseTo(1, 2);
    expect(largestDifference(steps, exact.steps, ['gradNorm'])).toBeGreaterThan(0);
  }
});

test('the replica check passes', async () => {
  const { of } = await train(NOISY_BATCH_NORM, {}, { check: true });
  expect(of('checked')[0].report.largestDifference).toBeLessThan(1e-4);
});

test('the step of the reference CNN takes at most 60% of the scratch memory', async () => {
  const source = readFileSync(new URL('../../recipes/fashion-cnn.ts', import.meta.url), 'utf8');
  const [full, mixed] = [await planOfStep(source, {}), await planOfStep(source, { precision: 'mixed' })];
  expect(mixed.sizes.scratch / full.sizes.scratch).toBeLessThanOrEqual(0.6);
});
