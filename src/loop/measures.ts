// The numbers that traced hooks log, and the metrics: from each replica's tensors to one value for a step or a validation.
import * as tf from '@tensorflow/tfjs';
import { replicaInTrace } from '../distribute/replicate.ts';
import { describeShape, describeValue } from '../graph/nest.ts';
import type { Values } from '../graph/node.ts';
import { outlined } from '../graph/outline.ts';
import { checkKeys, isObject } from '../graph/spelling.ts';
import { activeTracer } from '../graph/trace.ts';
import type { Measure, Tracer } from '../graph/tracer.ts';

interface Weighted {
  value: tf.Tensor | number;
  /** How the values of all examples become one. Default `mean`, in which a scalar counts by the size of its shard. */
  reduce?: Measure['reduce'];
  /** How much each element of `value` counts in a mean, such as 0 for padding. */
  weight?: tf.Tensor;
}

/** A tensor with a row for each example, or a scalar. */
export type Measurable = tf.Tensor | number | Weighted;

const JOIN = { mean: tf.add, sum: tf.add, max: tf.maximum, min: tf.minimum };

function weighted(name: string, given: Measurable): Weighted & { value: tf.Tensor } {
  const whole = isObject(given) && !(given instanceof tf.Tensor) ? (given as Weighted) : { value: given };
  checkKeys(whole, `a part of the value for ${name}`, ['value', 'reduce', 'weight']);
  const { value, reduce = 'mean', weight } = whole as Weighted;
  if (!(value instanceof tf.Tensor) && typeof value !== 'number')
    throw new Error(`The value for ${name} must be a tensor or a number, but is ${describeValue(value)}.`);
  if (!Object.hasOwn(JOIN, reduce)) throw new Error(`reduce must be mean, sum, max or min, but is ${reduce}.`);
  const tensor = tf.cast(value, 'float32');
  if (weight === undefined) return { value: tensor, reduce };
  if (reduce !== 'mean') throw new Error(`Only a mean can have a weight, but ${name} is a ${reduce}.`);
  if (!(weight instanceof tf.Tensor) || !tf.util.arraysEqual(weight.shape, tensor.shape)) {
    throw new Error(
      `The weight for ${name} must have its value's shape, ${describeShape(tensor.shape)}, but is ${describeValue(weight)}.`,
    );
  }
  return { value: tensor, reduce, weight: weight.toFloat() };
}

function measure(tracer: Tracer, name: string, given: Measurable): void {
  const { value, reduce = 'mean', weight } = weighted(name, given);
  const other = tracer.measures.find((each) => each.name === name && each.reduce !== reduce);
  if (other) throw new Error(`${name} is logged both as a ${other.reduce} and as a ${reduce}.`);
  if (tracer.outlining) return void outlined('@log', { value, weight }, { name, reduce }, () => value);
  const rows = replicaInTrace()?.shard.size ?? 1;
  if (rows === 0 || value.size === 0) return;
  const [part, count] = weight
    ? [tf.where(weight.notEqual(0), value.mul(weight), 0).sum(), weight.sum()]
    : [reduce === 'mean' ? value.sum().div(value.size / rows) : value[reduce](), tf.scalar(rows)];
  tracer.measures.push({ name, reduce, part: tracer.nodeOf(part), count: tracer.nodeOf(count) });
}

export function measureAll(tracer: Tracer, values: Record<string, Measurable>): void {
  if (!isObject(values) || values instanceof tf.Tensor)
    throw new Error(`Expected names with their values, such as { error: tensor }, but got ${describeValue(values)}.`);
  for (const [name, value] of Object.entries(values)) measure(tracer, name, value);
}

/** Records named numbers for every step, reduced across the replicas. It works in any traced code, layers included. */
export function log(values: Record<string, Measurable>): void;
export function log(name: string, value: Measurable): void;
export function log(first: string | Record<string, Measurable>, second?: Measurable): void {
  const values = typeof first === 'string' ? { [first]: second! } : first;
  if (isObject(values) && Object.hasOwn(values, 'accuracy'))
    throw new Error('accuracy is a metric. Return it from the metrics hook, or log it under another name.');
  // A model that logs may also be called by eager code, where there is no step to log for.
  const tracer = activeTracer();
  if (tracer) measureAll(tracer, values);
}

/** One name's share of a batch. A mean is `part` over `count`. */
export interface Measured<Value = tf.Tensor> {
  name: string;
  reduce: Measure['reduce'];
  part: Value;
  count: Value;
}

/** Joins all that the replicas have logged under each name. */
export function measured(tracer: Tracer): Measured[] {
  const byName = new Map<string, Measured>();
  for (const { name, reduce, ...nodes } of tracer.measures) {
    const [part, count] = [tracer.tensorOf(nodes.part), tracer.tensorOf(nodes.count)];
    const earlier = byName.get(name);
    const joined = earlier && { part: JOIN[reduce](earlier.part, part), count: earlier.count.add(count) };
    byName.set(name, { name, reduce, part, count, ...joined });
  }
  return [...byName.values()];
}

/** Joins the measures of one or more batches. */
export class Tally {
  private readonly byName = new Map<string, Measured<number>>();

  add(batch: Measured<Values>[]): this {
    for (const { name, reduce, part, count } of batch) {
      const earlier = this.byName.get(name);
      const join = (a: number, b: number): number =>
        reduce === 'max' || reduce === 'min' ? Math[reduce](a, b) : a + b;
      this.byName.set(name, {
        name,
        reduce,
        part: earlier ? join(earlier.part, part[0]) : part[0],
        count: (earlier?.count ?? 0) + count[0],
      });
    }
    return this;
  }

  /** The accuracy has a field of its own in every event, so it is given apart. */
  result(): { accuracy: number | null; metrics?: Record<string, number> } {
    let accuracy: number | null = null;
    const others: [string, number][] = [];
    for (const { name, reduce, part, count } of this.byName.values()) {
      const value = reduce === 'mean' ? part / count : part;
      if (name === 'accuracy') accuracy = value;
      else others.push([name, value]);
    }
    return others.length > 0 ? { accuracy, metrics: Object.fromEntries(others) } : { accuracy };
  }
}
