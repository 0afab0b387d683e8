// What arrives anew with each step: the batch, cut into shards, and a few numbers.
import * as tf from '@tensorflow/tfjs';
import { indicesOf } from '../../data/columns.ts';
import type { Feeds } from '../../devices/device.ts';
import { examplesIn } from '../../distribute/batch.ts';
import { KEY_FEED, randomKey } from '../../distribute/random.ts';
import { shardsOf } from '../../distribute/shards.ts';
import { mapTensors, tensorsIn } from '../../graph/nest.ts';
import { asValues, sizeOf, type Values } from '../../graph/node.ts';
import { traceable, type Tracer } from '../../graph/tracer.ts';
import type { Batch } from '../hooks.ts';

/** A global batch with its values at hand. */
export interface HostBatch {
  tensors: unknown;
  values: Values[];
  examples: number;
  /** Which examples of the data set these are, where it has made the batch. */
  indices?: ArrayLike<number>;
  /** Batches with the same form trace to the same graph. */
  form: string;
}

export async function toHost(tensors: unknown): Promise<HostBatch> {
  const examples = examplesIn(tensors);
  const form = JSON.stringify(mapTensors(tensors, ({ shape, dtype }) => `${traceable(dtype)} ${shape.join('×')}`));
  const values = await Promise.all(tensorsIn(tensors).map(async (tensor) => asValues(await tensor.data())));
  const sources = tensorsIn(tensors).map(indicesOf);
  // A step may be taken again later, and by then the user's code may have filled its array anew.
  const kept = values.map((each, index) => (sources[index] ? each : each.slice()));
  return { tensors, values: kept, examples, indices: sources.find(Boolean), form };
}

/** The batch made of the examples at `rows`. */
export function pickRows({ tensors }: HostBatch, rows: number[]): Promise<HostBatch> {
  return toHost(mapTensors(tensors, (tensor) => tensor.gather(rows)));
}

const shardFeed = (tensor: number, replica: number): string => `batch tensor ${tensor} of replica ${replica}`;

/** The replica whose shard a feed belongs to, if it is a part of the batch. */
export function replicaFedBy(name: string): number | undefined {
  const found = /^batch tensor \d+ of replica (\d+)$/.exec(name);
  return found ? Number(found[1]) : undefined;
}

export function feedShard(tracer: Tracer, { tensors }: HostBatch, replica: number, rows: number): Batch {
  const feed = ({ shape, dtype }: tf.Tensor, index: number): tf.Tensor =>
    rows === 0
      ? tf.zeros(shape.with(0, 0), dtype)
      : tracer.feed(shardFeed(index, replica), { shape: shape.with(0, rows), dtype: traceable(dtype) });
  return mapTensors(tensors, feed) as Batch;
}

export function feedScalars(tracer: Tracer): { lr: tf.Scalar; step: tf.Scalar } {
  const scalar = (name: string): tf.Scalar => tracer.feed(name, { shape: [], dtype: 'float32' }) as tf.Scalar;
  return { lr: scalar('the rate'), step: scalar('the step') };
}

/** The numbers of one run of a graph. `part` tells the batches of a validation apart, and is 0 in training. */
export interface Moment {
  seed: number;
  step: number;
  lr: number;
  part: number;
}

export function feedsOf(batch: HostBatch, replicas: number, { seed, step, lr, part }: Moment): Feeds {
  const feeds: Feeds = {
    'the rate': Float32Array.of(lr),
    'the step': Float32Array.of(step),
    [KEY_FEED]: randomKey(seed, step, part),
  };
  const shards = shardsOf(batch.examples, replicas);
  for (const [index, { shape }] of tensorsIn(batch.tensors).entries()) {
    const width = sizeOf(shape.slice(1));
    for (const [replica, { start, size }] of shards.entries()) {
      feeds[shardFeed(index, replica)] = batch.values[index].subarray(start * width, (start + size) * width);
    }
  }
  return feeds;
}
