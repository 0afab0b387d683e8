import { expect, test, vi } from 'vitest';
import { all, failWrites, record } from '../recording.testing.ts';
import { bytesOf, essence, EVENTS, open, richHistory, richRun } from './runs.testing.ts';
import { gatherWhole, loadWhole, storeWhole } from './stored.ts';

const every = (checkpoints) => checkpoints;
const full = () => new DOMException('full', 'QuotaExceededError');
const undated = (run) => {
  const { record, checkpoints, ...rest } = essence(run);
  return {
    ...rest,
    record: { ...record, id: '', createdAt: 0 },
    checkpoints: checkpoints.map((each) => ({ ...each, savedAt: 0 })),
  };
};

test('page to file to page loses nothing', async () => {
  const { id } = await record(EVENTS, await richHistory());
  const before = await loadWhole(id, every);
  expect(undated(before)).toEqual(undated(await richRun()));
  const read = await open(bytesOf(before));
  await expect(storeWhole(read)).rejects.toMatchObject({ name: 'ConstraintError' });
  read.history.record.id = before.history.record.id = 'other';
  await storeWhole(read);
  expect(essence(await loadWhole('other', every))).toEqual(essence(before));
});

test('a run that does not fit leaves nothing behind', async () => {
  failWrites('tensors', full());
  await expect(storeWhole(await richRun())).rejects.toMatchObject({ name: 'QuotaExceededError' });
  for (const store of ['runs', 'metrics', 'files']) expect(await all(store)).toEqual([]);
});

test('a run is whole when the disk has filled halfway', async () => {
  const { recorder, take } = await record(EVENTS.slice(0, 7), await richHistory());
  failWrites('runs', full());
  await take(EVENTS.slice(7));
  expect(undated(await gatherWhole(recorder, every))).toEqual(undated(await richRun()));
});

test('a run is whole when there is no storage', async () => {
  vi.stubGlobal('indexedDB', undefined);
  const { recorder } = await record(EVENTS, await richHistory());
  expect(undated(await gatherWhole(recorder, every))).toEqual(undated(await richRun()));
});

test('storage that breaks down leaves what memory has, and says so', async () => {
  const { recorder } = await record(EVENTS, await richHistory());
  vi.spyOn(IDBDatabase.prototype, 'transaction').mockImplementation(() => {
    throw new Error('Gone.');
  });
  const onLoss = vi.fn();
  const { checkpoints } = await gatherWhole(recorder, every, onLoss);
  expect(checkpoints.map(({ step }) => step)).toEqual([3]);
  expect(onLoss).toHaveBeenCalledOnce();
});
