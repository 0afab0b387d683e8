import { expect, test } from 'vitest';
import { annotate, setPinned } from './annotations.ts';
import { checkpoint, checkpointAt, started, steps } from './events.testing.ts';
import { loadCheckpoint, loadRun } from './library.ts';
import { all, failWrites, record } from './recording.testing.ts';

test('the recorder leaves a name and a note alone, whether they are set or removed', async () => {
  const { id, take, recorder } = await record([started(0), ...steps(1, 2)]);
  await Promise.all([take(steps(3, 3)), annotate(id, { name: '<b>first</b>', note: 'why' }), take(steps(4, 4))]);
  await take(steps(5, 5));
  expect((await loadRun(id)).record).toMatchObject({ name: '<b>first</b>', note: 'why', step: 5 });
  expect(recorder.history.record.name).toBe('<b>first</b>');

  await annotate(id, { name: undefined });
  await take(steps(6, 6));
  const { record: stored } = await loadRun(id);
  expect(stored).not.toHaveProperty('name');
  expect(stored.note).toBe('why');
});

test('a pinned checkpoint stays, beside the newest, until it is unpinned', async () => {
  const { id, take } = await record([started(0), ...steps(1, 1), checkpoint(1, 2)]);
  await setPinned(id, 1, true);
  for (const step of [2, 3, 4]) await take([...steps(step, step), checkpoint(step, 2)]);
  expect((await loadRun(id)).savedCheckpoints).toEqual([1, 3, 4]);
  expect(await loadCheckpoint(id, 1)).toEqual(checkpointAt(1));
  await expect(setPinned(id, 2, true)).rejects.toThrow('step 2 is no longer stored');

  await setPinned(id, 1, false);
  await take([...steps(5, 5), checkpoint(5, 2)]);
  expect((await loadRun(id)).savedCheckpoints).toEqual([4, 5]);
});

test('naming a deleted run does not bring it back', async () => {
  expect(await annotate('gone', { name: 'ghost' })).toBeUndefined();
  expect(await all('runs')).toEqual([]);
});

test('catching up stores the checkpoints that a full disk refused', async () => {
  const { id, take, recorder } = await record([started(0), ...steps(1, 1), checkpoint(1)]);
  const failing = failWrites('tensors', new DOMException('', 'QuotaExceededError'));
  await take([...steps(2, 3), checkpoint(2), checkpoint(3)]);
  await recorder.catchUp();
  expect(recorder.unsaved.checkpoints).toEqual([checkpointAt(2), checkpointAt(3)]);
  failing.mockRestore();
  await recorder.catchUp();
  expect(recorder.stored).toBe(true);
  expect(await loadRun(id)).toMatchObject({ savedCheckpoints: [1, 2, 3], metrics: { steps: 3 } });
});
