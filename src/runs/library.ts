// The stored runs: list, open and delete.
import type { Checkpoint } from '../worker/protocol.ts';
import { checkpointSteps, getCheckpoint, getNewestCheckpoint } from './checkpoints.ts';
import { keysUnder, read, write, type Reading } from './database.ts';
import { deleteUnusedFiles } from './files.ts';
import { PART_STORES, type RunRecord, type StoredCheckpoint } from './format.ts';
import { getNewestGrid } from './grids.ts';
import type { History } from './history.ts';
import { getLogged } from './logs.ts';
import type { Metrics } from './metrics.ts';
import { getReports } from './numerics.ts';
import { getMetrics, getOutlined } from './stored-metrics.ts';

export const listRuns = (): Promise<RunRecord[]> => read((transaction) => transaction.objectStore('runs').getAll());

export const loadRun = (id: string): Promise<History | undefined> => read((transaction) => getRun(transaction, id));

/** For the screen alone. A long run comes with `metrics.outlined`, and without its layer samples. */
export const loadAtAGlance = (id: string): Promise<History | undefined> =>
  read(async (transaction) => getRun(transaction, id, await getOutlined(transaction, id)));

export async function getRun(transaction: Reading, id: string, outlined?: Metrics): Promise<History | undefined> {
  const [record, metrics, validations, reports, grid, savedCheckpoints, replicaSamples, replicaLayout] =
    await Promise.all([
      transaction.objectStore('runs').get(id),
      outlined ?? getMetrics(transaction, id),
      transaction.objectStore('validations').getAll(keysUnder(id)),
      getReports(transaction, id, !outlined),
      getNewestGrid(transaction, id),
      checkpointSteps(transaction, id),
      transaction.objectStore('replicaSamples').getAll(keysUnder(id)),
      transaction.objectStore('replicaLayouts').get([id]),
    ]);
  if (!record) return undefined;
  return {
    record,
    metrics,
    logged: await getLogged(transaction, record, metrics),
    validations,
    ...reports,
    grid,
    savedCheckpoints,
    replicaSamples,
    replicaLayout,
  };
}

export const loadNewestCheckpoint = (id: string): Promise<Checkpoint | undefined> =>
  read((transaction) => getNewestCheckpoint(transaction, id));

export const loadCheckpoint = (id: string, step: number): Promise<Checkpoint | undefined> =>
  read((transaction) => getCheckpoint(transaction, id, step));

/** Oldest first, without their values. */
export const listCheckpoints = (id: string): Promise<StoredCheckpoint[]> =>
  read((transaction) => transaction.objectStore('checkpoints').getAll(keysUnder(id)));

export function deleteRun(id: string): Promise<void> {
  return write(async (transaction) => {
    await transaction.objectStore('runs').delete(id);
    for (const name of PART_STORES) await transaction.objectStore(name).delete(keysUnder(id));
    await deleteUnusedFiles(transaction);
  });
}
