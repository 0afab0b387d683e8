// Arrays with one row for each example, and the batches that are gathered from them.
import type * as tf from '@tensorflow/tfjs';
import { tensorFrom } from '../graph/nest.ts';
import { allocateValues, sizeOf, type Values } from '../graph/node.ts';
import type { Column } from '../ingest/prepared.ts';
import { Split } from './dataset.ts';

/** One load for four bytes, and one test of the bounds, make this twice as fast as a loop over bytes. */
function decodeRow(bytes: DataView, from: number, decode: Float32Array, rows: Values, to: number, end: number): void {
  for (; to + 4 <= end; to += 4, from += 4) {
    const four = bytes.getUint32(from, true);
    rows[to] = decode[four & 255];
    rows[to + 1] = decode[(four >>> 8) & 255];
    rows[to + 2] = decode[(four >>> 16) & 255];
    rows[to + 3] = decode[four >>> 24];
  }
  while (to < end) rows[to++] = decode[bytes.getUint8(from++)];
}

/** The rows at `indices`, one after another. They are put in `spare`, if that has the right length. */
export function gather({ values, shape, dtype, decode }: Column, indices: ArrayLike<number>, spare?: Values): Values {
  const width = sizeOf(shape);
  const rows = spare?.length === indices.length * width ? spare : allocateValues(dtype, indices.length * width);
  const bytes = decode && new DataView(values.buffer, values.byteOffset, values.byteLength);
  for (let row = 0; row < indices.length; row++) {
    const from = indices[row] * width;
    if (bytes) decodeRow(bytes, from, decode, rows, row * width, (row + 1) * width);
    else if (width === 1) rows[row] = values[from];
    else rows.set(values.subarray(from, from + width), row * width);
  }
  return rows;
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
