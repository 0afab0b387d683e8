import * as tf from '@tensorflow/tfjs';
import { describeShape, describeValue } from '../graph/nest.ts';
import type { Column } from '../ingest/prepared.ts';
import { splitOf } from './columns.ts';
import type { Dataset } from './dataset.ts';

export interface TensorData {
  /** The inputs, the labels and any further tensors, each with one row for each example. */
  train: tf.Tensor[];
  /** Without it, nothing is held out. */
  validation?: tf.Tensor[];
  /** The names of the classes. By default, whole-numbered or one-hot labels name them 0, 1, 2 and so on. */
  classes?: string[];
}

/** Whole numbers beyond this are taken for a regression's targets. */
const MOST_INFERRED_CLASSES = 100_000;

const rowShapes = (tensors: tf.Tensor[]): string =>
  tensors.map(({ shape }) => describeShape(shape.slice(1))).join(' and ');

function columnsOf(name: string, tensors: tf.Tensor[]): Column[] {
  if (!Array.isArray(tensors) || tensors.length === 0) {
    throw new Error(`fromTensors needs ${name}: [inputs, labels], but got ${describeValue(tensors)}.`);
  }
  return tensors.map((tensor) => {
    if (
      !(tensor instanceof tf.Tensor) ||
      tensor.rank === 0 ||
      tensor.dtype === 'string' ||
      tensor.dtype === 'complex64'
    ) {
      throw new Error(
        `${name} must hold numeric tensors with a row for each example, but holds ${describeValue(tensor)}.`,
      );
    }
    if (tensor.shape[0] !== tensors[0].shape[0]) {
      throw new Error(
        `The tensors of ${name} differ in their number of rows: ${tensors[0].shape[0]} and ${tensor.shape[0]}.`,
      );
    }
    if (tensor.shape[0] === 0) throw new Error(`${name} has no examples.`);
    return { values: tensor.dataSync(), shape: tensor.shape.slice(1), dtype: tensor.dtype };
  });
}

function countClasses(labels: (Column | undefined)[]): number {
  let most = 0;
  for (const column of labels) {
    if (!column) return 0;
    for (const label of column.values) {
      if (!Number.isInteger(label) || (label < 0 && column.dtype === 'float32') || label >= MOST_INFERRED_CLASSES)
        return 0;
      most = Math.max(most, label);
    }
  }
  const { shape, values } = labels[0]!;
  const width = shape.at(-1) ?? 1;
  const oneHot = width > 1 && most === 1 && values.filter(Boolean).length * width === values.length;
  return oneHot ? width : most + 1;
}

/** A data set of the user's own tensors. */
export function fromTensors({ train, validation, classes }: TensorData): Dataset {
  const columns = columnsOf('train', train);
  const heldOut = validation && columnsOf('validation', validation);
  if (validation && rowShapes(validation) !== rowShapes(train)) {
    throw new Error(`The rows of train are ${rowShapes(train)}, but those of validation are ${rowShapes(validation)}.`);
  }
  const labels = heldOut ? [columns[1], heldOut[1]] : [columns[1]];
  for (const column of classes ? labels : []) {
    const stray = column?.shape.length === 0 ? column.values.find((label) => !(label in classes!)) : undefined;
    if (stray !== undefined)
      throw new Error(`The label ${stray} is outside the classes, which are 0 to ${classes!.length - 1}.`);
  }
  return {
    inputShape: columns[0].shape,
    classes: classes ?? Array.from({ length: countClasses(labels) }, (_, label) => String(label)),
    train: splitOf(train[0].shape[0], columns),
    validation: heldOut && splitOf(validation[0].shape[0], heldOut),
  };
}
