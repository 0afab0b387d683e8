// The examples of a step's batch, as a person is shown them.
import { shardsOf } from '../../distribute/shards.ts';
import { tensorsIn } from '../../graph/nest.ts';
import { partOf } from '../defaults.ts';
import { fieldsOf, picturesOf } from '../pictures.ts';
import type { Setup } from '../setup.ts';
import type { HostBatch } from '../tracing/feeds.ts';
import type { ShardRows } from './lineage.ts';
import type { Replay } from './replay.ts';
import type { ExampleView } from './reports.ts';
import { brief } from './wording.ts';

const MOST_VALUES = 24;

/** A step's batch, and how many examples of its epoch came before it. */
export interface PlacedBatch extends HostBatch {
  offset: number;
}

/** Rows are those of the global batch. */
export class BatchViews {
  /** Absent for a loss that is one scalar. */
  readonly losses?: number[];
  private readonly setup: Setup;
  private readonly batch: PlacedBatch;
  private readonly starts: number[];

  constructor(setup: Setup, batch: PlacedBatch, replay: Replay) {
    this.setup = setup;
    this.batch = batch;
    this.starts = shardsOf(batch.examples, setup.strategy.replicas).map(({ start }) => start);
    const { losses } = replay.step;
    if (losses.every(({ shape }) => shape.length === 1)) this.losses = losses.flatMap((each) => [...replay.of(each)]);
  }

  rowsOf = ({ replica, rows }: ShardRows): number[] => rows.map((row) => this.starts[replica] + row);

  exampleAt = (row: number): number => this.batch.indices?.[row] ?? this.batch.offset + row;

  worstFirst(): number[] {
    const badness = (row: number): number => {
      const loss = this.losses?.[row] ?? 0;
      return Number.isFinite(loss) ? loss : Number.MAX_VALUE;
    };
    return [...new Array(this.batch.examples).keys()].sort((a, b) => badness(b) - badness(a));
  }

  show(rows: number[]): ExampleView[] {
    const pictures = picturesOf(this.batch, rows);
    return rows.map((row, index) => ({
      example: this.exampleAt(row),
      replica: this.starts.findLastIndex((start) => start <= row),
      loss: this.losses?.[row],
      label: this.labelAt(row),
      ...(pictures[index] ? { image: pictures[index] } : { fields: this.fieldsAt(row) }),
    }));
  }

  private valuesAt(part: 'inputs' | 'labels', row: number): number[] {
    const { like, values, examples } = this.batch;
    const all = values()[tensorsIn(like).indexOf(tensorsIn(partOf(like, part))[0])] ?? [];
    const width = all.length / examples;
    return Array.from(all.slice(row * width, (row + 1) * width));
  }

  private labelAt(row: number): string | undefined {
    const [label, ...more] = this.valuesAt('labels', row);
    return label === undefined || more.length > 0 ? undefined : (this.setup.classes?.[label] ?? brief(label));
  }

  /** A long row shows its first values, and any that is not finite. */
  private fieldsAt(row: number): ExampleView['fields'] {
    const table = fieldsOf(this.setup.dataset, this.batch, row);
    if (table) return table;
    const all = [...this.valuesAt('inputs', row).entries()];
    const faults = all.filter(([at, value]) => at >= MOST_VALUES && !Number.isFinite(value));
    return [...all.slice(0, MOST_VALUES), ...faults.slice(0, 4)].map(([at, value]) => [`[${at}]`, brief(value)]);
  }
}
