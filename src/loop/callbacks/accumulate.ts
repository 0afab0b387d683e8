import * as tf from '@tensorflow/tfjs';
import type { Callback } from '../hooks.ts';
import { checkCount, withDefaults } from '../options.ts';
import { slots } from '../slots.ts';

/** Updates only on every `steps`th step, with the mean gradient of all examples since the update before. */
export function accumulateGradients(options: { steps: number }): Callback {
  const { steps } = withDefaults('accumulateGradients', { steps: NaN }, options);
  checkCount('steps', steps, 1);
  const sums = slots('accumulated');
  return {
    beforeUpdate({ gradients, batchSize, step }) {
      const apply = step.toInt().mod(tf.scalar(steps, 'int32')).equal(0);
      function add(sum: tf.Variable, part: tf.Tensor | number): tf.Tensor {
        const total = sum.add(part);
        sum.assign(tf.where(apply, 0, total));
        return total;
      }
      const examples = add(sums.of('examples'), batchSize);
      const means = Object.entries(gradients).map(([name, gradient]) => {
        const sum = sums.of(tf.engine().registeredVariables[name]);
        return [name, add(sum, gradient.mul(batchSize)).div(examples)];
      });
      return { gradients: Object.fromEntries(means), apply };
    },
  };
}
