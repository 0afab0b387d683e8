// Products, and arithmetic that broadcasts.
import * as tf from '@tensorflow/tfjs';
import { broadcastShapes } from '../../graph/broadcast.ts';
import { sizeOf } from '../../graph/node.ts';
import { rewrite } from './rewrite.ts';

type Finish = Pick<
  Parameters<typeof tf.fused.matMul>[0],
  'bias' | 'activation' | 'preluActivationWeights' | 'leakyreluAlpha'
>;

function finished(product: tf.Tensor, { bias, activation, preluActivationWeights, leakyreluAlpha }: Finish): tf.Tensor {
  return tf.backend_util.applyActivation(
    bias ? tf.add(product, bias) : product,
    activation ?? 'linear',
    preluActivationWeights,
    leakyreluAlpha,
  );
}

// The compiler does its own fusion, and the parts have gradients that the fused ops lack.
rewrite<typeof tf.fused.matMul>('fusedMatMul', (_, args) =>
  finished(tf.matMul(args.a, args.b, args.transposeA, args.transposeB), args),
);

for (const [name, convolve] of [
  ['fusedConv2d', tf.conv2d],
  ['fusedDepthwiseConv2d', tf.depthwiseConv2d],
] as const) {
  rewrite<typeof tf.fused.conv2d<tf.Tensor4D>>(name, ({ stock }, args) => {
    const { x, filter, strides, pad, dataFormat, dilations, dimRoundingMode } = args;
    if (dataFormat === 'NCHW') return stock(args);
    return finished(convolve(x, filter, strides, pad, dataFormat, dilations, dimRoundingMode), args);
  });
}

const BATCHES = { op: 'matMul', a: 'the batch of a', b: 'the batch of b' };

// The stock kernel pairs the wrong matrices when both sides broadcast, and has no gradient when either does.
rewrite<typeof tf.matMul>('matMul', ({ stock }, a, b, transposeA = false, transposeB = false) => {
  if (!(a instanceof tf.Tensor && b instanceof tf.Tensor) || a.rank < 2 || b.rank < 2)
    return stock(a, b, transposeA, transposeB);
  if (a.rank > 2 && b.rank === 2 && !transposeA) {
    const rows = a.shape.slice(0, -1);
    const product = stock(a.reshape([sizeOf(rows), a.shape.at(-1)!]), b, false, transposeB);
    return product.reshape([...rows, product.shape.at(-1)!]);
  }
  const batch = broadcastShapes(a.shape.slice(0, -2), b.shape.slice(0, -2), BATCHES)[2];
  const [left, right] = [a, b].map((matrices) => tf.broadcastTo(matrices, [...batch, ...matrices.shape.slice(-2)]));
  return stock(left, right, transposeA, transposeB);
});

// The stock gradients of these three cannot broadcast.
rewrite<typeof tf.squaredDifference>('squaredDifference', (_, a, b) => tf.sub(a, b).square());

for (const name of ['maximum', 'minimum']) {
  rewrite<typeof tf.maximum>(name, ({ stock }, a, b) => {
    if (!(a instanceof tf.Tensor && b instanceof tf.Tensor)) return stock(a, b);
    const shape = broadcastShapes(a.shape, b.shape, { op: name })[2];
    return stock(tf.broadcastTo(a, shape), tf.broadcastTo(b, shape));
  });
}

// The stock gradient fails without `scale` or `offset`.
rewrite<typeof tf.batchNorm>('batchNorm', (_, x, mean, variance, offset, scale, epsilon) => {
  const spread = tf.add(variance, epsilon ?? 0.001).rsqrt();
  const scaled = tf.sub(x, mean).mul(scale == null ? spread : spread.mul(scale));
  return offset == null ? scaled : scaled.add(offset);
});
