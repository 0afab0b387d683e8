// Dynamic loss scaling. The backward pass starts from a large power of two, so that small gradients fit float16.
import * as tf from '@tensorflow/tfjs';
import type { Tracer } from '../../graph/tracer.ts';
import { CALLBACK_SLOT_PREFIX } from '../slots.ts';
import { allFinite, keepOnlyIf } from './guard.ts';

/** The first scale and the run of good steps that doubles it are those of PyTorch's `GradScaler`. */
const FIRST = 2 ** 16;
const GROWS_AFTER = 2000;
const LEAST = 1;
const MOST = 2 ** 24;

function slot(name: string, initial: number): tf.Variable {
  const full = `${CALLBACK_SLOT_PREFIX}lossScale/${name}`;
  return tf.engine().registeredVariables[full] ?? tf.variable(tf.scalar(initial), false, full);
}

export const lossScale = (): tf.Variable => slot('scale', FIRST);

export interface Overflow {
  /** Whether the gradients are finite. */
  good: tf.Scalar;
  /** Whether they are not, and a smaller scale may mend that. */
  rescaled: tf.Scalar;
}

/** `gradients` are those of the backward pass, before a hook could scrub them. */
export function findOverflow(loss: tf.Scalar, gradients: tf.Tensor[]): Overflow {
  const good = allFinite(gradients);
  return { good, rescaled: good.logicalNot().logicalAnd(loss.isFinite()).logicalAnd(lossScale().greater(LEAST)) };
}

/** Undoes all that a rescaled step has assigned, and sets the next step's scale. */
export function rescale(tracer: Tracer, { good, rescaled }: Overflow): void {
  keepOnlyIf(tracer, rescaled.logicalNot());
  const [scale, goodSteps] = [lossScale(), slot('goodSteps', 0)];
  const count = tf.where(good, goodSteps.add(1), 0);
  const grows = count.greaterEqual(GROWS_AFTER);
  scale.assign(tf.where(rescaled, scale.mul(0.5), tf.where(grows, scale.mul(2).minimum(MOST), scale)));
  goodSteps.assign(tf.where(grows, 0, count));
}
