import type { Column, Description, Examples, Prepared } from './prepared.ts';
import { sha256 } from './sha256.ts';

/** What the Data tab and `lockstep data` show. */
export interface DataSummary extends Description {
  /** In both splits. */
  examples: number;
  heldOut: number;
  inputShape: number[];
  /** For each class, its examples in training and in validation. */
  balance: [number, number][];
  sha256: string;
}

/** Of the values, shapes and types of each split's columns. */
export async function hashSplits(splits: Column[][]): Promise<string> {
  const describe = async ({ shape, dtype, values, decode }: Column): Promise<unknown> => [
    shape,
    dtype,
    await sha256(values),
    decode && (await sha256(decode)),
  ];
  const described = await Promise.all(splits.map((columns) => Promise.all(columns.map(describe))));
  return sha256(new TextEncoder().encode(JSON.stringify(described)));
}

export async function summarise({ train, validation, ...description }: Prepared): Promise<DataSummary> {
  const splits: Examples[] = validation ? [train, validation] : [train];
  const balance = description.classes.map((): [number, number] => [0, 0]);
  for (const [at, { labels }] of balance.length > 0 ? splits.entries() : []) {
    for (let row = 0; row < labels.values.length; row++) balance[labels.values[row]][at]++;
  }
  return {
    ...description,
    examples: train.size + (validation?.size ?? 0),
    heldOut: validation?.size ?? 0,
    inputShape: train.inputs.shape,
    balance,
    sha256: await hashSplits(splits.map(({ inputs, labels }) => [inputs, labels])),
  };
}
