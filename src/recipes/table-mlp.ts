// A small network learns one column of a table from the
// others. Drop a table of your own on the page. Without
// one, it tells penguins apart by their measurements.
import * as tf from '@tensorflow/tfjs';
import {
  callbacks,
  datasets,
  defineHooks,
  losses,
} from 'lockstep-studio';

const { dense, dropout } = tf.layers;

export default defineHooks({
  settings: { batchSize: 32, lr: 3e-3, epochs: 60 },

  // Its numbers come standardised, and its categories as
  // one input each. The Data tab shows how.
  createDataset: ({ data }) => data ?? datasets.penguins(),

  // A regression has no classes, and predicts a number.
  createModel({ dataset: { inputShape, classes, train } }) {
    const [, labels] = train.take([0]);
    return tf.sequential({
      layers: [
        tf.layers.reshape({
          inputShape,
          targetShape: [tf.util.sizeFromShape(inputShape)],
        }),
        dense({ units: 64, activation: 'relu' }),
        dropout({ rate: 0.1 }),
        dense({ units: 64, activation: 'relu' }),
        dense({ units: classes.length || labels.size }),
      ],
    });
  },

  createLoss() {
    return ([output, labels]) =>
      labels.dtype === 'int32'
        ? losses.sparseCrossEntropy(labels, output)
        : losses.meanSquaredError(
            labels.reshape(output.shape),
            output,
          );
  },

  // A small table is soon learnt by heart.
  callbacks: [
    callbacks.earlyStopping({ patience: 10, restoreBest: true }),
  ],
});
