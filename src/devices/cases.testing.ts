// The table of ops. `tooling/pytorch/ops.py` has each case again, under the same name, as PyTorch computes it.
import * as tf from '@tensorflow/tfjs';
import { gelu } from '../ops/gelu.ts';
import { activeTracer } from '../graph/trace.ts';

const UNARY = ['neg', 'abs', 'square', 'sign', 'floor', 'ceil', 'round', 'exp', 'expm1', 'sin', 'cos', 'erf', 'tanh'];
const ACTIVATIONS = ['sigmoid', 'softplus', 'relu', 'relu6', 'leakyRelu', 'elu', 'selu', 'step'];
const POSITIVE = ['sqrt', 'rsqrt', 'reciprocal', 'log', 'log1p'];
const BINARY = ['add', 'sub', 'mul', 'maximum', 'minimum', 'squaredDifference'];
const COMPARISONS = ['equal', 'notEqual', 'less', 'lessEqual', 'greater', 'greaterEqual'];
const whole = (x, scale = 9) => x.mul(scale).cast('int32');
const conv = (shape, filter, ...rest) => [[shape, filter], (x, w) => tf.conv2d(x, w, ...rest)];
const pool = (shape, ...rest) => [[shape], (x) => tf.maxPool(x, ...rest)];

/** The shapes of float inputs, and a function of them. Its gradients are compared too, unless `gradients` is false. */
export const CASES = {
  'unary ops': [[[3, 7]], (x) => UNARY.map((op) => tf[op](x.mul(3)))],
  activations: [[[5, 3]], (x) => ACTIVATIONS.map((op) => tf[op](x.mul(8)))],
  GELU: [
    [[3, 13], [1]],
    (x, one) => [x.mul(4), x.mul(40), one].flatMap((y) => [gelu(y), gelu(y, { approximate: true })]),
  ],
  'GELU in layers': [
    [[3, 5]],
    (x) => ['gelu', 'gelu_new'].map((activation) => tf.layers.activation({ activation }).apply(x.mul(3))),
  ],
  'the slope of GELU': [
    [[37]],
    (x) => [false, true].map((approximate) => tf.grad((y) => gelu(y, { approximate }).mul(y).sum())(x.mul(4))),
  ],
  'ops of positive numbers': [[[9]], (x) => POSITIVE.map((op) => tf[op](x.abs().add(0.01)))],
  'binary ops that broadcast': [
    [
      [3, 1, 5],
      [4, 1],
    ],
    (a, b) => [...BINARY.map((op) => tf[op](a, b)), a.div(b.abs().add(1))],
  ],
  powers: [
    [[2, 5], [5]],
    (a, b) => [a.pow(2), a.pow(3), a.abs().pow(0.5), a.abs().pow(b), a.pow(5), a.clipByValue(-0.3, 0.4)],
  ],
  'comparisons and logic': [
    [[6, 1], [5]],
    (a, b) => {
      const tests = COMPARISONS.map((op) => tf[op](whole(a, 3), whole(b, 3)));
      const [p, q] = [a.less(b), a.greater(0)];
      return [
        ...tests,
        p.logicalAnd(q),
        p.logicalOr(q),
        p.logicalNot(),
        p.all(1),
        p.any(0),
        p.sum(),
        tf.where(p, a, b),
      ];
    },
    { gradients: false },
  ],
  'integer arithmetic': [
    [[11], [11]],
    (x, y) => {
      const [a, b] = [whole(x, 50), whole(y).mul(tf.scalar(2, 'int32')).add(tf.scalar(1, 'int32'))];
      return [a.add(b), a.mul(b), a.floorDiv(b), a.mod(b), a.abs(), a.maximum(b), a.max(), a.min(), a.cast('bool')];
    },
    { gradients: false },
  ],
  'numbers that are not finite': [
    [[8]],
    (x) => {
      const odd = tf.tensor([NaN, Infinity, -Infinity, 0, -1, 100, -100, 1e-30]).add(x.mul(0));
      return [
        odd.isNaN(),
        odd.isInf(),
        odd.isFinite(),
        odd.exp(),
        odd.log(),
        odd.relu(),
        odd.tanh(),
        odd.sigmoid(),
        odd.maximum(0),
      ];
    },
    { gradients: false },
  ],
  reductions: [
    [[3, 9, 5]],
    (x) => [x.sum(), x.sum(1), x.sum([0, 2]), x.mean([1, 2], true), x.max(-1), x.min(0), x.mean(0)],
  ],
  'long reductions': [
    [
      [1301, 6],
      [1029, 8],
    ],
    (a, b) => [a.sum(0), a.mean(), a.max(), b.sum(0), b.transpose().sum(1)],
  ],
  'reductions of size 1': [[[1, 1]], (x) => [x.sum(), x.max(1), x.mean(0)]],
  positions: [
    [[5, 7, 3]],
    (x) => [x.argMax(1), x.argMin(-1), whole(x, 2).argMax(0), tf.oneHot(x.argMax(0), 6)],
    { gradients: false },
  ],
  'cumulative sums': [
    [[3, 7, 2]],
    (x) => [x.cumsum(1), x.cumsum(0, true), x.cumsum(1, true, true), x.cumsum(2, false, true)],
  ],
  'rounding to float16': [
    [[64]],
    (x) => {
      const odd = tf
        .tensor([NaN, Infinity, -65520, 65519, 2049, 2051, 2 ** -25, 3 * 2 ** -25])
        .tile([8])
        .add(x.mul(0));
      const tracer = activeTracer();
      const rounded = [x, x.mul(2 ** -17), odd].map((each) =>
        tracer.tensorOf(tracer.record('RoundToHalf', { x: each })[0]),
      );
      // Integers are compared exactly.
      return [...rounded, rounded[0].mul(2 ** 24).toInt(), rounded[1].mul(2 ** 24).toInt()];
    },
    { gradients: false },
  ],
  softmax: [[[5, 11]], (x) => [x.mul(30).softmax(), x.logSoftmax(), x.logSumExp(0)]],
  transposes: [[[3, 4, 1, 5]], (x) => [x.transpose(), x.transpose([1, 0, 3, 2]).reshape([6, 10]).transpose()]],
  slices: [
    [[5, 6, 3]],
    (x) => [x.slice([1], [3]), x.slice([1, 2, 1], [2, 3, 2]), ...tf.split(x, [1, 5], 1), ...tf.unstack(x, 2)],
  ],
  joins: [
    [
      [3, 2],
      [3, 5],
    ],
    (a, b) => [tf.concat([a, b, a], 1), tf.stack([a, a.neg()], 1), tf.concat(Array(11).fill(b)), tf.addN([a, a, a])],
  ],
  'pads and tiles': [
    [[3, 5]],
    (x) => [
      x.pad(
        [
          [1, 2],
          [0, 3],
        ],
        7,
      ),
      x.tile([2, 3]),
      x.expandDims(1),
    ],
  ],
  gathers: [
    [[7, 5]],
    (x) => [x.gather([6, 0, 6, 3]), x.gather([4, 4, 1], 1), tf.unsortedSegmentSum(x, [0, 2, 2, 1, 0, 2, 0], 4)],
  ],
  'gathers in a batch': [
    [[2, 3, 4, 5]],
    (x) => [
      tf.gather(x, tf.tensor([3, 3, 0, 1, 2, 1], [2, 3], 'int32'), 2, 1),
      tf.gather(x, tf.tensor([4, 0, 1, 1, 2, 3], [2, 3, 1], 'int32'), -1, 2),
    ],
  ],
  'gathers from large tables': [
    [[131, 8], [130, 3], [257]],
    (wide, odd, rows) => {
      const squares = (count, limit) => Array.from({ length: count }, (_, at) => (at * at + 5 * at) % limit);
      const someOutside = squares(257, 139).map((id) => id - 3);
      const integers = tf.unsortedSegmentSum(whole(rows, 99), someOutside, 129);
      return [
        wide.gather(squares(301, 131)),
        odd.gather(squares(128, 130)),
        integers,
        tf.unsortedSegmentSum(rows, squares(257, 139), 139),
      ];
    },
  ],
  matmul: [
    [
      [13, 7],
      [7, 10],
    ],
    (a, b) => a.matMul(b).add(b.slice(0, 1)).relu(),
  ],
  'matmul of transposes': [
    [
      [7, 9],
      [6, 7],
    ],
    (a, b) => a.matMul(b, true, true),
  ],
  'matmul of few columns': [
    [
      [1, 5],
      [5, 3],
      [3, 1],
    ],
    (a, b, c) => a.matMul(b).matMul(c),
  ],
  'matmul in a batch': [
    [
      [2, 3, 5, 4],
      [2, 3, 4, 9],
    ],
    (a, b) => a.matMul(b),
  ],
  'matmul that broadcasts': [
    [
      [2, 1, 5, 4],
      [3, 4, 9],
      [9, 2],
    ],
    (a, b, c) => a.matMul(b).matMul(c),
  ],
  'deep matmul': [
    [
      [3, 1536],
      [1536, 5],
    ],
    (a, b) => a.matMul(b),
  ],
  'valid convolution': conv([3, 9, 7, 1], [3, 2, 1, 5], 1, 'valid'),
  'same convolution': conv([5, 6, 7, 3], [3, 3, 3, 8], 1, 'same'),
  'strided convolution': conv([2, 10, 9, 6], [3, 4, 6, 2], [2, 3], 'same'),
  'convolution that skips pixels': conv([1, 8, 8, 4], [1, 2, 4, 4], 3, 'valid'),
  'convolution with split sums': conv([4, 19, 18, 2], [2, 2, 2, 4], 1, 'valid'),
  'dilated convolution': conv([2, 9, 9, 2], [3, 2, 2, 5], 1, 'same', 'NHWC', 2),
  'convolution with channels first': conv([2, 3, 5, 6], [2, 3, 3, 4], 1, 'same', 'NCHW'),
  '1D convolution': [
    [
      [2, 9, 3],
      [3, 3, 5],
    ],
    (x, w) => tf.conv1d(x, w, 2, 'valid'),
  ],
  'transposed convolution': [
    [
      [2, 3, 4, 5],
      [3, 3, 2, 5],
    ],
    (x, w) => tf.conv2dTranspose(x, w, [2, 7, 9, 2], 2, 'valid'),
  ],
  'depthwise convolution': [
    [
      [2, 7, 6, 3],
      [3, 2, 3, 2],
    ],
    (x, w) => tf.depthwiseConv2d(x, w, 2, 'same'),
  ],
  'dilated depthwise convolution': [
    [
      [3, 7, 7, 8],
      [2, 3, 8, 1],
    ],
    (x, w) => tf.depthwiseConv2d(x, w, 1, 'valid', 'NHWC', 2),
  ],
  'separable convolution': [
    [
      [1, 5, 5, 4],
      [3, 3, 4, 2],
      [1, 1, 8, 3],
    ],
    (x, w, v) => tf.separableConv2d(x, w, v, 1, 'same'),
  ],
  'average pooling': [[[2, 7, 5, 3]], (x) => [tf.avgPool(x, 2, 2, 'valid'), tf.avgPool(x, 3, 2, 'same')]],
  'max pooling of negative numbers': [[[1, 4, 4, 2]], (x) => tf.maxPool(x.sub(2), 2, 2, 'valid')],
  resizing: [
    [[2, 3, 4, 2]],
    (x) => [
      tf.image.resizeNearestNeighbor(x, [6, 8]),
      tf.image.resizeBilinear(x, [5, 3], true),
      tf.image.resizeBilinear(x, [7, 9], false, true),
    ],
  ],
  'moves of pixels': [
    [[2, 3, 2, 8]],
    (x) => [
      tf.depthToSpace(x, 2),
      tf.image.flipLeftRight(x),
      x.reverse([0, 3]),
      x.mirrorPad(
        [
          [0, 0],
          [2, 1],
          [0, 1],
          [0, 0],
        ],
        'reflect',
      ),
    ],
  ],
  'strided slices': [
    [[5, 7]],
    (x) => [x.stridedSlice([1, 0], [4, 7], [1, 3]), x.stridedSlice([4, 2], [0, 3], [-2, 1], 0, 1, 0, 0, 2)],
  ],
  'gathers and scatters by coordinates': [
    [
      [3, 4, 2],
      [3, 2],
    ],
    (x, rows) => [
      tf.gatherND(x, [
        [2, 1],
        [0, 3],
        [2, 1],
      ]),
      tf.scatterND(
        [
          [1, 0],
          [2, 2],
          [1, 0],
        ],
        rows,
        [3, 4, 2],
      ),
    ],
  ],
  'top-k': [[[3, 9]], (x) => Object.values(tf.topk(x, 3))],
  products: [[[3, 6]], (x) => [x.prod(1), x.relu().cumprod(1), x.cumprod(0, true, true)]],
  'Einstein sums': [
    [[2, 3, 4], [2, 5, 4], [3]],
    (a, b, c) => [
      tf.einsum('bqd,bkd->kbq', a, b),
      tf.einsum('bqd,q->d', a, c),
      tf.einsum('bqd->db', a),
      tf.einsum('q,k->qk', c, c),
    ],
  ],
  prelu: [[[5, 3], [3]], (x, slopes) => x.prelu(slopes)],
  'layer norm': [
    [[3, 7], [7], [7]],
    (x, scale, offset) => {
      const { mean, variance } = tf.moments(x, 1, true);
      return tf.batchNorm(x, mean, variance, offset, scale, 0.01);
    },
  ],
  attention: [
    [
      [2, 5, 3],
      [2, 5, 3],
      [2, 5, 4],
    ],
    (q, k, v) =>
      tf
        .where(tf.range(0, 5).lessEqual(tf.range(0, 5).expandDims(1)), q.matMul(k, false, true), -Infinity)
        .softmax()
        .matMul(v),
  ],
  'max pooling': pool([2, 7, 6, 4], 2, 2, 'valid'),
  'max pooling that overlaps': pool([3, 7, 8, 3], 3, 2, 'same'),
  'max pooling of ties': [[[2, 6, 6, 5]], (x) => tf.maxPool(x.relu(), [4, 3], 1, 'same')],
  'bytes as floats': [
    [[256], [9]],
    (table, x) => {
      const tracer = activeTracer();
      const words = whole(x, 2 ** 30).mul(tf.scalar(3, 'int32'));
      return tracer.tensorOf(tracer.record('DecodeBytes', { words, table }, { shape: [3, 12] })[0]);
    },
    { gradients: false },
  ],
  'random numbers': [
    [[4, 9]],
    (x) => [tf.dropout(x, 0.3), tf.randomNormal([7]), tf.truncatedNormal([9]), tf.randomUniformInt([6], -3, 9)],
    { pytorch: false },
  ],
  'an empty tensor': [
    [
      [3, 4],
      [4, 2],
    ],
    (a, b) => {
      const none = a.slice([0, 0], [0, 4]);
      return [none.matMul(b).sum(0), tf.concat([none, a]), none.matMul(none, true)];
    },
  ],
  fallbacks: [[[2, 6, 3]], (x) => [x.exp().atan().mul(2), x.asin().relu()], { fallback: true }],
  'fallbacks with several results': [[[2, 1030]], (x) => Object.values(tf.topk(x.neg(), 3)), { fallback: true }],
};
