// What each hook does when the user writes none.
import * as tf from '@tensorflow/tfjs';
import { Split } from '../data/dataset.ts';
import { isBatches, type Batches } from '../distribute/batch.ts';
import { mapValues } from '../graph/evaluate.ts';
import type { AnyHooks, Gradients, StepContext } from './hooks.ts';
import { nadam } from './optimizers/keras.ts';
import type { Settings } from './settings.ts';

const CLIP_NORM = 10;

/** A batch is `[inputs, labels]`, or `{ xs, ys }` as `tf.data` has it. */
export function partOf(batch: unknown, part: 'inputs' | 'labels'): unknown {
  if (batch instanceof tf.Tensor) return part === 'inputs' ? batch : undefined;
  const [index, key] = part === 'inputs' ? [0, 'xs'] : [1, 'ys'];
  return (batch as Record<string, unknown>)[Array.isArray(batch) ? index : key];
}

export function globalNorm(gradients: Gradients): tf.Scalar {
  const squares = Object.values(gradients).map((gradient) => gradient.square().sum());
  return squares.length > 0 ? (tf.addN(squares).sqrt() as tf.Scalar) : tf.scalar(0);
}

export function defaultBatches(dataset: unknown, epoch: number, settings: Settings): Batches {
  const source = (dataset as { train?: unknown }).train ?? dataset;
  if (source instanceof Split) return source.batches({ ...settings, epoch });
  if (isBatches(source)) return source;
  throw new Error('This is none of datasets and no tf.data.Dataset, so it needs a makeBatches hook.');
}

export const DEFAULT_HOOKS = {
  createOpt: ({ lr }) => nadam({ lr, epsilon: 1e-3 }),
  createCkpt: () => ({}),
  createGroups: () => ({}),
  inputPre: ({ batch }) => partOf(batch, 'inputs'),
  lossPre: ({ output, batch }) => [output, partOf(batch, 'labels')],
  metrics: ({ accuracy }): Record<string, tf.Tensor> => (accuracy ? { accuracy } : {}),
  gradPre: () => ({}),
  reduceGradients: ({ gradients, replica }) => replica.allReduce(gradients),
  updatePre({ gradients }) {
    const finite = mapValues(gradients, (gradient) => tf.where(gradient.isFinite(), gradient, 0));
    const scale = tf.div(CLIP_NORM, globalNorm(finite).maximum(CLIP_NORM));
    return { updateGradients: mapValues(finite, (gradient) => gradient.mul(scale)), displayGradients: finite };
  },
} satisfies Partial<AnyHooks>;

/** These need only the step's numbers, so they run behind the device and never make it wait. */
export const DEFAULT_EVERY_STEPS: Record<
  number,
  (context: Pick<StepContext, 'step' | 'loss' | 'log'> & { print(text: string, transient?: boolean): void }) => void
> = {
  1: ({ step, print }) => print(`step ${step}`, true),
  10: ({ step, loss, print, log }) => {
    print(`step ${step}  loss ${loss.toPrecision(4)}`);
    log({ loss });
  },
};
