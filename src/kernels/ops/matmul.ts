// Products of matrices. Both sides have the same leading dimensions: `../rewrites/products.ts` does the broadcasting.
import { sizeOf, type Attrs, type Spec } from '../../graph/node.ts';
import { ravel, unravel } from '../language/builder.ts';
import { contracted, reshaped, type Op, type Target } from '../term.ts';
import { transposed } from './layout.ts';
import { summed } from './reductions.ts';

/** A part of this depth keeps its factors in the cache while every tile passes over them. */
const PART_DEPTH = 512;

/** The most elements that the parts' sums may take together. */
const PARTIAL_SUMS = 1 << 18;

/**
 * A GPU wants parts until each of its threads has a tile of 16 sums. A part must still outweigh the storing of its
 * sums, and one thread adds up all the parts of a result.
 */
const ON_GPU = { sumsPerThread: 16, partDepth: 128, parts: 256 };

/** Into how many parts to cut a deep sum with few results. It divides `units`, the slices that the sum consists of. */
export function partsOfSum(units: number, depth: number, results: number, { gpu }: Target): number {
  const wanted = gpu
    ? Math.min(depth / ON_GPU.partDepth, (gpu.threads * ON_GPU.sumsPerThread) / results, ON_GPU.parts)
    : Math.min(depth / PART_DEPTH, PARTIAL_SUMS / results);
  let parts = Math.max(1, Math.floor(Math.min(units, wanted)));
  while (units % parts !== 0) parts--;
  return parts;
}

/** A copy of the right matrix pays for itself where this many rows pass over it. */
const LEAST_ROWS_TO_PACK = 128;

/**
 * The right matrix is read in panels of this many columns, each in one piece. Whole rows that lie a power of two apart
 * would share a few lines of the cache.
 */
function panelWidth(rows: number, columns: number, copiedAnyway: boolean, { panel }: Target): number {
  return panel && columns % panel === 0 && (copiedAnyway || rows >= LEAST_ROWS_TO_PACK) ? panel : columns;
}

function dimensions({ a, b }: Record<string, Spec>, { transposeA, transposeB }: Attrs) {
  const lastTwo = ({ shape }: Spec, swapped: unknown): number[] =>
    swapped ? shape.slice(-2).reverse() : shape.slice(-2);
  const [[rows, depth], [otherDepth, columns]] = [lastTwo(a, transposeA), lastTwo(b, transposeB)];
  if (depth !== otherDepth) {
    throw new Error(
      `matMul cannot multiply the shapes [${a.shape.join(', ')}] and [${b.shape.join(', ')}]: ` +
        `the inner sizes ${depth} and ${otherDepth} differ.`,
    );
  }
  return { batch: a.shape.slice(0, -2), rows, depth, columns };
}

export const MATMUL_OPS: Record<string, Op> = {
  BatchMatMul: {
    infer(inputs, attrs) {
      const { batch, rows, columns } = dimensions(inputs, attrs);
      return { dtype: inputs.a.dtype, shape: [...batch, rows, columns] };
    },
    lower({ a, b }, { attrs, shape, dtype }, target) {
      if (dtype !== 'float32') return undefined;
      const { batch, rows, depth, columns } = dimensions({ a, b }, attrs);
      const parts = partsOfSum(depth, depth, sizeOf(shape), target);
      const [rowStride, depthStride] = attrs.transposeA ? [1, rows] : [depth, 1];
      const width = panelWidth(rows, columns, attrs.transposeB === true, target);
      const panels = [sizeOf(batch), columns / width];
      // The lanes run along the columns, which must be neighbours.
      const right = attrs.transposeB
        ? transposed(reshaped(b, [...panels, width, depth]), [0, 1, 3, 2])
        : transposed(reshaped(b, [panels[0], depth, panels[1], width]), [0, 2, 1, 3]);
      const partial = contracted([parts, ...shape], a, right, {
        outer: parts * sizeOf(batch),
        rows,
        columns,
        depth: depth / parts,
        unroll: target.unroll,
        leftAlong: attrs.transposeA ? 'rows' : 'depth',
        stretches(k, outer, visit) {
          const [part, matrix] = unravel(outer, [parts, sizeOf(batch)]);
          const leftMatrix = matrix.mul(rows * depth);
          visit({
            grid: [depth / parts],
            factors([step]) {
              const inner = part.mul(depth / parts).add(step);
              return [
                (row) => leftMatrix.add(row.mul(rowStride)).add(inner.mul(depthStride)),
                (column) => {
                  const [panel, within] = unravel(column, [panels[1], width]);
                  return ravel(k, [matrix, panel, inner, within], [...panels, depth, width]);
                },
              ];
            },
          });
        },
      });
      return reshaped(summed(partial, [0]), shape);
    },
  },
};
