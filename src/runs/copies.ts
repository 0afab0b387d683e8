// New runs made from a stored one. A copy shares only attached files with its original, and so outlives it.
import { keysUnder, write, type Writing } from './database.ts';
import { PART_STORES, type RunRecord } from './format.ts';
import { deleteUnusedPictures } from './grids.ts';
import { newRunId, rewind } from './history.ts';
import { getRun } from './library.ts';
import { deleteLogsAfter, loggedSince, putLogged } from './logs.ts';
import { putNumerics } from './numerics.ts';
import { metricsSince, putMetrics } from './stored-metrics.ts';
import { versionAt } from './versions.ts';

/** One value at a time, since a run's checkpoints may not fit in memory together. */
async function copyPart(
  transaction: Writing,
  name: (typeof PART_STORES)[number],
  keys: IDBKeyRange,
  to: string,
): Promise<void> {
  const store = transaction.objectStore(name);
  for (const key of await store.getAllKeys(keys)) {
    await store.put((await store.get(key))!, [to, ...key.slice(1)] as typeof key);
  }
}

const GONE = 'It is not in storage.';

/** Copies all of a run. */
export function duplicateRun(id: string, as: Pick<RunRecord, 'number' | 'name'>): Promise<RunRecord> {
  return write(async (transaction) => {
    const original = await transaction.objectStore('runs').get(id);
    if (!original) throw new Error(GONE);
    const record = { ...original, ...as, id: newRunId(), createdAt: Date.now() };
    if (record.status === 'training') record.status = 'stopped';
    await transaction.objectStore('runs').put(record);
    for (const name of PART_STORES) await copyPart(transaction, name, keysUnder(id), record.id);
    return record;
  });
}

/** Makes a stopped run that stands where its parent stood at a checkpoint, with the code and settings of that moment. */
export function forkRun(parent: NonNullable<RunRecord['parent']>, number: number): Promise<RunRecord> {
  const { id, step } = parent;
  return write(async (transaction) => {
    const history = await getRun(transaction, id);
    if (!history) throw new Error(GONE);
    if (!history.savedCheckpoints.includes(step))
      throw new Error(`Its checkpoint at step ${step} is no longer stored.`);
    rewind(history, step);
    const record: RunRecord = {
      ...history.record,
      ...versionAt(history.record, step),
      id: newRunId(),
      number,
      createdAt: Date.now(),
      parent,
      edits: history.record.edits?.filter((edit) => edit.step < step),
      status: 'stopped',
      hasSeries: true,
    };
    for (const field of ['name', 'note', 'pinned', 'summary', 'failure'] as const) delete record[field];
    const run = record.id;
    await transaction.objectStore('runs').put(record);

    for (const name of ['validations', 'grids', 'replicaSamples'] as const) {
      await copyPart(transaction, name, IDBKeyRange.bound([id], [id, step]), run);
    }
    for (const name of ['checkpoints', 'tensors'] as const) await copyPart(transaction, name, keysUnder(id, step), run);
    for (const name of ['logs', 'pictures'] as const) await copyPart(transaction, name, keysUnder(id), run);
    await deleteLogsAfter(transaction, run, step);
    await deleteUnusedPictures(transaction, run);
    await putNumerics(transaction, run, history);
    await putLogged(transaction, run, loggedSince(history.logged, 0));
    await putMetrics(transaction, run, metricsSince(history.metrics, 0));
    const text = `Forked from ${parent.name} at step ${step}.`;
    await transaction.objectStore('consoles').put([{ level: 'info', text }], [run]);
    return record;
  });
}
