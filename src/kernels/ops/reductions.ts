// Ops that combine the elements along axes. The order of a sum follows from the shapes alone.
import { backend_util, cumsum, util, type Tensor as TfTensor } from '@tensorflow/tfjs';
import { sizeOf, type Attrs, type DType, type Spec } from '../../graph/node.ts';
import { unravel } from '../language/builder.ts';
import { exp } from '../language/math.ts';
import type { Value } from '../language/value.ts';
import { filled, mapped, reshaped, SCALAR_OF, type Op, type Tensor } from '../term.ts';
import { elementwise } from './elementwise.ts';

interface Monoid {
  identity(dtype: DType): number;
  combine(a: Value, b: Value): Value;
}

const extreme = (dtype: DType): number => (dtype === 'float32' ? Infinity : 2 ** 31 - 1);

const SUM: Monoid = { identity: () => 0, combine: (a, b) => a.add(b) };
const PRODUCT: Monoid = { identity: () => 1, combine: (a, b) => a.mul(b) };
const MAX: Monoid = { identity: (dtype) => -extreme(dtype) - 1, combine: (a, b) => a.max(b) };
const MIN: Monoid = { identity: extreme, combine: (a, b) => a.min(b) };
const ALL: Monoid = { identity: () => 1, combine: (a, b) => a.and(b) };
const ANY: Monoid = { identity: () => 0, combine: (a, b) => a.or(b) };

/** A longer run is reduced in pieces and then again, which spreads it over threads and keeps its rounding small. */
const LONGEST_RUN = 512;

/** Reduces the middle axis of `[outer, length, inner]`. */
function reduceRun(x: Tensor, [outer, length, inner]: number[], monoid: Monoid): Tensor {
  const { dtype } = x;
  const identity = monoid.identity(dtype);
  if (length === 1) return x;
  if (length === 0) return filled({ shape: [outer, inner], dtype }, identity);
  const pieces = Math.ceil(length / LONGEST_RUN);
  const run = Math.min(length, LONGEST_RUN);
  const alongLanes = inner === 1 && run >= 8;
  const shape = [outer, pieces, inner];
  const partial = mapped(
    { shape, dtype },
    [[x, 'once']],
    (k, index, [read]) => {
      const [row, piece, column] = unravel(index, shape);
      const element = (at: Value): Value => read(row.mul(length).add(piece.mul(run)).add(at).mul(inner).add(column));
      const count = length % run === 0 ? k.index(run) : k.index(length).sub(piece.mul(run)).min(run);
      const start = k.constant(SCALAR_OF[dtype], identity);
      const total = k.variable(start, index.lanes);
      const vectors = alongLanes ? count.over(4) : k.index(0);
      if (alongLanes) {
        const lanes = k.variable(start, 4);
        k.loop(0, vectors, (at) => lanes.set(monoid.combine(lanes.get(), element(at.mul(4).add(k.lane)))));
        const sums = lanes.get();
        total.set([0, 1, 2, 3].map((lane) => sums.lane(lane)).reduce(monoid.combine));
      }
      k.loop(vectors.mul(4), count, (at) => total.set(monoid.combine(total.get(), element(at))));
      return total.get();
    },
    // With a short last piece, the lanes of one vector could need runs of different lengths.
    { cost: 'loop', work: run, scalar: alongLanes || (length % run !== 0 && inner % 4 !== 0) },
  );
  return reduceRun(partial, shape, monoid);
}

/** The result keeps the reduced axes, with length 1. */
function reduced(x: Tensor, axes: number[], monoid: Monoid): Tensor {
  const last = Math.max(...axes);
  if (axes.length === 0) return x;
  let first = last;
  while (axes.includes(first - 1)) first--;
  const parts = [x.shape.slice(0, first), x.shape.slice(first, last + 1), x.shape.slice(last + 1)];
  const shape = [...parts[0], ...parts[1].map(() => 1), ...parts[2]];
  const earlier = axes.filter((axis) => axis < first);
  return reduced(reshaped(reduceRun(x, parts.map(sizeOf), monoid), shape), earlier, monoid);
}

export const summed = (x: Tensor, axes: number[]): Tensor => reduced(x, axes, SUM);

const axesOf = ({ shape }: Spec, attrs: Attrs): number[] =>
  util.parseAxisParam((attrs.axis ?? attrs.reductionIndices) as number[], shape);

function reducedShape(x: Spec, attrs: Attrs): number[] {
  const axes = axesOf(x, attrs);
  const [shape] = backend_util.computeOutAndReduceShapes(x.shape, axes);
  return attrs.keepDims ? backend_util.expandShapeToKeepDim(shape, axes.toSorted()) : shape;
}

const reduction = (monoid: Monoid): Op => ({
  infer: ({ x }, attrs) => ({ dtype: x.dtype, shape: reducedShape(x, attrs) }),
  lower({ x }, { attrs, shape }) {
    const onBooleans = x.dtype === 'bool' && (monoid === MAX ? ANY : monoid === MIN && ALL);
    return reshaped(reduced(x, axesOf(x, attrs), onBooleans || monoid), shape);
  },
});

/** The first of equal extremes wins. */
const position = (beats: (value: Value, best: Value) => Value): Op => ({
  infer: ({ x }, attrs) => ({ dtype: 'int32', shape: reducedShape(x, attrs) }),
  lower({ x }, node) {
    const [axis] = axesOf(x, node.attrs);
    const [length, inner] = [x.shape[axis], sizeOf(x.shape.slice(axis + 1))];
    const type = x.dtype === 'float32' ? 'f32' : 'i32';
    return mapped(
      node,
      [[x, 'once']],
      (k, index, [read]) => {
        const first = index
          .over(inner)
          .mul(length * inner)
          .add(index.modulo(inner));
        const best = k.variable(read(first).to(type), index.lanes);
        const place = k.variable(k.index(0), index.lanes);
        k.loop(1, length, (at) => {
          const [value, leader] = [read(first.add(at.mul(inner))).to(type), best.get()];
          place.set(beats(value, leader).select(at, place.get()));
          best.set(beats(value, leader).select(value, leader));
        });
        return place.get();
      },
      { cost: 'loop', work: length },
    );
  },
});

export const REDUCTION_OPS: Record<string, Op> = {
  Sum: reduction(SUM),
  Prod: reduction(PRODUCT),
  Max: reduction(MAX),
  Min: reduction(MIN),
  All: reduction(ALL),
  Any: reduction(ANY),
  ArgMax: position((value, best) => value.gt(best)),
  ArgMin: position((value, best) => value.lt(best)),
  Mean: {
    infer: ({ x }, attrs) => ({ dtype: 'float32', shape: reducedShape(x, attrs) }),
    lower({ x }, { attrs, shape }) {
      const floats = x.dtype === 'float32' ? x : elementwise('float32', [x], (value) => value);
      const total = reshaped(summed(floats, axesOf(x, attrs)), shape);
      return elementwise('float32', [total], (value) => value.div(x.term.size / sizeOf(shape)));
    },
  },
  Softmax: {
    infer: ({ logits }) => logits,
    lower({ logits }, { attrs }) {
      const axes = axesOf(logits, { axis: attrs.dim });
      const powers = elementwise('float32', [logits, reduced(logits, axes, MAX)], (x, most) => exp(x.sub(most)));
      return elementwise('float32', [powers, summed(powers, axes)], (power, total) => power.div(total));
    },
  },
  // Each element adds up its own run, which is quadratic and suits short axes. Long ones go to the fallback.
  Cumsum: {
    infer: ({ x }) => ({ shape: x.shape, dtype: x.dtype === 'bool' ? 'int32' : x.dtype }),
    gradient: {
      gradFunc: (dy, _, { axis, exclusive, reverse }) => ({
        x: () => cumsum(dy as TfTensor, axis as number, exclusive as boolean, !reverse),
      }),
    },
    lower({ x }, node) {
      const [axis] = axesOf(x, node.attrs);
      const { exclusive, reverse } = node.attrs;
      const [length, inner] = [x.shape[axis], sizeOf(x.shape.slice(axis + 1))];
      if (length > LONGEST_RUN) return undefined;
      return mapped(
        node,
        [[x, 'many']],
        (k, index, [read]) => {
          const place = index.over(inner).modulo(length);
          const total = k.variable(k.constant(SCALAR_OF[node.dtype], 0));
          const others = (reverse ? place.neg().add(length - 1) : place).add(exclusive ? 0 : 1);
          k.loop(0, others, (step) => {
            const at = reverse ? step.neg().add(length - 1) : step;
            total.set(
              total
                .get()
                .add(read(index.add(at.sub(place).mul(inner)).within(0, x.term.size - 1)).to(SCALAR_OF[node.dtype])),
            );
          });
          return total.get();
        },
        { cost: 'loop', work: length, scalar: true },
      );
    },
  },
};
