// The worker of stock TensorFlow.js, as its guides use it: layers, and `minimize` with Adam.
import * as tf from '@tensorflow/tfjs';
import { setThreadsCount, setWasmPaths } from '@tensorflow/tfjs-backend-wasm';
import simd from '@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm-simd.wasm?url';
import threaded from '@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm-threaded-simd.wasm?url';
import plain from '@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm.wasm?url';
import '@tensorflow/tfjs-backend-webgpu';
import { BATCH_SIZE, productsOf, type Model } from '../../src/benchmark/cases.ts';
import { IMAGES, serve, shares, type Peer } from '../../src/benchmark/peers/timing.ts';

function createModel(kind: Model): tf.Sequential {
  const model = tf.sequential({ layers: [tf.layers.inputLayer({ inputShape: [28, 28, 1] })] });
  if (kind === 'cnn') {
    for (const filters of [16, 32]) {
      model.add(tf.layers.conv2d({ filters, kernelSize: 5, activation: 'relu' }));
      model.add(tf.layers.maxPooling2d({ poolSize: 2 }));
    }
    model.add(tf.layers.dropout({ rate: 0.2 }));
  }
  model.add(tf.layers.flatten());
  model.add(tf.layers.dense({ units: 128, activation: 'relu' }));
  model.add(tf.layers.dense({ units: 10 }));
  return model;
}

function trainer(model: tf.Sequential): Peer {
  const optimizer = tf.train.adam(1e-3);
  async function train(steps: number): Promise<number> {
    let loss = tf.scalar(NaN);
    for (let step = 0; step < steps; step++) {
      loss.dispose();
      loss = tf.tidy(() => {
        const images = tf.tensor(IMAGES.pixels, [BATCH_SIZE, 28, 28, 1]);
        const targets = tf.oneHot(tf.tensor(IMAGES.labels), 10);
        const logits = (): tf.Tensor => model.apply(images, { training: true }) as tf.Tensor;
        return optimizer.minimize(() => tf.losses.softmaxCrossEntropy(targets, logits()), true)!;
      });
    }
    // The last bias is the last thing that a step writes.
    const [[value]] = await Promise.all([loss.data(), model.weights.at(-1)!.read().data()]);
    loss.dispose();
    return value;
  }
  return { train, parameters: model.countParams() };
}

function multiplier(size: number): Peer {
  const [first, factor] = [0, 1].map(() => tf.tensor(shares(size, size), [size, size]));
  function chain(): number {
    let product = first;
    for (let done = 0; done < productsOf(size); done++) product = product.matMul(factor);
    return product.sum(1).mean().dataSync()[0];
  }
  return { parameters: 0, train: async (steps) => Array.from({ length: steps }, () => tf.tidy(chain)).at(-1)! };
}

serve(async ({ model, device, size }) => {
  setWasmPaths({
    'tfjs-backend-wasm.wasm': plain,
    'tfjs-backend-wasm-simd.wasm': simd,
    'tfjs-backend-wasm-threaded-simd.wasm': threaded,
  });
  // It would take half of the cores.
  setThreadsCount(navigator.hardwareConcurrency);
  const backend = device === 'cpu' ? 'wasm' : 'webgpu';
  if (!(await tf.setBackend(backend))) throw new Error(`TensorFlow.js cannot start its ${backend} backend.`);
  return model === 'matmul' ? multiplier(size!) : trainer(createModel(model));
});
