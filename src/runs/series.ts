// The numbers that hooks have logged under one name.
import { firstWhere } from './bisect.ts';
import type { SeriesChunk } from './format.ts';

/** The size of the metrics' chunks, for the same reasons. It is part of the format. */
const CHUNK_POINTS = 16_384;

/** Points are only ever appended, in the order of their steps, so a reader may carry on from where it was. */
export class Series {
  readonly name: string;
  steps = new Uint32Array(0);
  values = new Float64Array(0);
  length = 0;

  constructor(name: string) {
    this.name = name;
  }

  get lastStep(): number {
    return this.steps[this.length - 1] ?? 0;
  }

  add(step: number, value: number): void {
    this.#reserve(this.length + 1);
    this.steps[this.length] = step;
    this.values[this.length++] = value;
  }

  append({ steps, values }: Pick<SeriesChunk, 'steps' | 'values'>): void {
    this.#reserve(this.length + steps.length);
    this.steps.set(steps, this.length);
    this.values.set(values, this.length);
    this.length += steps.length;
  }

  /** A copy that ends at `step`. */
  upTo(step: number): Series {
    const end = this.countBefore(step + 1);
    const copy = new Series(this.name);
    copy.append({ steps: this.steps.subarray(0, end), values: this.values.subarray(0, end) });
    return copy;
  }

  /** Copies of the chunks from the one where `step` belongs. The last may be empty. */
  chunksFrom(step: number): SeriesChunk[] {
    const chunks: SeriesChunk[] = [];
    const first = Math.floor(this.countBefore(step) / CHUNK_POINTS) * CHUNK_POINTS;
    for (let offset = first; offset <= this.length; offset += CHUNK_POINTS) {
      const end = Math.min(offset + CHUNK_POINTS, this.length);
      const [steps, values] = [this.steps.slice(offset, end), this.values.slice(offset, end)];
      chunks.push({ name: this.name, offset, steps, values });
    }
    return chunks;
  }

  countBefore(step: number): number {
    return firstWhere(0, this.length, (at) => this.steps[at] >= step);
  }

  #reserve(length: number): void {
    if (length <= this.steps.length) return;
    const capacity = Math.max(length, 2 * this.steps.length);
    const [steps, values] = [new Uint32Array(capacity), new Float64Array(capacity)];
    steps.set(this.steps);
    values.set(this.values);
    [this.steps, this.values] = [steps, values];
  }
}
