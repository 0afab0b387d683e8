// A variational autoencoder squeezes each picture into a
// few noisy numbers, and draws it again from them. The
// grid shows each picture beside its reconstruction.
import * as tf from '@tensorflow/tfjs';
import {
  datasets,
  defineHooks,
  log,
  losses,
} from 'lockstep-studio';

const LATENT = 16;
const HIDDEN = 400;

const { dense, flatten, reshape } = tf.layers;

export default defineHooks({
  settings: { batchSize: 128, lr: 1e-3, epochs: 10, replicas: 2 },

  createDataset: ({ data }) => data ?? datasets.fashionMnist(),

  createModel({ dataset: { inputShape } }) {
    const activation = 'relu';
    const encoder = tf.sequential({
      layers: [
        flatten({ inputShape }),
        dense({ units: HIDDEN, activation }),
        dense({ units: 2 * LATENT }),
      ],
    });
    const decoder = tf.sequential({
      layers: [
        dense({
          inputShape: [LATENT],
          units: HIDDEN,
          activation,
        }),
        dense({ units: tf.util.sizeFromShape(inputShape) }),
        reshape({ targetShape: inputShape }),
      ],
    });

    return (images: tf.Tensor) => {
      const code = encoder.apply(images) as tf.Tensor;
      const [mu, logVariance] = tf.split(code, 2, 1);
      // The sample is the mean plus scaled noise, so the
      // gradient reaches both. Each step draws anew.
      const noise = tf.randomNormal(mu.shape);
      const z = mu.add(logVariance.div(2).exp().mul(noise));
      const logits = decoder.apply(z) as tf.Tensor;
      return { logits, mu, logVariance };
    };
  },

  // The target is the picture itself, and not its label.
  lossPre: ({ output, batch }) => ({
    ...output,
    images: batch[0],
  }),

  createLoss() {
    return ({ logits, mu, logVariance, images }) => {
      const pixels = tf.util.sizeFromShape(images.shape.slice(1));
      const reconstruction = losses
        .binaryCrossEntropy(images, logits)
        .mul(pixels);
      // How far the code is from a standard normal.
      const kl = mu
        .square()
        .add(logVariance.exp())
        .sub(logVariance.add(1))
        .sum(1)
        .div(2);
      // Each term gets a chart of its own.
      log({ reconstruction, kl });
      return reconstruction.add(kl);
    };
  },

  // A sum over all pixels has large gradients, so this
  // takes the place of the default, which clips them.
  updatePre: ({ gradients }) => ({ updateGradients: gradients }),

  async showPredictions({ batch: [images], predict }) {
    const { logits } = await predict(images);
    const drawn = logits.sigmoid().unstack();
    return images
      .unstack()
      .map((input, row) => ({ input, predicted: drawn[row] }));
  },
});
