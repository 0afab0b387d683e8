// A data set: examples that become tensors only when a batch needs them.
import type * as tf from '@tensorflow/tfjs';
import { randomStream } from '../graph/hash.ts';

export interface BatchOptions {
  batchSize: number;
  /** The order follows from `seed` and `epoch`. Default false. */
  shuffle?: boolean;
  seed?: number;
  epoch?: number;
  /** Leaves out a short last batch. Default false. */
  dropRemainder?: boolean;
}

export interface Dataset {
  /** The shape of one example's input. */
  inputShape: number[];
  /** The names of the classes, by label. A regression has none. */
  classes: string[];
  train: Split;
  validation?: Split;
}

/** Keeps the shuffle apart from the other numbers that follow from the seed. */
const SHUFFLE = 0x73687566;

/** What one result of `Split.batches` goes through. */
export interface Pass {
  take: Split['take'];
  options: Required<BatchOptions>;
  /** The examples of each batch. */
  indices(): Iterable<Int32Array>;
}

const passes = new WeakMap<object, Pass>();

export const passOf = (batches: unknown): Pass | undefined => passes.get(batches as object);

/** The training or the validation examples of a data set. */
export class Split {
  /** The number of examples. */
  readonly size: number;
  /** The examples at `indices` as a batch: the inputs, then the labels. */
  readonly take: (indices: ArrayLike<number>) => tf.Tensor[];

  constructor(size: number, take: Split['take']) {
    this.size = size;
    this.take = take;
  }

  /** One pass over the examples. */
  batches(options: BatchOptions): Iterable<tf.Tensor[]> & { length: number } {
    const { batchSize, shuffle = false, seed = 0, epoch = 1, dropRemainder = false } = options;
    if (!Number.isInteger(batchSize) || batchSize < 1)
      throw new Error(`batchSize must be 1 or more, but is ${batchSize}.`);
    const order = new Int32Array(this.size).map((_, index) => index);
    const random = randomStream(SHUFFLE, seed, epoch);
    for (let last = order.length - 1; shuffle && last > 0; last--) {
      const other = Math.floor(random() * (last + 1));
      [order[last], order[other]] = [order[other], order[last]];
    }
    const length = (dropRemainder ? Math.floor : Math.ceil)(this.size / batchSize);
    const { take } = this;
    function* indices(): Generator<Int32Array> {
      for (let batch = 0; batch < length; batch++) yield order.subarray(batch * batchSize, (batch + 1) * batchSize);
    }
    const batches = {
      length,
      *[Symbol.iterator]() {
        for (const each of indices()) yield take(each);
      },
    };
    passes.set(batches, { take, options: { batchSize, shuffle, seed, epoch, dropRemainder }, indices });
    return batches;
  }
}
