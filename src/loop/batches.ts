// The batches of an epoch and of a validation.
import { columnsBehind } from '../data/columns.ts';
import { passOf, Split } from '../data/dataset.ts';
import { countOf, isBatches, type Batches } from '../distribute/batch.ts';
import type { Origin } from '../graph/node.ts';
import { errorAt } from '../graph/origin.ts';
import type { Control } from './control.ts';
import { defaultBatches } from './defaults.ts';
import type { Run } from './run.ts';
import { batchSizes, seedRandom, type Setup } from './setup.ts';
import { drawingFrom, pickRows, toHost, type HostBatch } from './tracing/feeds.ts';

/** Leaves out batches without examples. `prepare` runs before each batch is drawn. */
async function* onHost(
  { strategy }: Setup,
  control: Control,
  origin: Origin,
  batches: Batches,
  prepare: (index: number) => void,
): AsyncGenerator<HostBatch> {
  prepare(-1);
  // A split's own batches run no code of the user's, and need no tensors.
  const pass = passOf(batches);
  const columns = pass && columnsBehind(pass.take);
  if (columns) {
    const draw = drawingFrom(columns, pass.take);
    let index = 0;
    for (const indices of pass.indices()) {
      prepare(index++);
      yield draw(indices);
    }
    return prepare(index);
  }
  const iterator = await control.call(origin, () => strategy.distribute(batches).iterator());
  for (let index = 0; ; index++) {
    prepare(index);
    const batch = await control.call(origin, async () => {
      const next = await iterator.getNextAsOptional();
      return next.hasValue() ? toHost(next.getValue().global) : undefined;
    });
    if (!batch) return;
    if (batch.examples > 0) yield batch;
  }
}

/** What the hooks give for an epoch. */
export async function epochSource(
  { hooks, settings, dataset }: Setup,
  control: Control,
  epoch: number,
): Promise<{ source: Batches; origin: Origin }> {
  const { seed } = settings;
  const origin = { hook: hooks.makeBatches ? 'makeBatches' : 'createDataset' };
  seedRandom(seed, 'epoch', epoch);
  const source = await control.call(origin, () =>
    hooks.makeBatches
      ? hooks.makeBatches({ ...batchSizes(settings), dataset, epoch, seed })
      : defaultBatches(dataset, epoch, settings),
  );
  return { source, origin };
}

/** All batches of an epoch, and their number where that is known beforehand. */
export async function epochBatches(
  setup: Setup,
  control: Control,
  epoch: number,
): Promise<{ length?: number; batches: AsyncGenerator<HostBatch> }> {
  const { settings } = setup;
  const { seed } = settings;
  const { source, origin } = await epochSource(setup, control, epoch);
  async function* batches(): AsyncGenerator<HostBatch> {
    let none = true;
    for await (const batch of onHost(setup, control, origin, source, (index) =>
      seedRandom(seed, 'batch', epoch, index),
    )) {
      none = false;
      yield batch;
    }
    const hint = settings.dropRemainder ? ' With dropRemainder, batchSize must not exceed the number of examples.' : '';
    if (none) throw errorAt(origin, `Epoch ${epoch} has no batches.${hint}`);
  }
  return { length: isBatches(source) ? countOf(source) : undefined, batches: batches() };
}

const withoutFirst = (batch: HostBatch, rows: number): Promise<HostBatch> =>
  pickRows(batch, [...new Array(batch.examples).keys()].slice(rows));

/** The batches that are left of the run's epoch. Its place is counted in examples, since the batch size may have changed. */
export async function* trainingBatches(run: Run, stopAtStep?: number): AsyncGenerator<HostBatch> {
  const { setup, epoch, batchesDone, examplesDone } = run;
  const { length, batches } = await epochBatches(setup, run.control, epoch);
  run.epochLength = length;

  let [skipped, examples] = [0, 0];
  let next = await batches.next();
  for (; !next.done; next = await batches.next()) {
    if (examplesDone === undefined ? skipped >= batchesDone : examples + next.value.examples > examplesDone) break;
    [skipped, examples] = [skipped + 1, examples + next.value.examples];
  }
  Object.assign(run, { batchesDone: skipped, examplesDone: examplesDone ?? examples });

  const earlierSteps = run.step - skipped;
  const perEpoch = length ?? (epoch > 1 ? Math.round(earlierSteps / (epoch - 1)) : undefined);
  const totalSteps = stopAtStep ?? (perEpoch && earlierSteps + perEpoch * (setup.settings.epochs - epoch + 1));
  run.outlet.emit({ type: 'epoch', epoch, totalSteps: totalSteps ?? null });

  if (next.done) return;
  const used = run.examplesDone! - examples;
  yield used > 0 ? await withoutFirst(next.value, used) : next.value;
  yield* batches;
}

/** Gives `undefined` where the data set holds nothing out. */
export function validationBatches(setup: Setup, control: Control): AsyncGenerator<HostBatch> | undefined {
  const { dataset, settings } = setup;
  const { validation } = dataset as { validation?: unknown };
  const batches = validation instanceof Split ? validation.batches({ batchSize: settings.batchSize }) : validation;
  if (!isBatches(batches)) return undefined;
  return onHost(setup, control, { hook: 'createDataset' }, batches, (index) =>
    seedRandom(settings.seed, 'validation', index),
  );
}

export async function firstBatch(setup: Setup, control: Control): Promise<HostBatch> {
  // An epoch without batches throws.
  return (await (await epochBatches(setup, control, 1)).batches.next()).value;
}
