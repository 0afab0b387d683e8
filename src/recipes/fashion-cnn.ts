// A small CNN learns ten kinds of clothing.
// Press Run, then change anything.
import * as tf from '@tensorflow/tfjs';
import { datasets, defineHooks, losses } from 'lockstep-studio';

const { conv2d, dense, maxPooling2d } = tf.layers;
const activation = 'relu';

export default defineHooks({
  settings: { batchSize: 64, lr: 1e-3, epochs: 5, replicas: 2 },

  createDataset: ({ data }) => data ?? datasets.fashionMnist(),

  createModel: ({ dataset: { inputShape, classes } }) =>
    tf.sequential({
      layers: [
        tf.layers.inputLayer({ inputShape }),
        conv2d({ filters: 16, kernelSize: 5, activation }),
        maxPooling2d({ poolSize: 2 }),
        conv2d({ filters: 32, kernelSize: 5, activation }),
        maxPooling2d({ poolSize: 2 }),
        tf.layers.dropout({ rate: 0.2 }),
        tf.layers.flatten(),
        dense({ units: 128, activation }),
        dense({ units: classes.length }),
      ],
    }),

  // One loss for each example. The loop takes the mean.
  createLoss() {
    return ([logits, labels]) =>
      losses.sparseCrossEntropy(labels, logits);
  },

  // Step hooks are ordinary code. Try this one:
  // atStep: { 2000: ({ setLr }) => setLr(1e-4) },
});
