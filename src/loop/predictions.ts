// The prediction grid: a few examples with what the model makes of them.
import * as tf from '@tensorflow/tfjs';
import { inOwnUnits } from '../data/attached.ts';
import { joinRows, sliceRows } from '../distribute/batch.ts';
import { mapTensors } from '../graph/nest.ts';
import { validationBatches } from './batches.ts';
import { itemsOf } from './cells.ts';
import type { CompiledStep, Computed } from './compiled.ts';
import type { Picture, Prediction } from './events.ts';
import type { Batch } from './hooks.ts';
import type { Judgement } from './judge.ts';
import { fieldsOf, picturesOf } from './pictures.ts';
import type { Run } from './run.ts';
import { seedRandom, type Setup } from './setup.ts';
import { predict } from './step-hooks.ts';
import type { HostBatch } from './tracing/feeds.ts';
import type { ValidationResults } from './tracing/validation.ts';

const EXAMPLES = 25;

/** The grid is refreshed at most this often, and so that it takes at most this share of the time. */
const INTERVAL_MS = 1000;
const SHARE = 0.03;

interface Source {
  split: 'validation' | 'train';
  batches: { batch: HostBatch; pictures: Picture[] }[];
}

/** Whole batches, so that the grid runs the program that validation has compiled. */
async function chooseExamples(run: Run, training: HostBatch): Promise<Source> {
  const batches: HostBatch[] = [];
  for await (const batch of validationBatches(run.setup, run.control) ?? []) {
    batches.push(batch);
    if (tf.util.sum(batches.map(({ examples }) => examples)) >= EXAMPLES) break;
  }
  return {
    split: batches.length > 0 ? 'validation' : 'train',
    batches: (batches.length > 0 ? batches : [training]).map((batch) => ({
      batch,
      pictures: picturesOf(batch, [...new Array(Math.min(EXAMPLES, batch.examples)).keys()]),
    })),
  };
}

/** Three digits, but a large number in full. */
const brief = (value: number): string =>
  Math.abs(value) >= 999.5 && Math.abs(value) < 1e9 ? value.toFixed(0) : value.toPrecision(3);

/** One row of a batch, with what the model has made of it. */
export function itemAt(
  { classes, dataset }: Setup,
  batch: HostBatch,
  judged: Computed<Judgement>,
  row: number,
): Omit<Prediction, 'example'> {
  const { predicted, truth, confidence } = judged;
  const name = (value: number): string =>
    confidence ? (classes?.[value] ?? String(value)) : brief(inOwnUnits(dataset, value));
  const fields = fieldsOf(dataset, batch, row);
  return {
    ...(fields && { fields }),
    predicted: name(predicted[row]),
    truth: name(truth[row]),
    ...(confidence && { confidence: confidence[row], correct: predicted[row] === truth[row] }),
  };
}

function defaultItems(run: Run, { batches }: Source, results: Computed<ValidationResults>[]): Prediction[] {
  const items: Prediction[] = [];
  for (const [index, { batch, pictures }] of batches.entries()) {
    const { judgement } = results[index];
    if (!judgement) break;
    for (let row = 0; row < batch.examples && items.length < EXAMPLES; row++)
      items.push({ example: items.length, image: pictures[row], ...itemAt(run.setup, batch, judgement, row) });
  }
  return items;
}

/** What `showPredictions` makes of the first examples of these batches. */
export async function hookItems(run: Run, batches: HostBatch[]): Promise<Prediction[]> {
  const { hooks, model, dataset, state, settings } = run.setup;
  // Batches whose examples differ in shape cannot be joined.
  const rowShapes = ({ like }: HostBatch): string => JSON.stringify(mapTensors(like, ({ shape }) => shape.slice(1)));
  const alike = batches.filter((each, _, [first]) => rowShapes(each) === rowShapes(first));
  const rows = Math.min(EXAMPLES, tf.util.sum(alike.map(({ examples }) => examples)));
  const batch = sliceRows(joinRows(alike.map(({ tensors }) => tensors())), 0, rows) as Batch;
  await run.variables.pull();
  seedRandom(settings.seed, 'grid');
  // The grid comes by the clock, so it gets a copy of `state`: it must not change the run.
  const context = { step: run.step, batch, dataset, model, state: JSON.parse(JSON.stringify(state)) };
  return run.control.call({ hook: 'showPredictions' }, async () =>
    itemsOf(await hooks.showPredictions!({ ...context, predict: (examples) => predict(run, examples) })),
  );
}

export class PredictionGrid {
  private readonly run: Run;
  private readonly wanted: boolean;
  private source?: Source;
  private dueAt = 0;
  private shown?: string;

  constructor(run: Run, wanted: boolean) {
    this.run = run;
    this.wanted = wanted;
  }

  /** Unless a hook draws the grid, the next step does not wait for it. */
  async refreshIfDue(): Promise<void> {
    if (this.wanted && performance.now() >= this.dueAt) await this.start();
  }

  async refresh(): Promise<void> {
    await this.start();
    await this.run.behind.settle();
  }

  private async start(): Promise<void> {
    const { run } = this;
    const { step, setup, behind, clock } = run;
    const moment = `${step} ${run.hookRounds}`;
    if (!this.wanted || !run.last || this.shown === moment) return;
    const source = (this.source ??= await chooseExamples(run, run.last.batch));
    // The first grid also pays for the first traces.
    const first = this.shown === undefined;
    [this.shown, this.dueAt] = [moment, Infinity];
    const show = (items: Prediction[], cost: number): void => {
      if (items.length > 0) run.outlet.emit({ type: 'predictions', step, split: source.split, items });
      const hopeless = items.length === 0 && !setup.hooks.showPredictions;
      if (!hopeless) this.dueAt = performance.now() + Math.max(INTERVAL_MS, first ? 0 : cost / SHARE);
    };

    if (setup.hooks.showPredictions) {
      await behind.settle();
      const start = clock.now();
      const batches = source.batches.map(({ batch }) => batch);
      return show(await hookItems(run, batches), clock.now() - start);
    }
    const start = clock.now();
    const steps: CompiledStep<ValidationResults>[] = [];
    for (const [index, { batch }] of source.batches.entries())
      steps.push(await run.validation.forShapeOf(batch, run.moment(step, index + 1)));
    const tracing = clock.now() - start;
    await behind.addTimed(
      () => Promise.all(steps.map((each) => each.run())),
      (results, ms) => show(defaultItems(run, source, results), tracing + ms),
    );
  }
}
