// A model of like layers, whose ops grow with their number.
import * as tf from '@tensorflow/tfjs';
import { datasets, defineHooks, losses } from 'lockstep-studio';

declare const LAYERS: number;

export default defineHooks({
  createDataset: () => datasets.fashionMnist(),
  createModel: ({ dataset: { inputShape } }) =>
    tf.sequential({
      layers: [
        tf.layers.flatten({ inputShape }),
        ...Array.from({ length: LAYERS }, () => tf.layers.dense({ units: 32, activation: 'relu' })),
        tf.layers.dense({ units: 10 }),
      ],
    }),
  // The time runs from here, so that building the model is no part of it.
  inputPre({ batch: [images] }) {
    performance.mark('tracing');
    return images;
  },
  createLoss() {
    return ([logits, labels]) => losses.sparseCrossEntropy(labels, logits);
  },
});
