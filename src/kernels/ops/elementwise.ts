// Ops that compute each element from the same element of their inputs, after broadcasting.
import { backend_util, mul, sign, step, upcastType, type Tensor as TfTensor } from '@tensorflow/tfjs';
import { commonShape } from '../../graph/broadcast.ts';
import { sizeOf, type Attrs, type DType, type Spec } from '../../graph/node.ts';
import * as math from '../language/math.ts';
import type { Value } from '../language/value.ts';
import { mapped, SCALAR_OF, type Access, type Op, type Tensor } from '../term.ts';
import { broadcast } from './layout.ts';

export const commonType = (inputs: Spec[]): DType =>
  inputs.map(({ dtype }) => dtype).reduce((a, b) => upcastType(a, b) as DType);

export function elementwise(dtype: DType, inputs: Tensor[], compute: (...values: Value[]) => Value): Tensor {
  const shapeOf = (tensors: Tensor[]): number[] => commonShape(Object.fromEntries(tensors.entries()));
  const shape = shapeOf(inputs);
  // What is the same along an axis is computed once, as where a layer norm tiles its variance before it takes the root.
  const unrepeated = inputs.map((input) => input.repeats ?? input);
  if (sizeOf(shapeOf(unrepeated)) < sizeOf(shape)) return broadcast(elementwise(dtype, unrepeated, compute), shape);
  const edges = inputs.map((input): [Tensor, Access] => [broadcast(input, shape), 'same']);
  return mapped({ shape, dtype }, edges, (_, index, reads) =>
    compute(...reads.map((read) => read(index))).to(SCALAR_OF[dtype]),
  );
}

type Formula = (operands: Value[], attrs: Record<string, number>) => Value;

/** `result` and `operands` give the dtypes of the result and of the arithmetic. Both default to the inputs' own. */
function define(formula: Formula, result?: DType, operands?: DType): Op {
  return {
    infer: (inputs, _attrs, _result, op) => ({
      shape: commonShape(inputs, op),
      dtype: result ?? commonType(Object.values(inputs)),
    }),
    lower(inputs, { dtype, attrs }) {
      const tensors = Object.values(inputs);
      const type = SCALAR_OF[operands ?? (commonType(tensors) === 'float32' ? 'float32' : 'int32')];
      return elementwise(dtype, tensors, (...values) =>
        formula(
          values.map((value) => value.to(type)),
          attrs as Record<string, number>,
        ),
      );
    },
  };
}

const arithmetic = (formula: Formula): Op => define(formula);
const real = (formula: (...operands: Value[]) => Value): Op => define((all) => formula(...all), 'float32', 'float32');
const comparison = (formula: Formula): Op => define(formula, 'bool');
const logic = (formula: Formula): Op => define(formula, 'bool', 'bool');
const floatTest = (test: (x: Value) => Value): Op => define(([x]) => test(x), 'bool', 'float32');
const rounding = (round: (x: Value) => Value): Op => arithmetic(([x]) => (x.type === 'f32' ? round(x) : x));

/** WGSL may fold a comparison with NaN either way, so the ops that pass NaN on look for it first. */
const keepingNan = (x: Value, result: Value): Value => (x.type === 'f32' ? math.isNan(x).select(x, result) : result);

function floorDivide(a: Value, b: Value): Value {
  if (a.type === 'f32') return a.div(b).floor();
  const toward = a.div(b);
  const roundedUp = toward.mul(b).ne(a).and(a.xor(b).lt(0));
  return b.eq(0).select(0, toward.sub(roundedUp.to('i32')));
}

/** An attribute as a number of the dtype of `x`. */
const fitted = (x: Value, attribute: number): number =>
  x.type === 'f32' ? attribute : Math.min(Math.max(Math.trunc(attribute), -(2 ** 31)), 2 ** 31 - 1);

const rectified = (x: Value): Value => x.lt(0).select(0, x);

const oneHotSpec = ({ shape }: Spec, { depth, dtype }: Attrs): Spec => ({
  shape: [...shape, depth as number],
  dtype: dtype as DType,
});

export const ELEMENTWISE_OPS: Record<string, Op> = {
  Add: arithmetic(([a, b]) => a.add(b)),
  AddN: arithmetic((terms) => terms.reduce((total, term) => total.add(term))),
  Sub: arithmetic(([a, b]) => a.sub(b)),
  Multiply: arithmetic(([a, b]) => a.mul(b)),
  RealDiv: real((a, b) => a.div(b)),
  FloorDiv: define(([a, b]) => floorDivide(a, b), 'int32'),
  Mod: arithmetic(([a, b]) => a.sub(floorDivide(a, b).mul(b))),
  Maximum: arithmetic(([a, b]) => a.max(b)),
  Minimum: arithmetic(([a, b]) => a.min(b)),
  Pow: {
    ...arithmetic(([a, b]) => math.pow(a, b)),
    lower: ({ a, b }, { dtype }) => (dtype === 'float32' ? elementwise(dtype, [a, b], math.pow) : undefined),
  },
  Neg: arithmetic(([x]) => x.neg()),
  // The stock gradient is -1 at 0.
  Abs: {
    ...arithmetic(([x]) => x.abs()),
    gradient: { inputsToSave: ['x'], gradFunc: (dy, [x]) => ({ x: () => mul(dy as TfTensor, sign(x)) }) },
  },
  Square: arithmetic(([x]) => x.mul(x)),
  Sign: arithmetic(([x]) => x.gt(0).to('i32').sub(x.lt(0).to('i32'))),
  Floor: rounding((x) => x.floor()),
  Ceil: rounding((x) => x.ceil()),
  Round: rounding((x) => x.round()),
  ClipByValue: arithmetic(([x], { clipValueMin, clipValueMax }) =>
    x.clamp(fitted(x, clipValueMin), fitted(x, clipValueMax)),
  ),
  Sqrt: real((x) => x.sqrt()),
  Rsqrt: real((x) => x.like(1).div(x.sqrt())),
  Reciprocal: real((x) => x.like(1).div(x)),
  Exp: real(math.exp),
  Expm1: real(math.expm1),
  Log: real(math.log),
  Log1p: real(math.log1p),
  Sin: real(math.sin),
  Cos: real(math.cos),
  Erf: real(math.erf),
  Tanh: real(math.tanh),
  Sigmoid: real(math.sigmoid),
  Softplus: real(math.softplus),
  // The gradient reads the result, which the next layer keeps anyway, so the input needs no memory.
  Relu: {
    ...arithmetic(([x]) => rectified(x)),
    gradient: { outputsToSave: [true], gradFunc: (dy, [y]) => ({ x: () => mul(dy as TfTensor, step(y)) }) },
  },
  Relu6: arithmetic(([x]) => rectified(x).min(6)),
  LeakyRelu: define(([x], { alpha }) => x.lt(0).select(x.mul(alpha), x), 'float32', 'float32'),
  Prelu: real((x, alpha) => x.lt(0).select(x.mul(alpha), x)),
  Selu: real((x) => x.lt(0).select(math.expm1(x).mul(backend_util.SELU_SCALEALPHA), x.mul(backend_util.SELU_SCALE))),
  Elu: real((x) => x.lt(0).select(math.expm1(x), x)),
  EluGrad: real((dy, y) => y.lt(0).select(dy.mul(y.add(1)), dy)),
  Step: arithmetic(([x], { alpha }) => keepingNan(x, x.gt(0).select(x.like(1), fitted(x, alpha)))),
  Equal: comparison(([a, b]) => a.eq(b)),
  NotEqual: comparison(([a, b]) => a.ne(b)),
  Less: comparison(([a, b]) => a.lt(b)),
  LessEqual: comparison(([a, b]) => a.le(b)),
  Greater: comparison(([a, b]) => a.gt(b)),
  GreaterEqual: comparison(([a, b]) => a.ge(b)),
  IsNan: floatTest(math.isNan),
  IsInf: floatTest(math.isInfinite),
  IsFinite: floatTest(math.isFinite),
  LogicalAnd: logic(([a, b]) => a.and(b)),
  LogicalOr: logic(([a, b]) => a.or(b)),
  LogicalNot: logic(([x]) => x.not()),
  Cast: {
    infer: ({ x }, { dtype }) => ({ shape: x.shape, dtype: dtype as DType }),
    lower: ({ x }, { dtype }) => (dtype === x.dtype ? x : elementwise(dtype, [x], (value) => value)),
  },
  Select: {
    infer: ({ t, e }) => ({ shape: t.shape, dtype: commonType([t, e]) }),
    lower: ({ condition, t, e }, { dtype }) =>
      elementwise(dtype, [condition, t, e], (holds, a, b) =>
        holds.select(a.to(SCALAR_OF[dtype]), b.to(SCALAR_OF[dtype])),
      ),
  },
  OneHot: {
    infer: ({ indices }, attrs) => oneHotSpec(indices, attrs),
    lower(inputs, node) {
      const { depth, onValue, offValue } = node.attrs as Record<string, number>;
      return mapped(node, [[inputs.indices, 'many']], (_, index, [read]) =>
        read(index.over(depth)).eq(index.modulo(depth)).select(onValue, offValue).to(SCALAR_OF[node.dtype]),
      );
    },
  },
};
