import { describe, expect, test } from 'vitest';
import { trainHookFile } from '../../worker/session.testing.ts';
import { hookFile } from '../tiny.testing.ts';
import { MASKED, planted } from './faults.testing.ts';

const examine = async (source, step) => {
  const { of } = await trainHookFile(source, {}, { examine: [step], dumps: true });
  return { ...of('examination')[0].examination, files: of('dump')[0].files, alarms: of('nonFinite') };
};

/** Computes `body` from the integers `n`, with `odd` in example 6, and lets the result reach the model. */
const onIntegers = (body, odd) =>
  planted(
    { inputPre: `({ batch: [x] }) => { const n = x.toInt(); return x.add(${body}.toFloat().tanh()); }` },
    { 6: `1, ${odd}, 3` },
  );

describe('an examination finds', () => {
  test.each([
    ['n.neg()', -(2 ** 31), 'Neg', 0x8, 'negating the least integer'],
    ['n.abs()', -(2 ** 31), 'Abs', 0x8, 'negating the least integer'],
    ['n.mul(n)', 65536, 'Multiply', 0x10, 'integer overflow'],
    ['n.add(n)', 2 ** 30, 'Add', 0x10, 'integer overflow'],
    ['tf.concat([n, n], 1).sum(1, true)', 2 ** 30, 'Sum', 0x10, 'integer overflow'],
    ['n', 3e9, 'Cast', 0x10, 'integer overflow'],
    ['tf.oneHot(n, 4).sum(2)', -2, 'Cast', 0x80, 'a negative float made unsigned'],
    ['x.exp()', -200, 'Exp', 0x20, 'float overflow or underflow'],
  ])('%s of %d', async (body, odd, op, status, words) => {
    const { findings, alarms } = await examine(onIntegers(body, odd), 2);
    expect(findings[0]).toMatchObject({ op, status, statusWords: [words], line: 2, replica: 1, examples: [6] });
    expect(alarms).toEqual([]);
  });

  test('nothing at the very edge of int32', async () => {
    const { findings } = await examine(onIntegers('n.add(n.sub(tf.scalar(1, "int32")))', 2 ** 30), 2);
    expect(findings).toEqual([]);
  });

  test('that a mask is harmless', async () => {
    const { findings, diagnosis } = await examine(MASKED[0], 1);
    expect(findings).toMatchObject([{ op: 'Log', cause: expect.stringMatching(/reaches neither the loss/) }]);
    expect(diagnosis).toBeUndefined();
  });
});

test('an examination lists the examples, the worst first', async () => {
  // An example's loss is its input, 1 to 6.
  const { views, loss } = await examine(hookFile({ settings: '{ batchSize: 6, replicas: 4, lr: 0 }' }), 1);
  expect(views.map(({ example, loss }) => [example, loss])).toEqual([5, 4, 3, 2, 1, 0].map((at) => [at, at + 1]));
  expect(loss).toBeCloseTo(3.5);
});

test("a dump's files are named by type, name, task, stream and time", async () => {
  const createModel = `() => { const layer = tf.layers.dense({ inputShape: [3], units: 1, kernelInitializer: 'ones' }); const model = tf.sequential({ layers: [layer] }); layer.name = 'a.b/c\\\\d e'; return model; }`;
  const { files, diagnosis } = await examine(planted({ createModel }, { 6: '3e38, 3e38, 3' }), 2);
  const names = files.map(({ name }) => name).filter((name) => name.startsWith('BatchMatMul.a_b_c_d_e_forward.'));
  const record = JSON.parse(new TextDecoder().decode(files.find(({ name }) => name === names[3]).bytes));
  const stem = `BatchMatMul.a_b_c_d_e_forward.${diagnosis.index}.1.${record.timestamp}`;
  expect(names).toEqual(['input.0.npy', 'input.1.npy', 'output.0.npy', 'json'].map((end) => `${stem}.${end}`));
  expect(record).toMatchObject({ op_type: 'BatchMatMul', task_id: diagnosis.index, stream_id: 1, status: 0x420 });
  expect(record.status_words).toHaveLength(2);
});
