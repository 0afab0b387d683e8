import Papa from 'papaparse';
import { expect, test, vi } from 'vitest';
import { CLASSIFIER, hookFile } from '../../loop/tiny.testing.ts';
import { IMPORTS } from '../../worker/imports.testing.ts';
import { runHookFile, trainHookFile } from '../../worker/session.testing.ts';
import { checkpointAt, started, steps } from '../events.testing.ts';
import { richRun } from '../file/runs.testing.ts';
import { exportRun } from './formats.ts';
import { readEvents, readSafetensors } from './readers.testing.ts';

const noHooks = { runHooks: () => expect.unreachable(), warn: () => expect.unreachable() };
const textOf = ({ bytes }) => Buffer.from(bytes).toString();
const logging = (values) => richRun([started(0), steps(1, 1)[0], { type: 'log', step: 1, values }]);

test('the CSV has a row for each step, unrounded', async () => {
  const [metrics, others] = await exportRun(await richRun(), 'csv', noHooks);
  expect(textOf(metrics).split('\n')).toEqual([
    'step,epoch,loss,gradNorm,lr,accuracy,val_loss,val_accuracy,val_f1,scale',
    '1,1,1,1,0.001,,,,,1',
    '2,1,0.5,2,0.001,,,,,1',
    '3,2,NaN,Infinity,0.30000000000000004,0,NaN,0.75,Infinity,-Infinity',
    '',
  ]);
  expect(textOf(others)).toMatch(/^step,name,value\n1,note,1\n2,note,1\n3,text,NaN\n/);
});

test('no text becomes a formula, however the spreadsheet splits the line', async () => {
  const texts = ['=1+1', '+1', '-1', '@SUM(A1)', '\t=1', ' =1', '\r=1', 'a\n=1', 'a;=1', 'a;"=1', 'a,=1', '＝1'];
  const values = Object.fromEntries(
    texts.flatMap((text) => [
      [text, -2],
      [`${text} `, text],
    ]),
  );
  for (const file of await exportRun(await logging(values), 'csv', noHooks)) {
    for (const delimiter of [',', ';', '\t']) {
      const cells = Papa.parse(textOf(file), { delimiter }).data.flat();
      expect(cells.filter((cell) => /^\s*[=+\-@＝]/.test(cell) && cell !== '-2')).toEqual([]);
    }
  }
});

test('a logged name does not take the place of a column', async () => {
  const [file] = await exportRun(await logging({ step: 7, loss: 8, 'a,"ü"': 9 }), 'csv', noHooks);
  expect(textOf(file)[0]).toBe('\ufeff');
  const [row] = Papa.parse(textOf(file), { header: true }).data;
  expect(row).toMatchObject({ step: '1', loss: '1', _step: '7', _loss: '8', 'a,"ü"': '9' });
});

test('protobufjs reads the event file, and every checksum holds', async () => {
  const [{ name, bytes }] = await exportRun(await richRun(), 'tensorboard', noHooks);
  const { events, curve } = readEvents(bytes);
  expect(name).toMatch(/^events\.out\.tfevents\.\d+\./);
  expect(events[0].fileVersion).toBe('brain.Event:2');
  expect(curve('train/loss').flat()).toEqual([1, 1, 2, 0.5, 3, NaN]);
  expect(curve('validation/accuracy')).toEqual([[3, 0.75]]);
  expect(curve('logged/scale').flat()).toEqual([1, 1, 2, 1, 3, -Infinity]);
  const long = '学'.repeat(200);
  const [wide] = await exportRun(await logging({ [long]: 2 }), 'tensorboard', noHooks);
  expect(readEvents(wide.bytes).curve(`logged/${long}`)).toEqual([[1, 2]]);
});

test("Hugging Face's parser reads the weights, which leave out the slots", async () => {
  const checkpoint = checkpointAt(1);
  for (const prefix of ['optimizer/', 'slots/', 'before the end/'])
    checkpoint.tensors.push({ ...checkpoint.tensors[0], name: `${prefix}dense/kernel` });
  const [{ bytes }] = await exportRun(await richRun(), 'safetensors', noHooks, checkpoint);
  expect((await readSafetensors(bytes)).tensors).toEqual({
    'dense/kernel': { dtype: 'F32', shape: [3], values: [1, NaN, -0] },
    empty: { dtype: 'F32', shape: [0], values: [] },
    count: { dtype: 'I32', shape: [], values: [2 ** 31 - 1] },
  });
});

async function exportedWeights(hooks) {
  const run = await richRun((await trainHookFile(hookFile(hooks), {}, { checkpoints: true })).events);
  Object.assign(run.history.record, { source: IMPORTS + hookFile(hooks), attachments: undefined });
  const warn = vi.fn();
  const runHooks = async (request) => (await runHookFile('', {}, request)).events.at(-1);
  const [{ bytes }] = await exportRun(run, 'safetensors', { runHooks, warn });
  return { tensors: (await readSafetensors(bytes)).tensors, warnings: warn.mock.calls.flat() };
}

test('what createCkpt left out comes from the hooks, with a warning', async () => {
  const createModel = `() => tf.sequential({ layers: [tf.layers.flatten({ inputShape: [4, 3] }), tf.layers.dense({ units: 4, trainable: false }), tf.layers.dense({ units: 3 })] })`;
  const whole = await exportedWeights({ ...CLASSIFIER, createModel });
  const createCkpt = '({ model }) => ({ variables: model.trainableWeights })';
  const partial = await exportedWeights({ ...CLASSIFIER, createModel, createCkpt });
  expect(Object.keys(whole.tensors)).toHaveLength(4);
  expect(partial.tensors).toEqual(whole.tensors);
  expect([whole.warnings, partial.warnings]).toEqual([[], [expect.stringContaining('createCkpt left')]]);
});

test('what the hooks cannot supply is said to be lacking', async () => {
  const { warnings } = await exportedWeights({ createCkpt: '() => ({ variables: [] })' });
  expect(warnings).toEqual([expect.stringContaining('the export lacks')]);
});

test('a run without a checkpoint has no weights to export', async () => {
  await expect(exportRun(await logging({}), 'tfjs', noHooks)).rejects.toThrow('no checkpoint');
});
