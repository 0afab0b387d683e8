// The benchmark's small model, 784-128-10. Its step is so short that the loop's own costs show.
import * as tf from '@tensorflow/tfjs';
import { datasets, defineHooks, losses } from 'lockstep-studio';

export default defineHooks({
  createDataset: () => datasets.fashionMnist(),
  createModel: ({ dataset: { inputShape } }) =>
    tf.sequential({
      layers: [
        tf.layers.flatten({ inputShape }),
        tf.layers.dense({ units: 128, activation: 'relu' }),
        tf.layers.dense({ units: 10 }),
      ],
    }),
  createLoss() {
    return ([logits, labels]) => losses.sparseCrossEntropy(labels, logits);
  },
});
