// Holds examples out for validation.
import { randomStream } from '../graph/hash.ts';
import type { Column, Examples } from './prepared.ts';
import type { DataOptions } from './source.ts';

const SPLIT = 0x73706c74;

/** A regression is stratified by this many ranges of its target. */
const RANGES = 10;

/** Rising indices. */
export interface Rows {
  train: Int32Array;
  validation: Int32Array;
}

function rangesOf(targets: Float32Array | Float64Array): Int32Array {
  const sorted = targets.toSorted();
  const bounds = Array.from({ length: RANGES - 1 }, (_, at) => sorted[Math.floor(((at + 1) * sorted.length) / RANGES)]);
  return new Int32Array(targets.length).map((_, row) => {
    let range = 0;
    while (range < bounds.length && targets[row] >= bounds[range]) range++;
    return range;
  });
}

/**
 * `labels` are class numbers, or else floats to regress on. Each class gives its share, to within one example, and
 * keeps at least one for training.
 */
export function splitRows(labels: Int32Array | Float32Array | Float64Array, options: DataOptions): Rows {
  const { validationShare = 0.2, splitSeed = 0 } = options;
  const strata = labels instanceof Int32Array ? labels : rangesOf(labels);
  const left = new Int32Array(strata.reduce((most, each) => Math.max(most, each + 1), 0));
  for (const stratum of strata) left[stratum]++;

  // What rounding takes from one class it gives to the next.
  let owed = 0;
  const wanted = left.map((count) => {
    owed += count * validationShare;
    const taken = Math.max(0, Math.min(Math.round(owed), Math.ceil(count * validationShare), count - 1));
    owed -= taken;
    return taken;
  });
  const held = wanted.reduce((sum, count) => sum + count, 0);

  // Selection sampling: a row is taken with the chance of what is still wanted over what is still to come.
  const random = randomStream(SPLIT, splitSeed);
  const rows = { train: new Int32Array(strata.length - held), validation: new Int32Array(held) };
  let [trained, validated] = [0, 0];
  strata.forEach((stratum, row) => {
    if (random() * left[stratum]-- < wanted[stratum]) {
      wanted[stratum]--;
      rows.validation[validated++] = row;
    } else rows.train[trained++] = row;
  });
  return rows;
}

export const widthOf = ({ shape }: Pick<Column, 'shape'>): number => shape.reduce((size, length) => size * length, 1);

function pickFrom(column: Column, rows: Int32Array): Column {
  const width = widthOf(column);
  const values = new (column.values.constructor as new (length: number) => Column['values'])(rows.length * width);
  rows.forEach((row, at) => values.set(column.values.subarray(row * width, (row + 1) * width), at * width));
  return { ...column, values };
}

export const pickExamples = ({ inputs, labels }: Examples, rows: Int32Array): Examples => ({
  size: rows.length,
  inputs: pickFrom(inputs, rows),
  labels: pickFrom(labels, rows),
});
