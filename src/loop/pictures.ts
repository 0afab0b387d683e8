// Examples as pictures, or as the rows of a table.
import { fittedOf } from '../data/attached.ts';
import { tensorsIn } from '../graph/nest.ts';
import { describeRow } from '../ingest/table/describe.ts';
import { asPictures, isImageShape } from './as-pictures.ts';
import { partOf } from './defaults.ts';
import type { Picture, Prediction } from './events.ts';
import type { HostBatch } from './tracing/feeds.ts';

const MOST_FIELDS = 24;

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
export function fieldsOf(dataset: unknown, batch: HostBatch, row: number, most = MOST_FIELDS): Prediction['fields'] {
  const preprocessing = fittedOf(dataset)?.preprocessing;
  if (preprocessing?.kind !== 'table') return undefined;
  const [inputs] = batch.values();
  const width = inputs.length / batch.examples;
  return describeRow(preprocessing, inputs.subarray(row * width, (row + 1) * width)).slice(0, most);
}
