// The model's answer to each held-out example, and any of those examples on request.
import { inOwnUnits } from '../../data/attached.ts';
import { epochBatches, validationBatches } from '../batches.ts';
import type { Computed } from '../compiled.ts';
import type { Prediction } from '../events.ts';
import type { Judgement } from '../judge.ts';
import { picturesOf } from '../pictures.ts';
import { itemAt } from '../predictions.ts';
import type { Run } from '../run.ts';
import type { HostBatch } from '../tracing/feeds.ts';
import type { Evaluation } from './reports.ts';

const MOST_EXAMPLES = 100_000;
/** Of batches that the user's code makes, which have to be kept. Those of a `Split` cost nothing. */
const MOST_BYTES = 2 ** 28;

export interface Held extends Pick<Evaluation, 'split' | 'whole'> {
  batches: HostBatch[];
}

/** The validation set, or the training set where nothing is held out. */
export async function holdExamples({ setup, control }: Run): Promise<Held> {
  const validation = validationBatches(setup, control);
  const inOrder = { ...setup, settings: { ...setup.settings, shuffle: false, dropRemainder: false } };
  const held: Held = { split: validation ? 'validation' : 'train', whole: true, batches: [] };
  let [examples, bytes] = [0, 0];
  for await (const batch of validation ?? (await epochBatches(inOrder, control, 1)).batches) {
    if (examples >= MOST_EXAMPLES || bytes >= MOST_BYTES) return { ...held, whole: false };
    held.batches.push(batch);
    [examples, bytes] = [examples + batch.examples, bytes + batch.bytes];
  }
  return held;
}

/** Which batch an example is in, and its row there. */
export function locateExample({ batches }: Held, place: number): { index: number; row: number } {
  let [index, row] = [0, place];
  while (row >= batches[index].examples) [index, row] = [(index + 1) % batches.length, row - batches[index].examples];
  return { index, row };
}

export async function judgeBatch(run: Run, { batches }: Held, index: number): Promise<Computed<Judgement> | undefined> {
  const compiled = await run.validation.forShapeOf(batches[index], run.moment(run.step, index + 1));
  return (await compiled.run()).judgement;
}

export async function evaluate(run: Run, held: Held): Promise<Evaluation | undefined> {
  const all = { predicted: [] as number[], truth: [] as number[], confidence: [] as number[] };
  for (const index of held.batches.keys()) {
    const judged = await judgeBatch(run, held, index);
    if (!judged) return undefined;
    for (const part of ['predicted', 'truth', 'confidence'] as const)
      for (const value of judged[part] ?? []) all[part].push(value);
  }
  const { split, whole } = held;
  const [predicted, truth] = [Float64Array.from(all.predicted), Float64Array.from(all.truth)];
  if (all.confidence.length === 0) {
    const restored = (value: number): number => inOwnUnits(run.setup.dataset, value);
    return { split, whole, predicted: predicted.map(restored), truth: truth.map(restored) };
  }
  const count = 1 + [...predicted, ...truth].reduce((most, label) => Math.max(most, label));
  const names = run.setup.classes ?? [];
  const classes = Array.from({ length: Math.max(count, names.length) }, (_, label) => names[label] ?? String(label));
  return { split, whole, predicted, truth, confidence: Float32Array.from(all.confidence), classes };
}

export async function examplesAt(run: Run, held: Held, places: number[]): Promise<Prediction[]> {
  const judged = new Map<number, Computed<Judgement> | undefined>();
  const items: Prediction[] = [];
  for (const example of places) {
    const { index, row } = locateExample(held, example);
    if (!judged.has(index)) judged.set(index, await judgeBatch(run, held, index));
    const batch = held.batches[index];
    items.push({ example, image: picturesOf(batch, [row])[0], ...itemAt(run.setup, batch, judged.get(index)!, row) });
  }
  return items;
}
