// The benchmark's models in jax-js, layer for layer. What they leave out is in its favour: dropout, augmentation, weight
// decay, batch norm's moving averages and the accuracy.
import { lax, nn, numpy as np } from '@jax-js/jax';
import { BATCH_SIZE, type Model } from '../cases.ts';
import { IMAGES, randomIds, uniform } from './timing.ts';

/** It consumes `x`, and those of the weights that are its own. */
type Layer = (weights: np.Array[], x: np.Array) => np.Array;

export interface Network {
  logitsOf: Layer;
  upload(): [inputs: np.Array, labels: np.Array];
}

/** Makes layers, and lists their weights. */
export class Weights {
  readonly arrays: np.Array[] = [];
  parameters = 0;

  /** Gives the weight's place in the list. */
  private add(shape: number[], least: number, most = least): number {
    const size = shape.reduce((product, each) => product * each);
    this.parameters += size;
    return this.arrays.push(np.array(uniform(size, least, most), { shape })) - 1;
  }

  private random(shape: number[], fanIn: number): number {
    return this.add(shape, -Math.sqrt(3 / fanIn), Math.sqrt(3 / fanIn));
  }

  table(rows: number, columns: number): (weights: np.Array[]) => np.Array {
    const at = this.random([rows, columns], columns);
    return (weights) => weights[at];
  }

  bias(shape: number[]): Layer {
    const at = this.add(shape, 0);
    return (weights, x) => x.add(weights[at]);
  }

  dense(from: number, to: number): Layer {
    const at = this.random([from, to], from);
    return chain((weights, x) => np.dot(x, weights[at]), this.bias([to]));
  }

  /** Over [batch, channels, height, width]. */
  conv(from: number, to: number, side: number, stride: number, padding: 'SAME' | 'VALID'): Layer {
    const at = this.random([to, from, side, side], from * side * side);
    return (weights, x) => lax.convGeneralDilated(x, weights[at], [stride, stride], padding);
  }

  norm(shape: number[], axes: number[]): Layer {
    const at = this.add(shape, 1);
    return chain((weights, x) => nn.standardize(x, axes, { epsilon: 1e-3 }).mul(weights[at]), this.bias(shape));
  }

  batchNorm(channels: number): Layer {
    // Lockstep's count has the moving averages.
    this.parameters += 2 * channels;
    return this.norm([channels, 1, 1], [0, 2, 3]);
  }
}

function chain(...layers: Layer[]): Layer {
  return (weights, x) => layers.reduce((y, layer) => layer(weights, y), x);
}

function residual(correction: Layer, shortcut = chain()): Layer {
  return (weights, x) => correction(weights, x.ref).add(shortcut(weights, x));
}

const relu: Layer = (_, x) => nn.relu(x);
const flatten: Layer = (_, x) => x.reshape([BATCH_SIZE, -1]);

const overImages = (...layers: Layer[]): Network => ({
  logitsOf: chain(...layers),
  upload: () => [np.array(IMAGES.pixels, { shape: [BATCH_SIZE, 1, 28, 28] }), np.array(IMAGES.labels)],
});

const mlp = (make: Weights): Network => overImages(flatten, make.dense(28 * 28, 128), relu, make.dense(128, 10));

function cnn(make: Weights): Network {
  const pool: Layer = (_, x) => lax.reduceWindow(x, np.max, [2, 2], [2, 2]);
  const stage = (from: number, to: number): Layer =>
    chain(make.conv(from, to, 5, 1, 'VALID'), make.bias([to, 1, 1]), relu, pool);
  return overImages(stage(1, 16), stage(16, 32), flatten, make.dense(32 * 4 * 4, 128), relu, make.dense(128, 10));
}

function resnet(make: Weights): Network {
  const conv = (from: number, to: number, side: number, stride: number): Layer =>
    chain(make.conv(from, to, side, stride, 'SAME'), make.batchNorm(to));
  function block(from: number, to: number, stride: number): Layer {
    const correction = chain(conv(from, to, 3, stride), relu, conv(to, to, 3, 1));
    return chain(residual(correction, stride > 1 ? conv(from, to, 1, stride) : undefined), relu);
  }
  const blocks = [block(16, 16, 1), block(16, 32, 2), block(32, 64, 2)];
  return overImages(conv(1, 16, 5, 2), relu, ...blocks, (_, x) => x.mean([2, 3]), make.dense(64, 10));
}

/** Its activations are [batch * time, width], so that each dense layer is one plain matrix product. */
function transformer(make: Weights): Network {
  const [width, heads, time, scored, classes] = [64, 4, 11, 4, 12];
  const norm = (): Layer => make.norm([width], [1]);
  const attend: Layer = (_, x) => {
    const [queries, keys, values] = np.split(x.reshape([BATCH_SIZE, time, 3 * heads, width / heads]), 3, 2);
    return nn.dotProductAttention(queries, keys, values, { isCausal: true }).reshape([-1, width]);
  };
  const block = (): Layer =>
    chain(
      residual(chain(norm(), make.dense(width, 3 * width), attend, make.dense(width, width))),
      residual(chain(norm(), make.dense(width, 4 * width), (_, x) => nn.gelu(x), make.dense(4 * width, width))),
    );
  const [characters, places] = [make.table(classes, width), make.table(time, width)];
  // With twelve characters, a product with one-hot rows is as cheap as a lookup, and has a plain gradient.
  const embed: Layer = (weights, ids) =>
    np.dot(nn.oneHot(ids, classes), characters(weights)).add(places(weights)).reshape([-1, width]);
  const answers: Layer = (_, x) =>
    x
      .reshape([BATCH_SIZE, time, width])
      .slice([], [time - scored, time])
      .reshape([-1, width]);
  const [ids, labels] = [time, scored].map((length) => randomIds(BATCH_SIZE * length, classes));
  return {
    logitsOf: chain(embed, block(), block(), answers, norm(), make.dense(width, classes)),
    upload: () => [np.array(ids, { shape: [BATCH_SIZE, time] }), np.array(labels)],
  };
}

export const NETWORKS: Record<Model, (make: Weights) => Network> = { cnn, mlp, resnet, transformer };
