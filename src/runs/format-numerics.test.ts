// Marked steps, diagnoses and layer figures as users hold them. The stored values here must never be changed.
import { strFromU8, unzipSync } from 'fflate';
import { expect, test } from 'vitest';
import { duplicateRun, forkRun } from './copies.ts';
import { read, write } from './database.ts';
import { checkpoint, started, steps } from './events.testing.ts';
import { bytesOf, open, repacked } from './file/runs.testing.ts';
import { encodeSafetensors } from './file/safetensors.ts';
import { gatherWhole, storeWhole } from './file/stored.ts';
import { deleteRun, loadRun } from './library.ts';
import { all, record, upTo } from './recording.testing.ts';

const image = { width: 1, height: 1, rgba: Uint8ClampedArray.of(1, 2, 3, 255) };
const diagnosis = (step) => ({
  step,
  symptoms: ['loss', 'gradients'],
  source: 'op',
  op: 'RealDiv',
  index: 12,
  layer: 'dense_1',
  pass: 'backward',
  gradientOf: 'Sqrt',
  hook: 'lossPre',
  line: 9,
  replica: null,
  examples: [7, 8],
  views: [
    { example: 7, replica: 0, loss: NaN, label: 'Bag', image },
    { example: 8, replica: 1, fields: [['age', '3']] },
  ],
  inputs: [{ name: 'b', shape: [2], min: NaN, max: NaN, nans: 1, infinities: 1, zeros: 0 }],
  status: 0x20,
  statusWords: ['float overflow or underflow'],
  cause: 'A division by 0.',
});
const histogram = { min: -1, max: 1, counts: [3, 0] };
const sample = (step) => ({
  step,
  layers: [
    { name: 'dense_1', gradNorm: Infinity, updateRatio: 0.01, dead: 0.5, weights: histogram, gradients: histogram },
    { name: 'relu', activations: histogram },
  ],
});
const marked = (step, how) => ({ ...steps(step, step)[0], ...how });
const nonFinite = (step) => ({ type: 'nonFinite', diagnosis: diagnosis(step), action: 'pause' });

/** It ends in a pause before step 5. */
const EVENTS = [
  started(0),
  marked(1, { rescaled: true }),
  marked(2, { symptoms: ['loss', 'gradients'] }),
  nonFinite(2),
  { type: 'layers', ...sample(2) },
  checkpoint(2),
  marked(3, {}),
  marked(4, { symptoms: ['weights'] }),
  { type: 'layers', ...sample(4) },
  nonFinite(5),
];
const numericsOf = ({ metrics, diagnoses, layerSamples }) => ({
  marks: upTo(metrics.steps, (step) => metrics.marks[step - 1] ?? 0),
  diagnoses,
  layerSamples,
});
const WHOLE = { marks: [8, 3, 0, 4], diagnoses: [diagnosis(2), diagnosis(5)], layerSamples: [sample(2), sample(4)] };
const AT_2 = { marks: [8, 3], diagnoses: [diagnosis(2)], layerSamples: [sample(2)] };

test('they are read from these keys and fields', async () => {
  const { id } = await record([started(0), ...steps(1, 4)]);
  expect(numericsOf(await loadRun(id))).toEqual({ marks: [0, 0, 0, 0], diagnoses: [], layerSamples: [] });
  const [chunk] = await all('metrics');
  expect(chunk).not.toHaveProperty('marks');
  await write(async (transaction) => {
    await transaction.objectStore('metrics').put({ ...chunk, marks: Uint8Array.of(8, 3, 0, 4) }, [id, 1]);
    await transaction.objectStore('consoles').put(WHOLE.diagnoses, [id, 'diagnoses']);
    for (const step of [2, 4]) await transaction.objectStore('consoles').put(sample(step), [id, 'layers', step]);
  });
  expect(numericsOf(await loadRun(id))).toEqual(WHOLE);
});

test('they go with a duplicate and a fork, rewind on a resume, and go when the run does', async () => {
  const { id, take } = await record(EVENTS);
  const copy = await duplicateRun(id, { number: 2 });
  const fork = await forkRun({ id, name: 'net', step: 2 }, 3);
  await take([started(2), ...steps(3, 4)]);
  expect(numericsOf(await loadRun(id))).toEqual({ ...AT_2, marks: [8, 3, 0, 0] });
  expect(numericsOf(await loadRun(copy.id))).toEqual(WHOLE);
  expect(numericsOf(await loadRun(fork.id))).toEqual(AT_2);
  for (const each of [id, copy.id, fork.id]) await deleteRun(each);
  expect(await read((transaction) => transaction.objectStore('consoles').count())).toBe(0);
});

test('what comes behind later steps is saved, as are marks past the first chunk', async () => {
  const { id, take } = await record([started(0), ...steps(1, 3), marked(20_000, { rescaled: true })]);
  await take([{ type: 'layers', ...sample(2) }, nonFinite(2)]);
  const { metrics, diagnoses, layerSamples } = await loadRun(id);
  expect([metrics.marks.indexOf(8), diagnoses, layerSamples]).toEqual([19_999, [diagnosis(2)], [sample(2)]]);
});

test('of many diagnoses, the first and the newest stay', async () => {
  const { id } = await record([started(0), ...steps(1, 40), ...upTo(40, nonFinite)]);
  expect((await loadRun(id)).diagnoses.map(({ step }) => step)).toEqual([1, ...upTo(31, (step) => step + 9)]);
});

const runFile = async () => bytesOf(await gatherWhole((await record(EVENTS)).recorder, (each) => each, expect.fail));

test('a run file holds them in these parts', async () => {
  const bytes = await runFile();
  const json = (name) => JSON.parse(strFromU8(unzipSync(bytes)[name]));
  const nan = { $number: 'NaN' };
  expect(json('diagnoses.json')[0]).toEqual({
    ...diagnosis(2),
    views: [{ example: 7, replica: 0, loss: nan, label: 'Bag', picture: '0' }, diagnosis(2).views[1]],
    inputs: [{ ...diagnosis(2).inputs[0], min: nan, max: nan }],
  });
  expect(json('layers.json')[1]).toEqual({
    step: 4,
    layers: [{ ...sample(4).layers[0], gradNorm: { $number: 'Infinity' } }, sample(4).layers[1]],
  });
  expect(strFromU8(unzipSync(bytes)['metrics.safetensors'], true)).toContain('"marks":{"dtype":"U8","shape":[4]');
  const run = await open(bytes);
  run.history.record.id = 'opened';
  await storeWhole(run);
  expect(numericsOf(await loadRun('opened'))).toEqual(WHOLE);
});

const metricsWith = (dtype, values) =>
  Buffer.concat(
    encodeSafetensors([
      { name: 'loss', dtype: 'F64', shape: [2], values: Float64Array.of(1, 2) },
      { name: 'marks', dtype, shape: [values.length], values },
    ]),
  );
const withView = (view) => JSON.stringify([{ ...diagnosis(2), inputs: [], views: [view] }]);

test.each([
  [
    'diagnoses.json',
    withView({ example: 'seven', replica: 0 }),
    /diagnoses.json has a wrong value at .?0.views.0.example/,
  ],
  ['diagnoses.json', withView({ example: 7, replica: 0, picture: 'gone' }), /has no picture .?gone/],
  ['layers.json', '[{"step":1,"layers":[{"name":"a","weights":{"min":0,"max":1,"counts":[-1]}}]}]', /weights.counts.0/],
  ['metrics.safetensors', metricsWith('U8', Uint8Array.of(1, 1, 1)), /marks as U8, one for each of its 2 steps/],
  ['metrics.safetensors', metricsWith('I32', Int32Array.of(1, 1)), /marks as U8/],
])('a bad %s is refused with the cause', async (name, part, cause) => {
  await expect(open(repacked(await runFile(), { [name]: part }))).rejects.toThrow(cause);
});
