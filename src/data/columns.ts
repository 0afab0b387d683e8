// Arrays with one row for each example, and the batches that are gathered from them.
import type * as tf from '@tensorflow/tfjs';
import { tensorFrom } from '../graph/nest.ts';
import { allocateValues, sizeOf, type Values } from '../graph/node.ts';
import type { Column } from '../ingest/prepared.ts';
import { Split } from './dataset.ts';

/** The rows at `indices`, one after another. They are put in `spare`, if that has the right length. */
export function gather({ values, shape, dtype, decode }: Column, indices: ArrayLike<number>, spare?: Values): Values {
  const width = sizeOf(shape);
  const rows = spare?.length === indices.length * width ? spare : allocateValues(dtype, indices.length * width);
  for (let row = 0; row < indices.length; row++) {
    const [from, to] = [indices[row] * width, row * width];
    if (decode) for (let at = 0; at < width; at++) rows[to + at] = decode[values[from + at]];
    else if (width === 1) rows[row] = values[from];
    else rows.set(values.subarray(from, from + width), to);
  }
  return rows;
}

/** A column of bytes as one of words, where its rows begin and end at words. */
export function inWords({ values, shape, decode }: Column): Column | undefined {
  if (!decode || sizeOf(shape) % 4 !== 0 || values.byteOffset % 4 !== 0) return undefined;
  const words = new Int32Array(values.buffer, values.byteOffset, values.length / 4);
  return { values: words, shape: [sizeOf(shape) / 4], dtype: 'int32' };
}

const gathered = new WeakMap<tf.Tensor, ArrayLike<number>>();

/** Which examples of its split a tensor of a batch holds. */
export const indicesOf = (tensor: tf.Tensor): ArrayLike<number> | undefined => gathered.get(tensor);

const held = new WeakMap<Split, Column[]>();

export const columnsIn = (split: Split): Column[] | undefined => held.get(split);

const takenFrom = new WeakMap<Split['take'], Column[]>();

/** The arrays from which `take` gathers, unless it is a function of the user's. */
export const columnsBehind = (take: Split['take']): Column[] | undefined => takenFrom.get(take);

export function splitOf(size: number, columns: Column[]): Split {
  const split = new Split(size, (indices) => {
    const stray = Array.from(indices).find((index) => !Number.isInteger(index) || index < 0 || index >= size);
    if (stray !== undefined) throw new Error(`There is no example ${stray}: the indices run from 0 to ${size - 1}.`);
    const tensors = columns.map((column) =>
      tensorFrom({ shape: [indices.length, ...column.shape], dtype: column.dtype }, gather(column, indices)),
    );
    const kept = Int32Array.from(indices);
    for (const tensor of tensors) gathered.set(tensor, kept);
    return tensors;
  });
  held.set(split, columns);
  takenFrom.set(split.take, columns);
  return split;
}
