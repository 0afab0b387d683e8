import { hookFile } from '../tiny.testing.ts';

/**
 * Twelve examples of three inputs, in shuffled batches of four on two replicas. `changed` replaces some. Each hook is on
 * the line that its place gives, from line 2.
 */
export function planted(hooks, changed = {}) {
  const rows = Array.from({ length: 12 }, (_, row) => changed[row] ?? `${1 + row / 8}, 2, ${3 - row / 8}`);
  return hookFile({
    ...hooks,
    settings: '{ batchSize: 4, replicas: 2, lr: 0.01, shuffle: false }',
    createDataset: `() => datasets.fromTensors({ train: [tf.tensor([${rows.map((row) => `[${row}]`)}]), tf.ones([12, 1])] })`,
    createModel: '() => tf.sequential({ layers: [tf.layers.dense({ inputShape: [3], units: 1, name: "head" })] })',
    createLoss: '() => ([output, labels]) => losses.meanSquaredError(labels, output)',
    ...hooks,
  });
}

/** A model of two lines, whose second is line 3 of the file. `h` is its input, scaled by weights of 1. */
const scaled = (body) =>
  `() => { const w = tf.variable(tf.ones([3]), true, 'w'); return (x) => { const h = x.mul(w);\n return ${body}.sum(1, true); }; }`;

const MASK = 'tf.tensor([1, 1, 0]).mul(h.equal(h)).log()';

/** Example 6 is the third of the second batch, and so the first of replica 1. Example 9 is on replica 0 in the third. */
const SIXTH = { step: 2, replica: 1, examples: [6] };
const NINTH = { step: 3, replica: 0, examples: [9] };

export const FAULTS = {
  'the log of a negative input': {
    source: planted({ inputPre: '({ batch }) => batch[0].log()' }, { 6: '1, -2, 3' }),
    expected: { ...SIXTH, op: 'Log', line: 2, hook: 'inputPre', pass: 'forward', source: 'op', status: 0 },
    cause: /logarithm of a negative number, -2/,
  },
  'an exp that overflows': {
    source: planted({ createModel: scaled('h.exp()') }, { 9: '1, 100, 3' }),
    expected: { ...NINTH, op: 'Exp', line: 3, hook: 'createModel', status: 0x20 },
    cause: /exp overflows/,
  },
  '0/0': {
    source: planted({ inputPre: '({ batch: [x] }) => x.div(x.sum(1, true))' }, { 6: '0, 0, 0' }),
    expected: { ...SIXTH, op: 'RealDiv', line: 2, pass: 'forward' },
    cause: /divides 0 by 0/,
  },
  'the gradient of sqrt at 0': {
    source: planted({ createModel: scaled('h.sqrt()') }, { 9: '1, 0, 3' }),
    expected: { ...NINTH, op: 'RealDiv', gradientOf: 'Sqrt', pass: 'backward', line: 3, symptoms: ['gradients'] },
    cause: /slope of Sqrt is infinite at 0/,
  },
  // The forward root reaches nothing. Its gradient takes the root again.
  'the untaken side of a where, which is NaN': {
    source: planted({ createModel: scaled('tf.where(h.greater(0), h.sqrt(), 0)') }, { 6: '1, -2, 3' }),
    expected: { ...SIXTH, op: 'Sqrt', gradientOf: 'Sqrt', pass: 'backward', line: 3, symptoms: ['gradients'] },
    cause: /side of a tf.where that is not taken/,
  },
  'the untaken side of a where, whose slope is infinite': {
    source: planted({ createModel: scaled('tf.where(h.greater(0), h.log(), 0)') }, { 6: '1, 0, 3' }),
    expected: { ...SIXTH, op: 'RealDiv', gradientOf: 'Log', pass: 'backward', line: 3, symptoms: ['gradients'] },
    cause: /side of a tf.where that is not taken/,
  },
  'a NaN in the data': {
    source: planted({}, { 9: '1, NaN, 3' }),
    expected: { ...NINTH, op: 'BatchMatMul', layer: 'head', line: 4, source: 'data', symptoms: ['loss', 'gradients'] },
    cause: /data itself holds NaN/,
  },
  // Step 1 moves each weight by about 1e30, so step 2 squares errors of more than that.
  'a rate that diverges': {
    source: planted({ createOpt: '() => optimizers.sgd({ lr: 1e30 })' }),
    expected: { step: 2, replica: 0, examples: [4, 5, 6, 7], op: 'Square', hook: 'createLoss', line: 6, status: 0x20 },
    cause: /diverged.*rate, 1e\+30, is likely too high/,
  },
  'a float16 all-reduce that overflows': {
    source: planted(
      { reduceGradients: "({ gradients, replica }) => replica.allReduce(gradients, { dtype: 'float16' })" },
      { 6: '1, 50000, 3' },
    ),
    expected: { ...SIXTH, op: 'RoundToHalf', hook: 'reduceGradients', pass: 'update', line: 2, status: 0x100 },
    cause: /does not fit float16/,
  },
  'a matmul that overflows': {
    source: planted({ inputPre: '({ batch: [x] }) => x.matMul(tf.fill([3, 3], 2))' }, { 9: '1e38, 1e38, 3' }),
    expected: { ...NINTH, op: 'BatchMatMul', line: 2, status: 0x420 },
    cause: /as large as 1e\+38/,
  },
  'an overflow in the very element that a mask covers': {
    source: planted({ createModel: scaled(`${MASK}.add(\nh.exp()).softmax().mul(h)`) }, { 6: '1, 2, 100' }),
    expected: { ...SIXTH, op: 'Exp', line: 4 },
    cause: /exp overflows/,
  },
  'a row that is masked whole': {
    source: planted({ createModel: scaled('tf.where(x.greater(0), h, -Infinity).softmax().mul(h)') }, { 9: '0, 0, 0' }),
    expected: { ...NINTH, op: 'Softmax', line: 3, source: 'constant' },
    cause: /covers a whole row/,
  },
};

export const MASKED = [
  planted({ createModel: scaled(`h.add(${MASK}).softmax().mul(h)`) }),
  planted({ createModel: scaled('tf.where(tf.tensor([true, true, false]), h, -Infinity).softmax().mul(h)') }),
];

export { scaled };
