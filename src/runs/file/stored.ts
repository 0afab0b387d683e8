// A whole run out of the database, and into it.
import { getCheckpoint, putCheckpoint } from '../checkpoints.ts';
import { keysUnder, read, write, type Reading } from '../database.ts';
import { loadContents, putFiles } from '../files.ts';
import type { Grid, Log } from '../format.ts';
import { getNewestGrid, gridSteps, putGrid } from '../grids.ts';
import { rewind, type History } from '../history.ts';
import { getRun } from '../library.ts';
import { Logged } from '../logged.ts';
import { appendLogs, loggedSince, putLogged } from '../logs.ts';
import { putNumerics } from '../numerics.ts';
import { metricsSince, putMetrics } from '../stored-metrics.ts';
import type { Recorder } from '../recorder.ts';
import { inheritLabels } from '../retention.ts';
import { upToStep, type DatedCheckpoint, type WholeRun } from '../whole.ts';
import type { Outline } from './limits.ts';

const LOGS_IN_A_BATCH = 1000;

/** Picks the checkpoints to load, since all of them may not fit in memory. */
export type Chooser = (checkpoints: Outline[], pinned?: number[]) => Outline[];

type Unlisted = Omit<WholeRun, 'history'>;

async function getUnlisted(transaction: Reading, { record }: History, last: number, choose: Chooser) {
  const { id, pinned } = record;
  const logs: Log[] = upToStep((await transaction.objectStore('logs').getAll(keysUnder(id))).flat(), last);
  const grids: Grid[] = [];
  for (const step of await gridSteps(transaction, id))
    if (step <= last) grids.push((await getNewestGrid(transaction, id, step))!);
  const headers = upToStep(await transaction.objectStore('checkpoints').getAll(keysUnder(id)), last);
  const chosen = choose(headers, pinned);
  const checkpoints: DatedCheckpoint[] = [];
  for (const { step, savedAt } of headers.filter((header) => chosen.includes(header)))
    checkpoints.push({ ...(await getCheckpoint(transaction, id, step))!, savedAt });
  return { logs, grids, checkpoints } satisfies Unlisted;
}

export async function loadWhole(id: string, choose: Chooser): Promise<WholeRun> {
  const run = await read(async (transaction) => {
    const history = await getRun(transaction, id);
    if (!history) throw new Error('It has been deleted.');
    return { history, ...(await getUnlisted(transaction, history, Infinity, choose)) };
  });
  run.history.contents = await loadContents(run.history.record.attachments);
  return run;
}

/** A copy that stays as it is while the run goes on. */
function frozen(history: History): History {
  const copy = { ...history, record: { ...history.record }, console: [...history.console], logged: new Logged() };
  for (const [name, series] of history.logged.series) copy.logged.series.set(name, series.upTo(Infinity));
  for (const [name, plot] of history.logged.plots) copy.logged.plots.set(name, plot);
  rewind(copy, copy.record.step);
  // A pause diagnoses the step after the last.
  return { ...copy, diagnoses: history.diagnoses };
}

const lastOfEachStep = <Each extends { step: number }>(all: Each[], merge = (each: Each, _?: Each) => each): Each[] => {
  const byStep = new Map<number, Each>();
  for (const each of all) byStep.set(each.step, merge(each, byStep.get(each.step)));
  return [...byStep.values()].sort((a, b) => a.step - b.step);
};

/**
 * A run that this page holds: what its recorder has, over whatever the database has taken. `onLoss` hears if
 * that cannot be read back.
 */
export async function gatherWhole(
  recorder: Recorder,
  choose: Chooser,
  onLoss: (error: unknown) => void,
): Promise<WholeRun> {
  await recorder.save();
  // Nothing is awaited from here until the transaction is asked for, so no later save comes between the two.
  const history = frozen(recorder.history);
  const { rewind: validUpTo = Infinity, logs, grids, checkpoints } = recorder.unsaved;
  const unsaved = { logs: [...logs], grids: [...grids, history.grid ?? []].flat() };
  const held = [...checkpoints, history.checkpoint ?? []].flat();
  const last = Math.min(validUpTo, history.record.step);
  const stored = await read((transaction) => getUnlisted(transaction, history, last, choose)).catch(
    (error: unknown): Unlisted => {
      if (history.savedCheckpoints.length > 0) onLoss(error);
      return { logs: [], grids: [], checkpoints: [] };
    },
  );
  history.contents ??= await loadContents(history.record.attachments);
  return {
    history,
    logs: [...stored.logs, ...unsaved.logs],
    grids: lastOfEachStep([...stored.grids, ...unsaved.grids]),
    checkpoints: lastOfEachStep<DatedCheckpoint>([...stored.checkpoints, ...held], (newer, older) => ({
      savedAt: older?.savedAt,
      ...inheritLabels(newer, older),
    })),
  };
}

/** Stores all of it or nothing, and fails if a run has its id. */
export function storeWhole({ history, logs, grids, checkpoints }: WholeRun): Promise<void> {
  const { record, replicaLayout, contents = new Map() } = history;
  const run = record.id;
  return write(async (transaction) => {
    await transaction.objectStore('runs').add(record);
    await putMetrics(transaction, run, metricsSince(history.metrics, 0));
    for (const each of history.validations) await transaction.objectStore('validations').put(each, [run, each.step]);
    for (const each of history.replicaSamples)
      await transaction.objectStore('replicaSamples').put(each, [run, each.step]);
    if (replicaLayout) await transaction.objectStore('replicaLayouts').put(replicaLayout, [run]);
    await transaction.objectStore('consoles').put(history.console, [run]);
    await putNumerics(transaction, run, history);
    await putLogged(transaction, run, loggedSince(history.logged, 0));
    for (let at = 0; at < logs.length; at += LOGS_IN_A_BATCH)
      await appendLogs(transaction, run, logs.slice(at, at + LOGS_IN_A_BATCH));
    for (const grid of grids) await putGrid(transaction, run, grid);
    await putFiles(transaction, contents);
    const headers = transaction.objectStore('checkpoints');
    for (const checkpoint of checkpoints) {
      const { step, savedAt } = checkpoint;
      await putCheckpoint(transaction, run, checkpoint, Infinity);
      if (savedAt !== undefined) await headers.put({ ...(await headers.get([run, step]))!, savedAt }, [run, step]);
    }
  });
}
