// Thins any number of steps to a few hundred points, and smooths them.
import type { CurveOutline, MetricChunk, MetricName } from './format.ts';

const MOST_BUCKETS = 256;
/** The smoothed curve remembers about this share of the run, and at least this many steps. */
const MEMORY_SHARE = 1 / 120;
const LEAST_MEMORY = 5;

interface Bucket {
  /** The last step in it, or 0 while it has none. */
  step: number;
  /** These four are of the finite values. */
  min: number;
  max: number;
  sum: number;
  count: number;
  nonFinite: number;
}

export interface Point {
  step: number;
  /** The least and the greatest value since the point before, so that no spike is lost. `null` if none is finite. */
  range: [number, number] | null;
  smoothed: number | null;
  /** How many values since the point before are NaN or infinite. */
  nonFinite: number;
}

const emptyBucket = (): Bucket => ({ step: 0, min: Infinity, max: -Infinity, sum: 0, count: 0, nonFinite: 0 });

/** In the order in which an outline has them. */
const FIELDS = ['step', 'min', 'max', 'sum', 'count', 'nonFinite'] as const;

const merge = (a: Bucket, b: Bucket): Bucket => ({
  step: Math.max(a.step, b.step),
  min: Math.min(a.min, b.min),
  max: Math.max(a.max, b.max),
  sum: a.sum + b.sum,
  count: a.count + b.count,
  nonFinite: a.nonFinite + b.nonFinite,
});

const halved = (buckets: Bucket[]): Bucket[] =>
  Array.from({ length: Math.ceil(buckets.length / 2) }, (_, index) =>
    merge(buckets[2 * index], buckets[2 * index + 1] ?? emptyBucket()),
  );

/** Takes values into a bucket for as long as they are reported and finite, and gives where it stopped. A run has millions. */
function fill(bucket: Bucket, values: Float64Array, epochs: Float64Array, from: number, to: number): number {
  let { min, max, sum } = bucket;
  let at = from;
  for (; at < to && epochs[at] > 0 && Number.isFinite(values[at]); at++) {
    min = Math.min(min, values[at]);
    max = Math.max(max, values[at]);
    sum += values[at];
  }
  Object.assign(bucket, { min, max, sum, count: bucket.count + at - from });
  return at;
}

/** Takes each value once. When the buckets run out, neighbours merge, so drawing costs the same at any length. */
export class Curve {
  #buckets: Bucket[] = [];
  #width = 1;
  #taken = 0;
  lastStep = 0;
  lastValue = NaN;
  firstNonFinite: number | undefined;

  static fromOutline({ width, buckets, lastValue, firstNonFinite }: CurveOutline): Curve {
    const curve = Object.assign(new Curve(), { lastValue, firstNonFinite });
    curve.#width = width;
    for (let at = 0; at < buckets.length;) {
      const bucket = emptyBucket();
      for (const field of FIELDS) bucket[field] = buckets[at++];
      curve.#buckets.push(bucket);
      curve.#taken += bucket.count + bucket.nonFinite;
      curve.lastStep = bucket.step;
    }
    return curve;
  }

  get outline(): CurveOutline {
    const buckets = Float64Array.from(this.#buckets.flatMap((bucket) => FIELDS.map((field) => bucket[field])));
    return { width: this.#width, buckets, lastValue: this.lastValue, firstNonFinite: this.firstNonFinite };
  }

  add(step: number, value: number): void {
    for (; step > this.#width * MOST_BUCKETS; this.#width *= 2) this.#buckets = halved(this.#buckets);
    const index = Math.floor((step - 1) / this.#width);
    while (this.#buckets.length <= index) this.#buckets.push(emptyBucket());
    const bucket = this.#buckets[index];
    bucket.step = this.lastStep = step;
    this.lastValue = value;
    this.#taken++;
    if (Number.isFinite(value)) {
      bucket.min = Math.min(bucket.min, value);
      bucket.max = Math.max(bucket.max, value);
      bucket.sum += value;
      bucket.count++;
    } else {
      bucket.nonFinite++;
      this.firstNonFinite ??= step;
    }
  }

  /** Adds a chunk's reported steps past `after`. An accuracy of NaN is no value. */
  addSteps({ firstStep, columns }: MetricChunk, name: MetricName, after: number): void {
    const [values, epoch, before] = [columns[name], columns.epoch, firstStep - 1];
    for (let at = Math.max(0, after - before); at < values.length;) {
      const first = values[at++];
      if (!(epoch[at - 1] > 0) || (name === 'accuracy' && Number.isNaN(first))) continue;
      this.add(before + at, first);
      const bucket = this.#buckets.at(-1)!;
      const end = fill(bucket, values, epoch, at, Math.min(values.length, this.#width * this.#buckets.length - before));
      this.#taken += end - at;
      this.lastStep = bucket.step = before + end;
      this.lastValue = values[end - 1];
      at = end;
    }
  }

  /**
   * The smoothed value is an exponential average, divided by its total weight so that it does not start from 0.
   * `span` is the length of the axis. Curves that share one are thinned and smoothed alike, so equal values coincide.
   * `smoothing` multiplies how far back the average reaches, and 0 turns it off.
   */
  points(span = this.lastStep, smoothing = 1): Point[] {
    let buckets = this.#buckets;
    for (let width = this.#width; span > width * MOST_BUCKETS; width *= 2) buckets = halved(buckets);
    const density = this.#taken / this.lastStep;
    // A value that is logged now and then, such as once an epoch, would lag far behind if it were averaged.
    const least = Math.max(1, Math.min(LEAST_MEMORY, LEAST_MEMORY * density));
    const decay = 1 - 1 / Math.max(1, smoothing * Math.max(least, density * span * MEMORY_SHARE));
    let [average, weight] = [0, 0];
    return buckets
      .filter(({ step }) => step > 0)
      .map(({ step, min, max, sum, count, nonFinite }) => {
        if (count === 0) return { step, range: null, smoothed: null, nonFinite };
        const kept = decay ** count;
        average = kept * average + (1 - kept) * (sum / count);
        weight = kept * weight + (1 - kept);
        return { step, range: [min, max], smoothed: average / weight, nonFinite };
      });
  }
}
