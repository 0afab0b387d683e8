// What a trained model makes of a new file.
import * as tf from '@tensorflow/tfjs';
import { fittedOf, inOwnUnits } from '../data/attached.ts';
import { splitOf } from '../data/columns.ts';
import type { Dataset } from '../data/dataset.ts';
import type { DataOptions, SourceFile } from '../ingest/source.ts';
import type { Checkpoint, Predicted } from './events.ts';
import { restoreResult } from './resume.ts';
import type { Run } from './run.ts';
import { predict } from './step-hooks.ts';
import { toHost } from './tracing/feeds.ts';

/** The batches that are made into tensors at once. */
const BATCHES_AT_ONCE = 64;

/** A float32 has seven digits, and any more are noise. */
const toFloatDigits = (value: number): number => Number(value.toPrecision(7));

async function classify(run: Run, batches: Iterable<tf.Tensor[]>, classes: string[]): Promise<Predicted['columns']> {
  const [names, confidences]: [string[], number[]] = [[], []];
  let part = 0;
  for (const batch of batches) {
    const compiled = await run.validation.forShapeOf(await toHost(batch), run.moment(run.step, ++part));
    const { judgement } = await compiled.run();
    if (!judgement?.confidence) throw new Error('The data has classes, but the model gives no class for each example.');
    for (const label of judgement.predicted) names.push(classes[label] ?? String(label));
    for (const confidence of judgement.confidence) confidences.push(toFloatDigits(confidence));
  }
  return [
    { name: 'predicted', values: names },
    { name: 'confidence', values: confidences },
  ];
}

async function regress(run: Run, batches: Iterable<tf.Tensor[]>): Promise<Predicted['columns']> {
  const columns: number[][] = [];
  for (const batch of batches) {
    const output = await predict(run, batch);
    if (!(output instanceof tf.Tensor)) throw new Error('Predictions need a model that gives one tensor.');
    const width = output.size / output.shape[0];
    output
      .dataSync()
      .forEach((value, at) => (columns[at % width] ??= []).push(toFloatDigits(inOwnUnits(run.setup.dataset, value))));
  }
  return columns.map((values, at) => ({ name: columns.length > 1 ? `predicted ${at}` : 'predicted', values }));
}

export async function predictFiles(
  run: Run,
  checkpoint: Checkpoint,
  files: SourceFile[],
  options: DataOptions = {},
): Promise<Predicted> {
  const fitted = fittedOf(run.setup.dataset);
  if (!fitted)
    throw new Error("The run's data set was not read from files, so it is not known how to read new ones for it.");
  const { preprocessing, classes } = fitted;
  const { readNewInputs } = await import('../ingest/read.ts');
  const { size, inputs, keys, warnings } = await readNewInputs(files, preprocessing, { options, progress() {} });

  await restoreResult(run, checkpoint);
  // The hooks expect labels, so they get zeros.
  const [, like] = (run.setup.dataset as Dataset).train.take([0]);
  const labels = { values: new Uint8Array(size * like.size), shape: like.shape.slice(1), dtype: like.dtype as 'int32' };
  const examples = splitOf(size, [inputs, labels]);
  const { batchSize } = run.setup.settings;
  const predicted = await (classes.length > 0
    ? classify(run, examples.batches({ batchSize }), classes)
    : regress(run, examples.batches({ batchSize: BATCHES_AT_ONCE * batchSize })));
  return { columns: [...keys, ...predicted], warnings };
}
