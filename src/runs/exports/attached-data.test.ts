import Papa from 'papaparse';
import { expect, test, vi } from 'vitest';
import { packData } from '../../ingest/packed.ts';
import { checkpointAt, started, steps } from '../events.testing.ts';
import { readRunFile } from '../file/read.ts';
import { richRun } from '../file/runs.testing.ts';
import { writeRunFile } from '../file/write.ts';
import { hashFiles } from '../files.ts';
import { exportPredictions, exportRun } from './formats.ts';

const FITTED = { preprocessing: { kind: 'table', label: 'y' }, classes: [], target: { mean: 2, deviation: 3 } };
const column = { values: Float32Array.of(1, 2), shape: [], dtype: 'float32' };
const train = { size: 2, inputs: column, labels: column };
const DATA = await packData({
  ...FITTED,
  name: 'a.csv',
  task: 'regression',
  columns: [],
  facts: [],
  warnings: [],
  train,
});
const NEW_FILES = [{ name: 'new.csv', bytes: Uint8Array.of(4) }];
const textOf = ({ bytes }) => Buffer.from(bytes).toString();

/** It has been through a run file. */
async function runWithData(data = DATA) {
  const checkpoint = { type: 'checkpoint', checkpoint: checkpointAt(1), keep: 1 };
  const run = await richRun([{ ...started(0), fitted: FITTED }, ...steps(1, 1), checkpoint]);
  const { references, contents } = await hashFiles(data);
  run.history.record.attachments = { data: references };
  run.history.contents = contents;
  const zip = new Uint8Array(Buffer.concat(writeRunFile(run).pieces));
  return readRunFile({ size: zip.length, read: async (start, end) => zip.slice(start, end) });
}

test('the preprocessing lies beside the weights, and the hooks get the data', async () => {
  const runHooks = vi.fn(async () => ({ type: 'exported', files: [] }));
  for (const format of ['safetensors', 'tfjs']) {
    const files = await exportRun(await runWithData(), format, { runHooks, warn() {} });
    expect(JSON.parse(textOf(files.find(({ name }) => name === 'preprocessing.json')))).toEqual(FITTED);
  }
  expect(runHooks).toHaveBeenLastCalledWith(expect.objectContaining({ data: DATA, exportModel: true }));
});

test('predictions are a CSV whose text is no formula, and their warnings are passed on', async () => {
  const columns = [
    { name: '=id', values: ['@a', 'b,"c"'] },
    { name: 'predicted', values: ['x', 'y'] },
    { name: 'predicted', values: [-1.5, 2] },
  ];
  const runHooks = vi.fn(async () => ({ type: 'predicted', columns, warnings: ['Look.'] }));
  const warn = vi.fn();
  const file = await exportPredictions(await runWithData(), NEW_FILES, { runHooks, warn });
  expect(Papa.parse(textOf(file).trim()).data).toEqual([
    ["'=id", '_predicted', 'predicted'],
    ["'@a", 'x', '-1.5'],
    ['b,"c"', 'y', '2'],
  ]);
  expect(runHooks).toHaveBeenCalledWith(expect.objectContaining({ data: DATA, predictFor: NEW_FILES }));
  expect(warn).toHaveBeenCalledWith('Look.');
});

test('a new file that is refused gives the reason', async () => {
  const runHooks = async () => ({ type: 'failed', failure: { kind: 'input', message: 'new.csv: It is empty.' } });
  await expect(exportPredictions(await runWithData(), NEW_FILES, { runHooks })).rejects.toThrow('It is empty');
});

test('a run file whose data does not describe itself is refused', async () => {
  const bytes = new TextEncoder().encode(textOf(DATA[0]).replace('"a.csv"', '{}'));
  await expect(runWithData([{ name: 'data.json', bytes }])).rejects.toThrow('summary.name');
  await expect(runWithData([])).rejects.toThrow('no files');
});
