import { expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../worker/protocol.ts';
import { annotate, setPinned } from './annotations.ts';
import { duplicateRun, forkRun } from './copies.ts';
import { checkpoint, checkpointAt, predictions, started, steps, validation } from './events.testing.ts';
import { PART_STORES } from './format.ts';
import { deleteRun, loadNewestCheckpoint, loadRun } from './library.ts';
import { all, failWrites, record, upTo } from './recording.testing.ts';
import { runBytes } from './space.ts';
import { versionAt } from './versions.ts';

const carried = { kept: [], fresh: [], dropped: [], optimizerReset: false };
const stretch = (first, last) => [...steps(first, last), validation(last), predictions(last), checkpoint(last)];
const edited = (step, source, lr) => [
  { type: 'edited', step, source, overrides: { lr }, carried },
  { ...started(step), settings: { ...DEFAULT_SETTINGS, lr } },
];
const twiceEdited = () =>
  record([
    started(0),
    ...stretch(1, 3),
    ...edited(3, 'second', 2),
    ...stretch(4, 6),
    ...edited(6, 'third', 3),
    ...stretch(7, 9),
  ]);

test('the step before an edit belongs to the old code, and the next to the new', async () => {
  const { record: stored } = await loadRun((await twiceEdited()).id);
  const sources = [1, 3, 4, 6, 7, 9].map((step) => versionAt(stored, step).source);
  expect(sources).toEqual(['code', 'code', 'second', 'second', 'third', 'third']);
});

test('a fork has all up to its step and nothing later, and outlives its parent', async () => {
  const { id } = await twiceEdited();
  await annotate(id, { name: 'parent', note: 'its own', untrusted: true });
  await setPinned(id, 9, true);
  const parent = { id, name: 'parent', step: 6 };
  const child = await forkRun(parent, 2);
  await deleteRun(id);

  const run = await loadRun(child.id);
  expect(run.record).toMatchObject({ parent, number: 2, step: 6, status: 'stopped', untrusted: true });
  expect(run.record).toMatchObject({ source: 'second', overrides: { lr: 2 }, settings: { lr: 2 } });
  expect(run.record).toMatchObject({ edits: [{ step: 3 }], validation: { step: 6 } });
  for (const field of ['name', 'note', 'pinned']) expect(run.record).not.toHaveProperty(field);
  expect([...run.metrics.columns.loss]).toEqual(upTo(6, (step) => 1 / step));
  expect(run.logged.series.get('scale').length).toBe(6);
  expect((await all('logs')).flat().map(({ step }) => step)).toEqual(upTo(6, Number));
  expect(run.validations.map(({ step }) => step)).toEqual([3, 6]);
  expect({ type: 'predictions', ...run.grid }).toEqual(predictions(6));
  expect(run.savedCheckpoints).toEqual([6]);
  expect(await loadNewestCheckpoint(child.id)).toEqual(checkpointAt(6));
});

test('a duplicate has every part of the original, and is no more trusted', async () => {
  const { id } = await twiceEdited();
  await annotate(id, { untrusted: true });
  const before = await Promise.all(PART_STORES.map(all));
  const copy = await duplicateRun(id, { number: 2, name: 'copy' });
  await deleteRun(id);
  expect(await Promise.all(PART_STORES.map(all))).toEqual(before);
  expect((await loadRun(copy.id)).record).toMatchObject({ name: 'copy', step: 9, untrusted: true });
});

test('a copy that cannot be made leaves nothing', async () => {
  const { id } = await twiceEdited();
  await expect(forkRun({ id, name: 'net', step: 5 }, 2)).rejects.toThrow('step 5 is no longer stored');
  failWrites('tensors', new DOMException('Full.', 'QuotaExceededError'));
  await expect(forkRun({ id, name: 'net', step: 6 }, 2)).rejects.toThrow('Full.');
  await expect(duplicateRun(id, { number: 2 })).rejects.toThrow('Full.');
  expect(await all('runs')).toHaveLength(1);
  expect(await all('checkpoints')).toHaveLength(3);
});

test('a run weighs what its checkpoints and its steps do', async () => {
  const heavy = (step) => ({ ...checkpoint(step), checkpoint: checkpointAt(step, new Float32Array(250_000)) });
  const plain = steps(1, 10_000).filter(({ type }) => type === 'step');
  const { recorder } = await record([...plain, heavy(1), heavy(2)]);
  expect((await runBytes(recorder.history.record)) / (2 * 1e6 + 10_000 * 40)).toBeCloseTo(1, 2);
});
