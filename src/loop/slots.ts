// Tensors that a callback keeps from step to step. They live on the device, and every checkpoint holds them.
import * as tf from '@tensorflow/tfjs';
import { allVariables } from './model.ts';
import { SLOT_PREFIX } from './optimizers/optimizer.ts';

export const CALLBACK_SLOT_PREFIX = 'slots/';

/** Whether a variable is an optimizer's or a callback's, and so no weight. */
export const isSlot = (name: string): boolean => name.startsWith(SLOT_PREFIX) || name.startsWith(CALLBACK_SLOT_PREFIX);

export const modelVariables = (): tf.Variable[] => allVariables().filter(({ name }) => !isSlot(name));

export interface Slots {
  /** The slot of a variable, by default of its shape, or a named scalar. It starts as zeros. */
  of(owner: tf.Variable | string, shape?: number[]): tf.Variable;
  /** The variables that have such a slot so far. */
  owners(): tf.Variable[];
}

/** One kind of slot, such as `slots('average')`. It serves traced hooks and step hooks alike. */
export function slots(kind: string): Slots {
  const nameFor = (owner: string): string => `${CALLBACK_SLOT_PREFIX}${kind}/${owner}`;
  const find = (owner: string): tf.Variable | undefined => tf.engine().registeredVariables[nameFor(owner)];
  return {
    of(owner, shape) {
      const like = typeof owner === 'string' ? { name: owner, shape: [], dtype: undefined } : owner;
      return find(like.name) ?? tf.variable(tf.zeros(shape ?? like.shape, like.dtype), false, nameFor(like.name));
    },
    owners: () => allVariables().filter(({ name }) => find(name)),
  };
}
