// Bare matmul as a step. Only one number is trained, so the products have no backward pass.
import * as tf from '@tensorflow/tfjs';
import { datasets, defineHooks } from 'lockstep-studio';

declare const SIZE: number, PRODUCTS: number;

const EXAMPLES = 64_000;

export default defineHooks({
  createDataset: () => datasets.fromTensors({ train: [tf.ones([EXAMPLES, 1]), tf.fill([EXAMPLES, 1], 0.5)] }),
  createModel() {
    // A row sums to about 1, so the products neither grow nor vanish.
    const matrix = (): tf.Tensor => tf.variable(tf.randomUniform([SIZE, SIZE], 0, 2 / SIZE), false);
    const [first, factor, scale] = [matrix(), matrix(), tf.variable(tf.scalar(1))];
    return (inputs: tf.Tensor) => {
      let product = first;
      for (let done = 0; done < PRODUCTS; done++) product = product.matMul(factor);
      return inputs.mul(scale).mul(product.sum(1).mean());
    };
  },
  createLoss() {
    return ([outputs, targets]) => outputs.sub(targets).square().sum(1);
  },
});
