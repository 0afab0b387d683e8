// The numbers of every step, one column for each.
import { Curve } from './curve.ts';
import { METRIC_NAMES, type MetricChunk, type MetricName, type Outline, type Step } from './format.ts';
import { markOf } from './step-marks.ts';

/**
 * Chromium reads a million steps in 0.3 s at this size, and in 1.5 s at 1,024. The last chunk is written again at
 * each save, so it should be no larger. This is part of the format: a stored chunk is replaced by its key.
 */
const CHUNK_STEPS = 16_384;

/** A run of no more steps is read in a few milliseconds, and needs no outline. */
const OUTLINED_PAST = 2 * CHUNK_STEPS;

export const CHARTED = METRIC_NAMES.filter((name) => name !== 'epoch');

type Columns = MetricChunk['columns'];

const mapColumns = (make: (name: MetricName) => Float64Array): Columns =>
  Object.fromEntries(METRIC_NAMES.map((name) => [name, make(name)])) as Columns;

/** Step `s` is at index `s - 1`. Steps are only ever appended, so a reader may carry on from where it was. */
export class Metrics {
  steps = 0;
  /** What was amiss in each step. It may end early or late, and is empty for a healthy run. */
  marks = new Uint8Array(0);
  /** Whether it has only its curves, and neither columns nor marks. Then it can be drawn, and no more. */
  outlined = false;
  readonly #curves = new Map<MetricName, { curve: Curve; steps: number }>();
  private joined = mapColumns(() => new Float64Array(0));
  /** As they were stored. Joining a million steps takes 160 ms, and a chart does without. */
  private loose: MetricChunk[] = [];

  /** The chunks must be in order. One alone is copied, and several are kept. */
  static fromChunks(chunks: MetricChunk[]): Metrics {
    const metrics = new Metrics();
    const last = chunks.at(-1);
    if (last) metrics.steps = last.firstStep - 1 + last.columns.epoch.length;
    metrics.loose = chunks;
    for (const { firstStep, marks } of chunks) if (marks?.length) metrics.#mark(firstStep, marks);
    if (chunks.length === 1) metrics.#join();
    return metrics;
  }

  static fromOutline({ steps, curves }: Outline): Metrics {
    const metrics = Object.assign(new Metrics(), { steps, outlined: true });
    for (const name of METRIC_NAMES)
      if (curves[name]) metrics.#curves.set(name, { curve: Curve.fromOutline(curves[name]), steps });
    return metrics;
  }

  get outline(): Outline | undefined {
    if (this.steps <= OUTLINED_PAST) return undefined;
    return { steps: this.steps, curves: Object.fromEntries(CHARTED.map((name) => [name, this.curve(name).outline])) };
  }

  /** The curve of one column, brought up to date with the steps that came since the last call. */
  curve(name: MetricName): Curve {
    const { curve, steps } = this.#curves.get(name) ?? { curve: new Curve(), steps: 0 };
    for (const piece of this.pieces) curve.addSteps(piece, name, steps);
    this.#curves.set(name, { curve, steps: this.steps });
    return curve;
  }

  get columns(): Columns {
    if (this.loose.length > 0) this.#join();
    return this.joined;
  }

  /** All steps in order, without copying any. */
  get pieces(): MetricChunk[] {
    if (this.loose.length > 0) return this.loose;
    return [{ firstStep: 1, columns: mapColumns((name) => this.joined[name].subarray(0, this.steps)) }];
  }

  /** One value, without joining the chunks. There is none for a step that it does not hold. */
  valueAt(name: MetricName, step: number): number | undefined {
    if (step > this.steps) return undefined;
    const chunk = this.loose.findLast(({ firstStep }) => firstStep <= step);
    return chunk ? chunk.columns[name][step - chunk.firstStep] : this.joined[name][step - 1];
  }

  add(step: Step): void {
    this.#extendTo(step.step);
    for (const name of METRIC_NAMES) this.columns[name][step.step - 1] = step[name] ?? NaN;
    const mark = markOf(step);
    if (mark !== 0) this.#mark(step.step, [mark]);
  }

  /** A copy that ends at `step`. */
  upTo(step: number): Metrics {
    this.#checkWhole();
    const end = Math.min(step, this.steps);
    const columns = mapColumns((name) => this.columns[name].subarray(0, end));
    return Metrics.fromChunks([{ firstStep: 1, columns, marks: this.#marksOf(0, end) }]);
  }

  /** Copies of the chunks from the one that holds `step` to the last. */
  chunksFrom(step: number): MetricChunk[] {
    this.#checkWhole();
    const chunks: MetricChunk[] = [];
    const first = Math.floor(Math.max(0, step - 1) / CHUNK_STEPS) * CHUNK_STEPS;
    for (let start = first; start < this.steps; start += CHUNK_STEPS) {
      const end = Math.min(start + CHUNK_STEPS, this.steps);
      const columns = mapColumns((name) => this.columns[name].slice(start, end));
      const marks = this.#marksOf(start, end);
      chunks.push({ firstStep: start + 1, columns, ...(marks && { marks }) });
    }
    return chunks;
  }

  #checkWhole(): void {
    if (this.outlined) throw new Error('The steps of this run have not been read yet.');
  }

  #marksOf(start: number, end: number): Uint8Array | undefined {
    const last = this.marks.subarray(start, end).findLastIndex((mark) => mark !== 0);
    return last < 0 ? undefined : this.marks.slice(start, start + last + 1);
  }

  #mark(firstStep: number, marks: ArrayLike<number>): void {
    const end = firstStep - 1 + marks.length;
    if (end > this.marks.length) {
      const grown = new Uint8Array(Math.max(end, 2 * this.marks.length));
      grown.set(this.marks);
      this.marks = grown;
    }
    this.marks.set(marks, firstStep - 1);
  }

  #join(): void {
    this.joined = mapColumns((name) => {
      const column = new Float64Array(this.steps);
      for (const { firstStep, columns } of this.loose) column.set(columns[name], firstStep - 1);
      return column;
    });
    this.loose = [];
  }

  #extendTo(steps: number): void {
    const capacity = this.columns.epoch.length;
    if (steps > capacity) {
      this.joined = mapColumns((name) => {
        const grown = new Float64Array(Math.max(steps, 2 * capacity));
        grown.set(this.columns[name]);
        return grown;
      });
    }
    this.steps = Math.max(this.steps, steps);
  }
}
