import { describe, expect, test } from 'vitest';
import { runHookFile, trainHookFile } from '../../worker/session.testing.ts';
import { FAULTS, MASKED, planted, scaled } from './faults.testing.ts';

const diagnosisOf = async (...args) => (await trainHookFile(...args)).of('nonFinite')[0]?.diagnosis;
const LOG = { inputPre: '({ batch }) => batch[0].log()' };

describe.each(['cpu', 'reference'])('on %s', (device) => {
  test.each(Object.entries(FAULTS))('traces %s', async (_, { source, expected, cause }) => {
    const diagnosis = await diagnosisOf(source, { device });
    expect(diagnosis).toMatchObject(expected);
    expect(diagnosis.cause).toMatch(cause);
  });

  test.each(MASKED)('an attention mask raises no alarm: %#', async (source) => {
    const { of, steps } = await trainHookFile(source, { device });
    expect(of('nonFinite')).toEqual([]);
    expect(steps.map(({ symptoms }) => symptoms)).toEqual([undefined, undefined, undefined]);
  });
});

test('gives the ranges of the inputs, and shows the example', async () => {
  const { inputs, views } = await diagnosisOf(planted(LOG, { 6: '1, -2, 3' }));
  expect(inputs).toEqual([{ name: 'x', shape: [2, 3], min: -2, max: 3, nans: 0, infinities: 0, zeros: 0 }]);
  expect(views).toMatchObject([{ example: 6, replica: 1, loss: NaN, label: '1' }]);
  expect(views[0].fields.map(([, value]) => value)).toEqual(['1', '-2', '3']);
});

test.each([1, 2, 3, 5, 16])(
  'names the same examples of the data set when shuffled, on %i replicas',
  async (replicas) => {
    const source = planted(LOG, { 3: '1, -2, 3', 10: '-1, 2, 3' });
    expect(await diagnosisOf(source, { replicas, shuffle: true, batchSize: 12 })).toMatchObject({ examples: [3, 10] });
  },
);

test.each([
  'h.transpose().log().transpose()',
  'h.gather([2, 0, 1]).log().gather([1, 2, 0])',
  'h.reshape([-1]).log().reshape([-1, 3])',
  'tf.stack([h, h]).log().sum(0)',
  'tf.stack(tf.unstack(h, 1)).log().transpose()',
  'tf.eye(3).matMul(h, false, true).log().transpose()',
  'h.expandDims(0).tile([3, 1, 1]).min(2).log().transpose()',
  'tf.tensor([-1, 1]).gather(h.greater(0).toInt()).log().mul(h)',
])('follows the examples through %s', async (body) => {
  // A shard has as many rows as an example has inputs, so no axis can be told by its length.
  const source = planted({ createModel: scaled(body) }, { 11: '-1, 2, 3' });
  expect(await diagnosisOf(source, { batchSize: 6 })).toMatchObject({ op: 'Log', replica: 1, examples: [11] });
});

test('counts from the start of the epoch where the hooks make the batches', async () => {
  const makeBatches =
    'function* () { for (const x of [1, 1, -1]) yield [tf.tensor([[1, 1, 1], [x, 1, 1]]), tf.ones([2, 1])]; }';
  expect(await diagnosisOf(planted({ ...LOG, makeBatches }))).toMatchObject({ step: 3, examples: [5] });
});

test('of two faults, names the earlier', async () => {
  const source = planted({ createModel: scaled('h.exp()'), ...LOG }, { 4: '1, 3e38, 3', 7: '1, -1, 3' });
  expect(await diagnosisOf(source)).toMatchObject({ op: 'Log', examples: [7] });
});

test('passes over a NaN that reaches nothing', async () => {
  const inputPre = '({ batch: [x] }) => tf.where(x.greater(2), x.sub(2).log().exp(), x)';
  const source = planted({ createModel: scaled('h.exp()'), inputPre }, { 6: '1, 200, 3' });
  expect(await diagnosisOf(source)).toMatchObject({ op: 'Exp', line: 3, examples: [6] });
});

test('names a variable that a hook has spoilt', async () => {
  const atStep = '{ 1: ({ variables: [w] }) => w.assign(tf.fill(w.shape, NaN)) }';
  const { cause, ...diagnosis } = await diagnosisOf(planted({ atStep }));
  expect(diagnosis).toMatchObject({ step: 2, source: 'variable', examples: [] });
  expect(cause).toMatch(/head\/kernel held NaN/);
});

test('names the optimizer where only the weights overflow', async () => {
  const diagnosis = await diagnosisOf(planted({ createOpt: '() => optimizers.sgd({ lr: 3e38 })' }));
  expect(diagnosis).toMatchObject({
    step: 1,
    symptoms: ['weights'],
    pass: 'update',
    line: 2,
    replica: null,
    examples: [],
  });
});

test('comes before a step hook that fails on the NaN', async () => {
  const everySteps = '{ 1: ({ loss }) => { if (Number.isNaN(loss)) throw new Error("NaN") } }';
  const { of, failure } = await runHookFile(planted({ ...LOG, everySteps }, { 6: '1, -2, 3' }));
  expect(failure.message).toMatch(/NaN/);
  expect(of('nonFinite')).toHaveLength(1);
});

test("does not take the loss's own where for the cause", async () => {
  const createModel = scaled('h.sqrt()').replace('.sum(1, true)', '');
  const createLoss = '() => ([logits, labels]) => losses.sparseCrossEntropy(labels, logits)';
  const { cause } = await diagnosisOf(planted({ createModel, createLoss }, { 6: '1, 0, 3' }));
  expect(cause).toMatch(/^The slope of Sqrt is infinite at 0[^]*tf.maximum.$/);
});

test("names an op of the user's own, and does not call its NaN an overflow", async () => {
  const top =
    "import { defineOp } from 'lockstep-studio'; const mine = defineOp({ name: 'Mine', inputs: ['x'], elementwise: ({ x }) => x.log() });";
  const diagnosis = await diagnosisOf(top + planted({ inputPre: '({ batch }) => mine(batch[0])' }, { 6: '1, -2, 3' }));
  expect(diagnosis).toMatchObject({
    op: 'Mine',
    line: 2,
    examples: [6],
    cause: expect.stringMatching(/has no result/),
  });
});
