// A data set of sharded batches and its iterator, with the meaning of TensorFlow's DistributedIterator. Over a source
// that is async, as every tf.data.Dataset is, each answer comes as a promise.
import * as tf from '@tensorflow/tfjs';
import { describeValue, mapLeaves, mapTensors } from '../graph/nest.ts';
import { examplesIn, isBatches, joinRows, sliceRows, type Batches } from './batch.ts';
import { ShardedBatch } from './per-replica.ts';

export class OutOfRangeError extends Error {
  override name = 'OutOfRangeError';
}

export interface Optional<T> {
  hasValue(): boolean;
  /** Throws an `OutOfRangeError` if there is none. */
  getValue(): T;
}

interface TensorSpec {
  dtype: tf.DataType;
  /** The batch size is `null`, for it differs from step to step. */
  shape: (number | null)[];
}

export type SpecOf<T> = T extends tf.Tensor ? TensorSpec : { [Key in keyof T]: SpecOf<T[Key]> };

type Answer<T, Async extends boolean> = Async extends true ? Promise<T> : T;
type Soon<T> = T | Promise<T>;

/** Gives the next global batch, or `undefined` at the end. */
type Pull = () => Soon<unknown>;

const when = <A, B>(value: Soon<A>, then: (value: A) => Soon<B>): Soon<B> =>
  value instanceof Promise ? value.then(then) : then(value);

const isAsync = (source: Batches): boolean => source instanceof tf.data.Dataset || !(Symbol.iterator in source);

function pullFrom(source: Batches): Pull {
  const iterator: Soon<Iterator<unknown> | AsyncIterator<unknown>> =
    source instanceof tf.data.Dataset
      ? source.iterator()
      : Symbol.iterator in source
        ? source[Symbol.iterator]()
        : source[Symbol.asyncIterator]();
  // A batch of `undefined` is bad input, not the end.
  return () => when(iterator, (open) => when(open.next(), ({ done, value }) => (done ? undefined : (value ?? null))));
}

/** A plain number or a scalar is one example. */
const withRows = (element: unknown): unknown =>
  mapLeaves(element, (leaf) => {
    if (typeof leaf === 'number') return tf.tensor1d([leaf]);
    return leaf instanceof tf.Tensor && leaf.rank === 0 ? leaf.expandDims() : leaf;
  });

function rebatched(pull: Pull, size: number, dropRemainder: boolean): Pull {
  let held: unknown[] = [];
  let [rows, ended] = [0, false];
  function hold(element: unknown): void {
    ended = element === undefined;
    if (!ended) rows += examplesIn(held[held.push(withRows(element)) - 1]);
  }
  return function next(): Soon<unknown> {
    while (rows < size && !ended) {
      const element = pull();
      if (element instanceof Promise) return element.then(hold).then(next);
      hold(element);
    }
    const taken = Math.min(rows, size);
    if (taken === 0 || (taken < size && dropRemainder)) return undefined;
    const all = held.length === 1 ? held[0] : joinRows(held);
    rows -= taken;
    held = rows > 0 ? [sliceRows(all, taken, rows)] : [];
    return sliceRows(all, 0, taken);
  };
}

export class DistributedIterator<T, Async extends boolean> {
  private readonly pull: Pull;
  private readonly replicas: number;
  private readonly async: boolean;
  /** Batches that `elementSpec` has looked at. */
  private readonly ahead: Soon<unknown>[] = [];
  private first?: Soon<unknown>;
  private latest: Soon<unknown>;

  constructor(pull: Pull, replicas: number, async: boolean) {
    this.pull = pull;
    this.replicas = replicas;
    this.async = async;
  }

  /** For each replica, the dtype and the shape of every tensor of a batch. */
  get elementSpec(): Answer<SpecOf<T>[], Async> {
    if (this.first === undefined) this.ahead.push(this.draw());
    return this.answer(this.first, (batch) => {
      if (batch === undefined) throw new OutOfRangeError('An empty data set has no elementSpec.');
      const spec = (): unknown =>
        mapTensors(batch, ({ dtype, shape }) => ({ dtype, shape: [null, ...shape.slice(1)] }));
      return Array.from({ length: this.replicas }, spec) as SpecOf<T>[];
    });
  }

  getNextAsOptional(): Answer<Optional<ShardedBatch<T>>, Async> {
    return this.answer(this.advance(), (batch) => ({
      hasValue: () => batch !== undefined,
      getValue: () => present(batch),
    }));
  }

  /** Throws an `OutOfRangeError` at the end. */
  getNext(): Answer<ShardedBatch<T>, Async> {
    return this.answer(this.advance(), present);
  }

  *[Symbol.iterator](): Iterator<ShardedBatch<T>> {
    if (this.async) throw new Error('This data set is async, as every tf.data.Dataset is. Use for await.');
    for (let batch = this.advance(); batch; batch = this.advance()) yield batch as ShardedBatch<T>;
  }

  async *[Symbol.asyncIterator](): AsyncIterator<ShardedBatch<T>> {
    for (let batch = await this.advance(); batch; batch = await this.advance()) yield batch;
  }

  /** One draw waits for the one before it, so that calls which are not awaited keep their order. */
  private draw(): Soon<unknown> {
    this.latest = when(this.latest, this.pull);
    this.first ??= this.latest;
    return this.latest;
  }

  private advance(): Soon<ShardedBatch<T> | undefined> {
    const next = this.ahead.length > 0 ? this.ahead.shift() : this.draw();
    return when(next, (batch) => (batch === undefined ? undefined : new ShardedBatch(batch as T, this.replicas)));
  }

  private answer<A, B>(value: Soon<A>, then: (value: A) => B): Answer<B, Async> {
    return when(this.async ? Promise.resolve(value) : value, then) as Answer<B, Async>;
  }
}

function present<T>(batch: T | undefined): T {
  if (batch === undefined) throw new OutOfRangeError('The data set has no more batches.');
  return batch;
}

export class DistributedDataset<T, Async extends boolean> {
  private readonly open: () => DistributedIterator<T, Async>;
  /** The iterator that `elementSpec` has begun. It is the next one handed out, so a generator loses no batch. */
  private begun?: DistributedIterator<T, Async>;

  constructor(source: Batches, replicas: number, rebatch?: { size: number; dropRemainder: boolean }) {
    if (!isBatches(source))
      throw new Error(`Expected an iterable or a tf.data.Dataset, but got ${describeValue(source)}.`);
    this.open = () => {
      const pull = pullFrom(source);
      return new DistributedIterator(
        rebatch ? rebatched(pull, rebatch.size, rebatch.dropRemainder) : pull,
        replicas,
        isAsync(source),
      );
    };
  }

  get elementSpec(): Answer<SpecOf<T>[], Async> {
    return (this.begun ??= this.open()).elementSpec;
  }

  /** Begins a pass over the data. */
  iterator(): DistributedIterator<T, Async> {
    const iterator = this.begun ?? this.open();
    this.begun = undefined;
    return iterator;
  }

  [Symbol.iterator](): Iterator<ShardedBatch<T>> {
    return this.iterator()[Symbol.iterator]();
  }

  [Symbol.asyncIterator](): AsyncIterator<ShardedBatch<T>> {
    return this.iterator()[Symbol.asyncIterator]();
  }
}
