// A small residual network. Each block adds a correction to its
// input, so gradients have a short way back to the first layer.
import * as tf from '@tensorflow/tfjs';
import {
  augment,
  datasets,
  defineHooks,
  losses,
  optimizers,
  schedules,
} from 'lockstep-studio';

type Maps = tf.SymbolicTensor; // [batch, y, x, channel]

const through = (x: Maps, ...layers: tf.layers.Layer[]) =>
  layers.reduce((y, layer) => layer.apply(y) as Maps, x);

// Batch norm has an offset, so the convolution needs no bias.
const conv = (filters: number, kernelSize = 3, strides = 1) => [
  tf.layers.conv2d({
    filters,
    kernelSize,
    strides,
    padding: 'same',
    useBias: false,
  }),
  tf.layers.batchNormalization({ momentum: 0.9 }),
];

// With a stride, the shortcut must shrink the image too.
function block(x: Maps, filters: number, strides: number) {
  const correction = through(
    x,
    ...conv(filters, 3, strides),
    tf.layers.reLU(),
    ...conv(filters),
  );
  const shortcut =
    strides > 1 ? through(x, ...conv(filters, 1, strides)) : x;
  const sum = tf.layers.add().apply([shortcut, correction]);
  return through(sum as Maps, tf.layers.reLU());
}

export default defineHooks({
  settings: { batchSize: 64, lr: 5e-3, epochs: 7, replicas: 2 },

  createDataset: ({ data }) => data ?? datasets.fashionMnist(),

  createModel({ dataset: { inputShape, classes } }) {
    const inputs = tf.input({ shape: inputShape });
    let x = through(inputs, ...conv(16, 5, 2), tf.layers.reLU());
    x = block(x, 16, 1);
    x = block(x, 32, 2);
    x = block(x, 64, 2);
    const outputs = through(
      x,
      tf.layers.globalAveragePooling2d({}),
      tf.layers.dense({ units: classes.length }),
    );
    return tf.model({ inputs, outputs });
  },

  // Each image is mirrored and moved by a draw of its own.
  inputPre: ({ batch: [images], training }) =>
    training
      ? augment.shift(augment.flip(images), { pixels: 1 })
      : images,

  createLoss() {
    return ([logits, labels]) =>
      losses.sparseCrossEntropy(labels, logits);
  },

  // L2 on all but batch norm's scales and offsets. It counts
  // once, however many replicas there are.
  gradPre({ model }) {
    const squares = model.trainableWeights
      .filter(({ name }) => !name.startsWith('batch_norm'))
      .map((weight) => weight.read().square().sum());
    return { extraLoss: tf.addN(squares).mul(5e-5) };
  },

  // The rate rises, and is nearly 0 at the last step.
  createOpt({ lr, dataset, settings: { batchSize, epochs } }) {
    const batches = Math.ceil(dataset.train.size / batchSize);
    const steps = epochs * batches;
    return optimizers.adam({
      lr: schedules.oneCycle({ lr, steps }),
    });
  },
});
