// Tells one data set from another by its values.
import { columnsIn } from './columns.ts';
import type { Dataset } from './dataset.ts';
import { sha256, type DataIdentity } from './sha256.ts';

/** Gives nothing for a data set that is no arrays in memory, such as a `tf.data.Dataset`. */
export async function identifyData(dataset: unknown): Promise<DataIdentity | undefined> {
  const { train, validation } = dataset as Dataset;
  const splits = (validation ? [train, validation] : [train]).map(columnsIn);
  if (splits.includes(undefined)) return undefined;
  const described = splits.map((columns) =>
    Promise.all(
      columns!.map(async ({ shape, dtype, values, decode }) => [
        shape,
        dtype,
        await sha256(values),
        decode && (await sha256(decode)),
      ]),
    ),
  );
  return {
    examples: train.size,
    sha256: await sha256(new TextEncoder().encode(JSON.stringify(await Promise.all(described)))),
  };
}
