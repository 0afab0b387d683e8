// Examples as pictures, or as the rows of a table.
import { fittedOf } from '../data/attached.ts';
import { tensorsIn } from '../graph/nest.ts';
import type { Values } from '../graph/node.ts';
import { describeRow } from '../ingest/table/describe.ts';
import { partOf } from './defaults.ts';
import type { Picture, Prediction } from './events.ts';
import type { HostBatch } from './tracing/feeds.ts';

const MOST_FIELDS = 24;

const NOT_FINITE = [255, 0, 255];

export interface Image {
  /** [y, x], [y, x, 1] or [y, x, 3] */
  shape: number[];
  values: Values;
}

export const isImageShape = ([height, width, channels = 1, ...more]: number[]): boolean =>
  height > 1 && width > 1 && (channels === 1 || channels === 3) && more.length === 0;

/** The range of all images together spans black to white. NaN and infinity are magenta. */
export function asPictures(images: Image[]): Picture[] {
  let [least, most] = [Infinity, -Infinity];
  for (const { values } of images) {
    for (const value of values) {
      if (value < least && value > -Infinity) least = value;
      if (value > most && value < Infinity) most = value;
    }
  }
  return images.map(({ shape: [height, width, channels = 1], values }) => {
    const rgba = new Uint8ClampedArray(4 * width * height).fill(255);
    for (let at = 0; at < rgba.length; at++) {
      if (at % 4 < 3)
        rgba[at] = (255 * (values[(at >> 2) * channels + ((at % 4) % channels)] - least)) / (most - least);
    }
    for (let at = 0; at < values.length; at++)
      if (!Number.isFinite(values[at])) rgba.set(NOT_FINITE, 4 * Math.floor(at / channels));
    return { width, height, rgba };
  });
}

/** Some of a batch's inputs as pictures, if they have the shape of images. */
export function picturesOf(batch: HostBatch, rows: number[]): Picture[] {
  const [input] = tensorsIn(partOf(batch.like, 'inputs'));
  const shape = input?.shape.slice(1) ?? [];
  if (!isImageShape(shape)) return [];
  const all = batch.values()[tensorsIn(batch.like).indexOf(input)];
  const size = input.size / batch.examples;
  return asPictures(rows.map((row) => ({ shape, values: all.subarray(row * size, (row + 1) * size) })));
}

/** One of a batch's inputs as a row, if the data set was read from a table. */
export function fieldsOf(dataset: unknown, batch: HostBatch, row: number): Prediction['fields'] {
  const preprocessing = fittedOf(dataset)?.preprocessing;
  if (preprocessing?.kind !== 'table') return undefined;
  const [inputs] = batch.values();
  const width = inputs.length / batch.examples;
  return describeRow(preprocessing, inputs.subarray(row * width, (row + 1) * width)).slice(0, MOST_FIELDS);
}
