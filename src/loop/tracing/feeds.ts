// What arrives anew with each step: the batch, cut into shards, and a few numbers.
import * as tf from '@tensorflow/tfjs';
import { gather, indicesOf, inWords } from '../../data/columns.ts';
import type { Feeds } from '../../devices/device.ts';
import { examplesIn } from '../../distribute/batch.ts';
import { KEY_FEED, randomKey } from '../../distribute/random.ts';
import { shardsOf } from '../../distribute/shards.ts';
import { mapTensors, placeholder, tensorFrom, tensorsIn } from '../../graph/nest.ts';
import { asValues, type Values } from '../../graph/node.ts';
import { traceable, type Tracer } from '../../graph/tracer.ts';
import type { Column } from '../../ingest/prepared.ts';
import type { Batch } from '../hooks.ts';

/** What batches of the same shapes share. */
interface Layout {
  /** The batch's arrays and records, with tensors that have shapes and no values. */
  like: unknown;
  examples: number;
  /** Batches with the same form trace to the same graph. */
  form: string;
}

/** A global batch with its values at hand. */
export interface HostBatch extends Layout {
  /** In the order of `tensorsIn`. */
  values(): Values[];
  /** The same, but good only until the next `await` or the next batch's turn. It spares a step the new arrays. */
  lend(): Values[];
  /** Where some tensors are bytes: what each byte stands for in those, and `lend` with four bytes to a word. */
  bytewise?: { tables: (Float32Array | undefined)[]; lend(): Values[] };
  /** For code of the user's, which may keep them. */
  tensors(): unknown;
  /** What it costs to hold on to this batch. */
  bytes: number;
  /** Which examples of the data set these are, where it has made the batch. */
  indices?: ArrayLike<number>;
}

function layoutOf(tensors: unknown): Layout {
  return {
    examples: examplesIn(tensors),
    like: mapTensors(tensors, placeholder),
    form: JSON.stringify(mapTensors(tensors, ({ shape, dtype }) => `${traceable(dtype)} ${shape.join('×')}`)),
  };
}

export function once<T>(make: () => T): () => T {
  let made: T | undefined;
  return () => (made ??= make());
}

function holding(layout: Layout, values: Values[], indices: HostBatch['indices'], tensors: () => unknown): HostBatch {
  const bytes = values.reduce((sum, { byteLength }) => sum + byteLength, 0);
  return { ...layout, values: () => values, lend: () => values, tensors, bytes, indices };
}

export async function toHost(tensors: unknown): Promise<HostBatch> {
  const layout = layoutOf(tensors);
  const values = await Promise.all(tensorsIn(tensors).map(async (tensor) => asValues(await tensor.data())));
  const sources = tensorsIn(tensors).map(indicesOf);
  // A step may be taken again later, and by then the user's code may have filled its array anew.
  const kept = values.map((each, index) => (sources[index] ? each : each.slice()));
  return holding(layout, kept, sources.find(Boolean), () => tensors);
}

function lending(columns: Column[]): (indices: Int32Array) => Values[] {
  let lent: Values[] = [];
  return (indices) => (lent = columns.map((column, index) => gather(column, indices, lent[index])));
}

/** Gives the batches of a split as no more than their indices. `take` makes the tensors, if anybody asks for them. */
export function drawingFrom(
  columns: Column[],
  take: (indices: Int32Array) => unknown,
): (indices: Int32Array) => HostBatch {
  let layout: Layout | undefined;
  const words = columns.map(inWords);
  const tables = columns.map(({ decode }, index) => words[index] && decode);
  const [lend, lendWords] = [columns, columns.map((column, index) => words[index] ?? column)].map(lending);
  return (indices) => {
    if (layout?.examples !== indices.length)
      layout = layoutOf(columns.map(({ shape, dtype }) => placeholder({ shape: [indices.length, ...shape], dtype })));
    return {
      like: layout.like,
      examples: layout.examples,
      form: layout.form,
      values: once(() => columns.map((column) => gather(column, indices))),
      lend: () => lend(indices),
      bytewise: tables.some(Boolean) ? { tables, lend: () => lendWords(indices) } : undefined,
      tensors: once(() => take(indices)),
      bytes: 0,
      indices,
    };
  };
}

/** The batch made of the examples at `rows`. */
export async function pickRows(batch: HostBatch, rows: number[]): Promise<HostBatch> {
  const { like, indices } = batch;
  const specs = tensorsIn(like).map(({ shape, dtype }) => ({
    shape: shape.with(0, rows.length),
    dtype: traceable(dtype),
  }));
  const values = batch
    .lend()
    .map((all, index) => gather({ values: all, shape: specs[index].shape.slice(1), dtype: specs[index].dtype }, rows));
  return holding(
    layoutOf(mapTensors(like, (_, index) => placeholder(specs[index]))),
    values,
    indices && rows.map((row) => indices[row]),
    once(() => mapTensors(like, (_, index) => tensorFrom(specs[index], values[index]))),
  );
}

const shardFeed = (tensor: number, replica: number): string => `batch tensor ${tensor} of replica ${replica}`;

/** The replica whose shard a feed belongs to, if it is a part of the batch. */
export function replicaFedBy(name: string): number | undefined {
  const found = /^batch tensor \d+ of replica (\d+)$/.exec(name);
  return found ? Number(found[1]) : undefined;
}

/** Which of the batch's tensors a feed is a shard of. */
export function tensorFedBy(name: string): number | undefined {
  const found = /^batch tensor (\d+) /.exec(name);
  return found ? Number(found[1]) : undefined;
}

export function feedShard(tracer: Tracer, { like }: HostBatch, replica: number, rows: number): Batch {
  const feed = ({ shape, dtype }: tf.Tensor, index: number): tf.Tensor =>
    rows === 0
      ? tf.zeros(shape.with(0, 0), dtype)
      : tracer.feed(shardFeed(index, replica), { shape: shape.with(0, rows), dtype: traceable(dtype) });
  return mapTensors(like, feed) as Batch;
}

export const [RATE_FEED, STEP_FEED] = ['the rate', 'the step'];

export function feedScalars(tracer: Tracer): { lr: tf.Scalar; step: tf.Scalar } {
  const scalar = (name: string): tf.Scalar => tracer.feed(name, { shape: [], dtype: 'float32' }) as tf.Scalar;
  return { lr: scalar(RATE_FEED), step: scalar(STEP_FEED) };
}

/** The numbers of one run of a graph. `part` tells the batches of a validation apart, and is 0 in training. */
export interface Moment {
  seed: number;
  step: number;
  lr: number;
  part: number;
}

/** Pass `batch.lend()` as `values` where a program runs on the feeds at once. */
export function feedsOf(batch: HostBatch, replicas: number, moment: Moment, values = batch.values()): Feeds {
  const { seed, step, lr, part } = moment;
  const feeds: Feeds = {
    [RATE_FEED]: Float32Array.of(lr),
    [STEP_FEED]: Float32Array.of(step),
    [KEY_FEED]: randomKey(seed, step, part),
  };
  shardsOf(batch.examples, replicas).forEach(({ start, size }, replica) =>
    values.forEach((all, index) => {
      const width = all.length / batch.examples;
      feeds[shardFeed(index, replica)] = all.subarray(start * width, (start + size) * width);
    }),
  );
  return feeds;
}
