// Arrays with one row for each example, and the batches that are gathered from them.
import * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../graph/node.ts';
import type { Column } from '../ingest/prepared.ts';
import { Split } from './dataset.ts';

function gather({ values, shape, dtype, decode }: Column, indices: ArrayLike<number>): tf.Tensor {
  const width = sizeOf(shape);
  const rows = tf.util.getArrayFromDType(dtype, indices.length * width);
  for (let row = 0; row < indices.length; row++) {
    const [from, to] = [indices[row] * width, row * width];
    if (decode) for (let at = 0; at < width; at++) rows[to + at] = decode[values[from + at]];
    else rows.set(values.subarray(from, from + width), to);
  }
  return tf.tensor(rows, [indices.length, ...shape], dtype);
}

const gathered = new WeakMap<tf.Tensor, ArrayLike<number>>();

/** Which examples of its split a tensor of a batch holds. */
export const indicesOf = (tensor: tf.Tensor): ArrayLike<number> | undefined => gathered.get(tensor);

const held = new WeakMap<Split, Column[]>();

export const columnsIn = (split: Split): Column[] | undefined => held.get(split);

export function splitOf(size: number, columns: Column[]): Split {
  const split = new Split(size, (indices) => {
    const stray = Array.from(indices).find((index) => !Number.isInteger(index) || index < 0 || index >= size);
    if (stray !== undefined) throw new Error(`There is no example ${stray}: the indices run from 0 to ${size - 1}.`);
    const tensors = columns.map((column) => gather(column, indices));
    const kept = Int32Array.from(indices);
    for (const tensor of tensors) gathered.set(tensor, kept);
    return tensors;
  });
  held.set(split, columns);
  return split;
}
