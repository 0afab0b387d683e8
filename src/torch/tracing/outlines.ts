// The layers and ops that PyTorch has whole, and that a trace for an export therefore does not take apart.
import * as tf from '@tensorflow/tfjs';
import { outlined } from '../../graph/outline.ts';
import { overrideInOutlines } from '../../graph/override.ts';
import { activeTracer } from '../../graph/trace.ts';
import { asTensor } from '../../kernels/rewrites/rewrite.ts';
import { averagesAlike } from '../forms/windows.ts';

/** The fields of the stock layers, which their types keep private. */
type Layer = Record<'kernel' | 'embeddings' | 'movingMean' | 'movingVariance', tf.LayerVariable> &
  Partial<Record<'bias' | 'gamma' | 'beta', tf.LayerVariable>> &
  Record<'rate' | 'momentum' | 'epsilon', number> & {
    axis: number | number[];
    trainable: boolean;
    activation?: { apply(x: tf.Tensor): tf.Tensor };
    getNoiseShape(x: tf.Tensor): unknown;
    call(inputs: tf.Tensor | tf.Tensor[], options?: { training?: boolean }): tf.Tensor;
  };

/** Where `outline` gives nothing, the layer is traced as usual. */
function outlineLayer(
  className: string,
  outline: (layer: Layer, x: tf.Tensor, usual: () => tf.Tensor, training: boolean) => tf.Tensor | undefined,
): void {
  const prototype = tf.serialization.SerializationMap.getMap().classNameMap[className][0].prototype as Layer;
  const { call } = prototype;
  prototype.call = function (inputs, options) {
    const usual = (): tf.Tensor => call.call(this, inputs, options);
    return (
      (activeTracer()?.outlining && outline(this, [inputs].flat()[0], usual, options?.training === true)) || usual()
    );
  };
}

outlineLayer('Dense', ({ kernel, bias: offset, activation }, given) => {
  const [x, weight, bias] = [given.toFloat(), kernel.read(), offset?.read()];
  const y = outlined('@linear', { x, weight, bias }, {}, () => x.matMul(weight).add(bias ?? 0));
  return activation?.apply(y) ?? y;
});

outlineLayer('Embedding', ({ embeddings }, x) => {
  const [ids, table] = [x.toInt(), embeddings.read()];
  return outlined('@embedding', { ids, table }, {}, () => table.gather(ids));
});

outlineLayer('LayerNormalization', ({ axis, gamma, beta, epsilon }, x, usual) => {
  const axes = [axis].flat();
  if (!axes.every((each, place) => each === x.rank - axes.length + place)) return undefined;
  const tensors = { x, weight: gamma?.read(), bias: beta?.read() };
  return outlined('@layerNorm', tensors, { dims: x.shape.slice(-axes.length), epsilon }, usual);
});

outlineLayer('Dropout', (layer, x, usual, training) => {
  const { rate } = layer;
  if (!(rate > 0 && rate < 1) || layer.getNoiseShape(x) != null) return undefined;
  return outlined('@dropout', { x }, { rate, training }, usual);
});

const nameOf = (weight: tf.LayerVariable): string => (weight.read() as tf.Variable).name;

outlineLayer('BatchNormalization', (layer, x, usual, training) => {
  const { movingMean, movingVariance, gamma, beta, momentum, epsilon } = layer;
  // The helper in ops.py finds the variables by their usual names, and reads them as they were before the pass.
  const prefix = nameOf(movingMean).replace(/moving_mean$/, '');
  const isUsual = ([name, weight]: [string, tf.LayerVariable | undefined]): boolean =>
    !weight || (nameOf(weight) === prefix + name && !activeTracer()!.assigned.has(prefix + name));
  if (!Object.entries({ moving_mean: movingMean, moving_variance: movingVariance, gamma, beta }).every(isUsual))
    return undefined;
  const attrs = { axis: ((layer.axis as number) + x.rank) % x.rank, training: training && layer.trainable };
  return outlined('@batchNorm', { x, mean: movingMean.read() }, { ...attrs, momentum, epsilon }, usual);
});

overrideInOutlines<typeof tf.fused.conv2d<tf.Tensor4D>>('fusedConv2d', (usual, args) => {
  const { x, filter, bias, strides, pad, dilations, dimRoundingMode, dataFormat, activation = 'linear' } = args;
  const tensors = { x: asTensor(x), filter: asTensor(filter), bias: bias ? asTensor(bias) : undefined };
  const hasUsualBias = tf.util.arraysEqual(tensors.bias?.shape ?? [], tensors.filter.shape.slice(-1));
  if (dataFormat === 'NCHW' || tensors.x.rank !== 4 || !hasUsualBias) return usual(args);
  const y = outlined('@conv', tensors, { strides, pad, dilations, dimRoundingMode }, () =>
    usual({ ...args, activation: 'linear' }),
  );
  return tf.backend_util.applyActivation(y, activation, args.preluActivationWeights, args.leakyreluAlpha);
});

overrideInOutlines<typeof tf.avgPool<tf.Tensor4D>>(
  'avgPool',
  (usual, given, filterSize, strides, pad, dimRoundingMode) => {
    const [x, attrs] = [asTensor(given) as tf.Tensor4D, { filterSize, strides, pad, dimRoundingMode }];
    const body = (): tf.Tensor => usual(x, filterSize, strides, pad, dimRoundingMode);
    return x.rank === 4 && averagesAlike(x.shape, attrs) ? outlined('@avgPool', { x }, attrs, body) : body();
  },
);

overrideInOutlines<typeof tf.matMul>('matMul', (usual, left, right, transposeA, transposeB) => {
  const [first, second] = [asTensor(left), asTensor(right)];
  const [a, b] = first.dtype === second.dtype ? [first, second] : [first.toFloat(), second.toFloat()];
  return outlined('@matMul', { a, b }, { transposeA, transposeB }, () => usual(a, b, transposeA, transposeB));
});

overrideInOutlines<typeof tf.einsum>('einsum', (usual, equation, ...operands) =>
  outlined('@einsum', Object.fromEntries(operands.entries()), { equation }, () => usual(equation, ...operands)),
);

overrideInOutlines<typeof tf.broadcastTo>('broadcastTo', (usual, given, shape) => {
  const x = asTensor(given);
  return outlined('@broadcast', { x }, {}, () => usual(x, shape));
});

overrideInOutlines<typeof tf.logSoftmax>('logSoftmax', (usual, given, dim = -1) => {
  const x = asTensor(given);
  return outlined('@logSoftmax', { x }, { dim }, () => usual(x, dim));
});

overrideInOutlines<typeof tf.logSigmoid>('logSigmoid', (usual, given) => {
  const x = asTensor(given);
  return outlined('@logSigmoid', { x }, {}, () => usual(x));
});

overrideInOutlines<typeof tf.dropout>('dropout', (usual, given, rate, noiseShape, seed) => {
  const x = asTensor(given);
  const body = (): tf.Tensor => usual(x, rate, noiseShape, seed);
  return noiseShape ? body() : outlined('@dropout', { x }, { rate, training: true }, body);
});

overrideInOutlines<typeof tf.eye>('eye', (usual, rows, columns, batchShape, dtype = 'float32') => {
  const eye = outlined('@eye', {}, {}, () => usual(rows, columns)).cast(dtype);
  return batchShape ? eye.broadcastTo([...batchShape, ...eye.shape]) : eye;
});

for (const [name, op] of [
  ['randomNormal', '@normal'],
  ['truncatedNormal', '@truncatedNormal'],
] as const) {
  overrideInOutlines<typeof tf.randomNormal>(name, (usual, shape, mean = 0, deviation = 1, dtype) => {
    const standard = outlined(op, {}, {}, () => usual(shape));
    const scaled = deviation === 1 ? standard : standard.mul(deviation);
    const values = mean === 0 ? scaled : scaled.add(mean);
    return dtype === 'int32' ? values.round().toInt() : values;
  });
}
