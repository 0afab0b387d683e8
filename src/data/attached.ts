// The user's own files as a data set.
import type { ColumnReport, Examples, Fitted, Prepared, Task } from '../ingest/prepared.ts';
import { splitOf } from './columns.ts';
import type { Dataset, Split } from './dataset.ts';

export interface AttachedData extends Dataset, Fitted {
  /** Of the file or the folder. */
  name: string;
  task: Task;
  /** A table's columns, as they were read. */
  columns: ColumnReport[];
}

const fittedTo = new WeakMap<Split, Fitted>();

/** How the data set's examples were made from files, if they were. */
export const fittedOf = (dataset: unknown): Fitted | undefined => fittedTo.get((dataset as Dataset).train);

/** A regression's label or prediction, without the standardising that the data set has done. */
export function inOwnUnits(dataset: unknown, value: number): number {
  const { mean = 0, deviation = 1 } = fittedOf(dataset)?.target ?? {};
  return value * deviation + mean;
}

const asSplit = ({ size, inputs, labels }: Examples): Split => splitOf(size, [inputs, labels]);

export function datasetOf({
  name,
  task,
  columns,
  classes,
  target,
  preprocessing,
  ...examples
}: Prepared): AttachedData {
  const [train, validation] = [asSplit(examples.train), examples.validation && asSplit(examples.validation)];
  const fitted = { preprocessing, classes, target };
  fittedTo.set(train, fitted);
  return { name, task, columns, inputShape: [...examples.train.inputs.shape], ...fitted, train, validation };
}
