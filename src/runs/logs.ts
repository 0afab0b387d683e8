// What hooks log, in the database. Numbers lie in `series`, and the newest plots in `plots`, which is all that opening
// a run reads. The rest lies in `logs`: batches of entries, each batch under the step of its last entry.
import { keysAfterStep, keysUnder, type Reading, type Writing } from './database.ts';
import type { Log, LoggedPlot, RunRecord, SeriesChunk } from './format.ts';
import { Logged } from './logged.ts';
import type { Metrics } from './metrics.ts';

export interface LoggedChanges {
  chunks: SeriesChunk[];
  plots: LoggedPlot[];
}

/** Copies of what has been logged at `step` and since. */
export const loggedSince = ({ series, plots }: Logged, step: number): LoggedChanges => ({
  chunks: [...series.values()].flatMap((each) => (each.lastStep >= step ? each.chunksFrom(step) : [])),
  plots: [...plots.values()].filter((plot) => plot.step >= step),
});

export async function putLogged(transaction: Writing, run: string, { chunks, plots }: LoggedChanges): Promise<void> {
  for (const chunk of chunks) await transaction.objectStore('series').put(chunk, [run, chunk.name, chunk.offset]);
  for (const plot of plots) await transaction.objectStore('plots').put(plot, [run, plot.name]);
}

export async function getLogged(transaction: Reading, { id, hasSeries }: RunRecord, metrics: Metrics): Promise<Logged> {
  const logged = new Logged();
  if (hasSeries) {
    const chunks = await transaction.objectStore('series').getAll(keysUnder(id));
    for (const chunk of chunks) logged.seriesOf(chunk.name).append(chunk);
    for (const plot of await transaction.objectStore('plots').getAll(keysUnder(id))) logged.plots.set(plot.name, plot);
  } else {
    const batches = await transaction.objectStore('logs').getAll(keysUnder(id));
    for (const log of batches.flat()) logged.take(log, metrics);
  }
  return logged;
}

export async function appendLogs(transaction: Writing, run: string, logs: Log[]): Promise<void> {
  const last = logs.at(-1);
  if (!last) return;
  const store = transaction.objectStore('logs');
  const earlier = (await store.get([run, last.step])) ?? [];
  await store.put([...earlier, ...logs], [run, last.step]);
}

/** The series and the plots go whole, and must be put again as the history has them. */
export async function deleteLogsAfter(transaction: Writing, run: string, step: number): Promise<void> {
  await transaction.objectStore('series').delete(keysUnder(run));
  await transaction.objectStore('plots').delete(keysUnder(run));
  const store = transaction.objectStore('logs');
  const straddling = (await store.get(keysAfterStep(run, step))) ?? [];
  await store.delete(keysAfterStep(run, step));
  const kept = straddling.filter((log) => log.step <= step);
  await appendLogs(transaction, run, kept);
}
