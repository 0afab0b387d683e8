// Traces the look for NaN and infinity that every step takes, and the undoing of a step that has them.
import * as tf from '@tensorflow/tfjs';
import type { Tracer } from '../../graph/tracer.ts';
import type { Symptom } from '../numerics/reports.ts';
import { isSlot } from '../slots.ts';

/** The tensors that must be finite. */
export type Vitals = Record<Symptom, tf.Tensor[]>;

/** The new values of the weights and moving averages that the trace has assigned so far. */
export const newWeights = (tracer: Tracer): tf.Tensor[] =>
  [...tracer.assigned].flatMap(([name, node]) =>
    isSlot(name) || node.dtype !== 'float32' ? [] : tracer.tensorOf(node),
  );

export const allFinite = (tensors: tf.Tensor[]): tf.Scalar =>
  tensors.reduce<tf.Scalar>((all, tensor) => all.logicalAnd(tensor.isFinite().all()), tf.scalar(true));

/** What has been assigned to variables since `before` holds only where `condition` is true. */
export function keepOnlyIf(tracer: Tracer, condition: tf.Tensor, before: Tracer['assigned'] = new Map()): void {
  const after = tracer.assigned;
  tracer.assigned = new Map(before);
  for (const [name, node] of after) {
    const variable = tf.engine().registeredVariables[name];
    if (before.get(name) !== node) variable.assign(tf.where(condition, tracer.tensorOf(node), variable));
  }
}
