// A run's metrics in the database: the chunks, and for a long run their outline.
import { keysUnder, type Reading, type Writing } from './database.ts';
import type { MetricChunk, Outline } from './format.ts';
import { Metrics } from './metrics.ts';

export interface MetricChanges {
  chunks: MetricChunk[];
  outline?: Outline;
}

/** Copies of what has changed at `step` and since. */
export const metricsSince = (metrics: Metrics, step: number): MetricChanges => ({
  chunks: metrics.chunksFrom(step),
  outline: metrics.outline,
});

export async function putMetrics(transaction: Writing, run: string, { chunks, outline }: MetricChanges): Promise<void> {
  for (const chunk of chunks) await transaction.objectStore('metrics').put(chunk, [run, chunk.firstStep]);
  if (outline) await transaction.objectStore('consoles').put(outline, [run, 'outline']);
}

/** Chunk by chunk, so that the page unpacks one while the browser reads the next. */
export async function getMetrics(transaction: Reading, run: string): Promise<Metrics> {
  const store = transaction.objectStore('metrics');
  const keys = await store.getAllKeys(keysUnder(run));
  return Metrics.fromChunks(await Promise.all(keys.map(async (key) => (await store.get(key))!)));
}

/** Gives none where the run has gone on or back without its outline, as it does in an earlier release. */
export async function getOutlined(transaction: Reading, run: string): Promise<Metrics | undefined> {
  const [record, outline] = await Promise.all([
    transaction.objectStore('runs').get(run),
    transaction.objectStore('consoles').get([run, 'outline']) as Promise<Outline | undefined>,
  ]);
  return record?.hasSeries && outline?.steps === record.step ? Metrics.fromOutline(outline) : undefined;
}
