// New runs made from a stored one. A copy shares only attached files with its original, and so outlives it.
import { keysUnder, write, type Writing } from './database.ts';
import { PART_STORES, type RunRecord } from './format.ts';
import { deleteUnusedPictures } from './grids.ts';
import { forkAt, newRunId } from './history.ts';
import { getRun } from './library.ts';
import { deleteLogsAfter, loggedSince, putLogged } from './logs.ts';
import { putNumerics } from './numerics.ts';
import { metricsSince, putMetrics } from './stored-metrics.ts';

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

/** Stores a fork of a run, at one of its checkpoints. */
export function forkRun(parent: NonNullable<RunRecord['parent']>, number: number): Promise<RunRecord> {
  const { id, step } = parent;
  return write(async (transaction) => {
    const original = await getRun(transaction, id);
    if (!original) throw new Error(GONE);
    if (!original.savedCheckpoints.includes(step))
      throw new Error(`Its checkpoint at step ${step} is no longer stored.`);
    const history = forkAt(original, parent, number);
    const { record } = history;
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
    await transaction.objectStore('consoles').put(history.console, [run]);
    return record;
  });
}
