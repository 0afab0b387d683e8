// Tells one data set from another by its values.
import type { DataIdentity } from '../ingest/sha256.ts';
import { hashSplits } from '../ingest/summary.ts';
import { columnsIn } from './columns.ts';
import type { Dataset } from './dataset.ts';

/** Gives nothing for a data set that is no arrays in memory, such as a `tf.data.Dataset`. */
export async function identifyData(dataset: unknown): Promise<DataIdentity | undefined> {
  const { train, validation } = dataset as Dataset;
  const splits = (validation ? [train, validation] : [train]).map(columnsIn);
  if (!splits.every((columns) => columns !== undefined)) return undefined;
  return { examples: train.size, sha256: await hashSplits(splits) };
}
