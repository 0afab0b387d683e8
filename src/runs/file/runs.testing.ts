// A run with some of everything, and ways to take a run file apart.
import { unzipSync, zipSync } from 'fflate';
import { DEFAULT_SETTINGS } from '../../worker/protocol.ts';
import { checkpoint, checkpointAt, predictions, started, steps, validation } from '../events.testing.ts';
import { hashFiles } from '../files.ts';
import { newHistory } from '../history.ts';
import { takeEvent } from '../whole.ts';
import { readRunFile } from './read.ts';
import { writeRunFile } from './write.ts';

const picture = { width: 2, height: 1, rgba: Uint8ClampedArray.of(9, 8, 7, 6, 5, 4, 3, 2) };
const mask = { name: 'mask', shape: [3], dtype: 'bool', values: Int32Array.of(1, 0, 1) };
const labelled = { ...checkpointAt(2), labels: ['best'], settings: DEFAULT_SETTINGS };
const carried = { kept: ['dense/kernel'], fresh: [], dropped: ['old'], optimizerReset: true };

export const EVENTS = [
  started(0),
  ...steps(1, 2),
  predictions(2),
  { type: 'checkpoint', checkpoint: { ...labelled, tensors: [mask, ...labelled.tensors] }, keep: 50 },
  { type: 'edited', step: 2, source: '// später 学\r\n', overrides: { lr: 0.5 }, carried },
  started(2),
  { type: 'step', step: 3, epoch: 2, loss: NaN, gradNorm: Infinity, lr: 0.1 + 0.2, accuracy: -0 },
  { type: 'log', step: 3, values: { scale: -Infinity, text: 'NaN', odd: [NaN, -0, { $number: 'NaN' }] } },
  {
    type: 'log',
    step: 3,
    values: JSON.parse('{ "__proto__": "own", "curve": { "kind": "plot", "x": [1], "y": [2] } }'),
  },
  { ...validation(3, NaN), metrics: { f1: Infinity } },
  { type: 'console', level: 'warning', text: '<b>\0</b>' },
  predictions(3),
  { type: 'replicas', step: 3, figures: [{ size: 0, loss: NaN, gradNorm: NaN, agreement: NaN }] },
  {
    type: 'replicaLayout',
    layout: { step: 3, shards: [{ start: 0, size: 1, indices: [4], pictures: [picture] }], traffic: [], msPerStep: 2 },
  },
  checkpoint(3),
  { type: 'failed', failure: { kind: 'run', message: 'It broke.', line: 4 } },
];

export async function richHistory() {
  const { references, contents } = await hashFiles([{ name: '../model.json', bytes: Uint8Array.of(1, 2, 3) }]);
  const attachments = { model: references };
  const history = newHistory({ number: 4, file: 'net', source: 'first', overrides: { lr: 0 }, attachments });
  const parent = { id: 'p', name: 'net #1', step: 1 };
  Object.assign(history.record, { name: '=1+1', note: 'a\nnote', pinned: [2], parent, hasSeries: true });
  return { ...history, contents };
}

export async function richRun(events = EVENTS) {
  const run = { history: await richHistory(), logs: [], grids: [], checkpoints: [] };
  for (const event of events) takeEvent(run, event);
  return run;
}

/** What a run holds, without the spare room of its arrays and what only one page knows. */
export const essence = ({ history: { metrics, logged, ...history }, ...rest }) => ({
  ...rest,
  ...history,
  checkpoint: undefined,
  savedCheckpoints: undefined,
  metrics: metrics.chunksFrom(0),
  series: [...logged.series.values()].map((series) => series.chunksFrom(0)),
  plots: Object.fromEntries(logged.plots),
});

export const bytesOf = (run) => new Uint8Array(Buffer.concat(writeRunFile(run).pieces));
export const open = (bytes) => readRunFile({ size: bytes.length, read: async (from, to) => bytes.slice(from, to) });

/** The zip with these parts added, replaced or, for `undefined`, left out. */
export function repacked(bytes, changes, rename = (name) => name) {
  const parts = Object.entries({ ...unzipSync(bytes), ...changes }).filter(([, part]) => part !== undefined);
  return zipSync(Object.fromEntries(parts.map(([name, part]) => [rename(name), new Uint8Array(Buffer.from(part))])));
}
