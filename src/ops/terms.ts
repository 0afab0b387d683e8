// What built-in ops are lowered to, for an op's `lower`. Every index is held inside its tensor.
import { checkShape } from '../graph/broadcast.ts';
import { describeShape } from '../graph/nest.ts';
import { sizeOf, type Spec } from '../graph/node.ts';
import { ravel, unravel, type Builder } from '../kernels/language/builder.ts';
import type { Operand, Value } from '../kernels/language/value.ts';
import { elementwise } from '../kernels/ops/elementwise.ts';
import { broadcast, padded, transposed } from '../kernels/ops/layout.ts';
import { summed } from '../kernels/ops/reductions.ts';
import { contracted, filled, mapped, reshaped, SCALAR_OF, type Tensor } from '../kernels/term.ts';

/** Loops and variables, for the sum within one element. */
type TermBuilder = Pick<Builder, 'constant' | 'index' | 'variable' | 'loop'>;

/** Reads the element at these coordinates. One beyond an edge gives the element at that edge. */
type ReadAt = (...at: Operand[]) => Value;

function indexIn(k: Builder, { shape }: Spec, at: Operand[]): Value {
  if (at.length !== shape.length)
    throw new Error(`A term of shape ${describeShape(shape)} takes ${shape.length} coordinates, but got ${at.length}.`);
  return ravel(
    k,
    at.map((each, axis) => k.index(each).clamp(0, shape[axis] - 1)),
    shape,
  );
}

/** A term whose element at the coordinates `at` is what `compute` gives. It may run for four elements at once. */
function map(spec: Spec, inputs: Tensor[], compute: (at: Value[], reads: ReadAt[], k: TermBuilder) => Value): Tensor {
  checkShape(spec.shape, 'The shape of a term');
  return mapped(
    spec,
    inputs.map((input) => [input, 'many']),
    (k, index, reads) => {
      const readers = inputs.map((input, place): ReadAt => {
        const empty = input.term.size === 0;
        return (...at) => (empty ? k.constant(SCALAR_OF[input.dtype], 0) : reads[place](indexIn(k, input, at)));
      });
      return compute(unravel(index, spec.shape), readers, k).to(SCALAR_OF[spec.dtype]);
    },
    { work: Math.max(1, ...inputs.map(({ term }) => Math.round(term.size / sizeOf(spec.shape)))) },
  );
}

interface Product {
  /** `[rows, columns]`, or `[matrices, rows, columns]`. */
  shape: number[];
  /** The products in each sum. */
  depth: number;
  /** The coordinates of the two factors of one product. */
  left(row: Value, step: Value, matrix: Value): Operand[];
  right(step: Value, column: Value, matrix: Value): Operand[];
}

/** Sums of products of two float32 terms, tiled as matmul and the convolutions are. */
function product(left: Tensor, right: Tensor, how: Product): Tensor {
  const { shape, depth } = how;
  checkShape([...shape, depth], 'The shape and the depth of a product');
  if (shape.length < 2 || shape.length > 3 || left.dtype !== 'float32' || right.dtype !== 'float32')
    throw new Error('A product takes two float32 terms, and has two or three dimensions.');
  const [outer, rows, columns] = [1, ...shape].slice(-3);
  return contracted(shape, left, right, {
    outer,
    rows,
    columns,
    depth,
    stretches: (k, matrix, visit) =>
      visit({
        grid: [depth],
        factors: ([step]) => [
          (row) => indexIn(k, left, how.left(row, step, matrix)),
          (column) => indexIn(k, right, how.right(step, column, matrix)),
        ],
      }),
  });
}

function reshape(x: Tensor, shape: number[]): Tensor {
  checkShape(shape, 'The shape of a term');
  if (sizeOf(shape) === x.term.size) return reshaped(x, shape);
  throw new Error(`A term of shape ${describeShape(x.shape)} cannot take the shape ${describeShape(shape)}.`);
}

/** `sum` keeps its axes, with length 1. */
export const terms = {
  map,
  product,
  elementwise,
  fill: filled,
  sum: summed,
  reshape,
  transpose: transposed,
  broadcast,
  pad: padded,
};
