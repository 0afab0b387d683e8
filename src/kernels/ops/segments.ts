// Sums of rows by their segment, which is the gradient of a gather. A segment's rows are added in their own order.
import { allocateValues, sizeOf } from '../../graph/node.ts';
import type { Builder } from '../language/builder.ts';
import type { Value } from '../language/value.ts';
import { mapped, SCALAR_OF, type Access, type Op, type Tensor } from '../term.ts';

/**
 * With fewer segments or rows than this, each sum looks through all rows. Sorting takes a dispatch for each doubling
 * of the rows, and saves less than that. Both ways add in the same order.
 */
const SORTED_FROM = 128;

const scattered = (...tensors: Tensor[]): [Tensor, Access][] => tensors.map((tensor) => [tensor, 'many']);

/** The first number from `low` that `holds` fails for, or else `high`. They are at most `span` apart. */
function bisect(k: Builder, low: Value, high: Value, span: number, holds: (at: Value) => Value): Value {
  const [first, end] = [k.variable(low), k.variable(high)];
  k.loop(0, Math.ceil(Math.log2(span + 1)), () => {
    const [from, to] = [first.get(), end.get()];
    k.when(from.lt(to), () => {
      const middle = from.add(to).shr(1);
      const passed = holds(middle);
      first.set(passed.select(middle.add(1), from));
      end.set(passed.select(to, middle));
    });
  });
  return first.get();
}

/** One round of a stable merge sort of rows by their ids. Each place finds out by itself which row comes to it. */
function merged(order: Tensor, ids: Tensor, run: number): Tensor {
  const rows = ids.term.size;
  return mapped(
    order,
    scattered(order, ids),
    (k, index, [readOrder, readId]) => {
      const rowAt = (place: Value): Value => readOrder(place.clamp(0, rows - 1)).within(0, rows - 1);
      const left = index.over(2 * run).mul(2 * run);
      const [right, end] = [run, 2 * run].map((length) => left.add(length).min(rows));
      // When the merge is at `index` and the left run is at `place`, the right run is here.
      const opposite = (place: Value): Value => right.add(index).sub(place);
      const inOrder = (a: Value, b: Value): Value => readId(rowAt(a)).le(readId(rowAt(b)));
      const place = bisect(k, opposite(end).max(left), index.min(right), run, (at) => inOrder(at, opposite(at).sub(1)));
      const other = opposite(place);
      const fromLeft = place.lt(right).and(other.lt(end).and(inOrder(place, other).not()).not());
      return rowAt(fromLeft.select(place, other));
    },
    { cost: 'loop', work: 16 * Math.log2(2 * run), scalar: true },
  );
}

/** The rows in the order of their ids, and the place among them where each segment starts and the last one ends. */
function sorted(ids: Tensor, segments: number): { order: Tensor; starts: Tensor } {
  const rows = ids.term.size;
  let order = mapped({ shape: [rows], dtype: 'int32' }, [], (_, index) => index, { cost: 'view' });
  for (let run = 1; run < rows; run *= 2) order = merged(order, ids, run);
  const starts = mapped(
    { shape: [segments + 1], dtype: 'int32' },
    scattered(order, ids),
    (k, segment, [readOrder, readId]) =>
      bisect(k, k.index(0), k.index(rows), rows, (at) => readId(readOrder(at)).lt(segment)),
    { cost: 'loop', work: 8 * Math.log2(rows), scalar: true },
  );
  return { order, starts };
}

export const SEGMENT_OPS: Record<string, Op> = {
  // A row whose id names no segment is dropped.
  UnsortedSegmentSum: {
    infer: ({ x }, { numSegments }) => ({ dtype: x.dtype, shape: [numSegments as number, ...x.shape.slice(1)] }),
    // The stock kernel goes over all of `x` once for each segment.
    plain({ x, segmentIds }, { shape, dtype }) {
      const width = sizeOf(shape.slice(1));
      const sums = new Float64Array(sizeOf(shape));
      segmentIds.forEach((id, row) => {
        if (id < 0 || id >= shape[0]) return;
        for (let column = 0; column < width; column++) sums[id * width + column] += x[row * width + column];
      });
      const values = allocateValues(dtype, sums.length);
      values.set(sums);
      return values;
    },
    lower({ x, segmentIds }, node) {
      const [rows, segments, width] = [x.shape[0], node.shape[0], sizeOf(x.shape.slice(1))];
      const sum = (k: Builder, index: Value, from: Value, to: Value, addend: (at: Value) => Value): Value => {
        const total = k.variable(k.constant(SCALAR_OF[x.dtype], 0), index.lanes);
        k.loop(from, to, (at) => total.set(total.get().add(addend(at))));
        return total.get();
      };
      if (Math.min(rows, segments) < SORTED_FROM) {
        return mapped(
          node,
          scattered(x, segmentIds),
          (k, index, [read, readId]) =>
            sum(k, index, k.index(0), k.index(rows), (row) =>
              readId(row)
                .eq(index.over(width))
                .select(read(row.mul(width).add(index.modulo(width))), 0),
            ),
          { cost: 'loop', work: rows },
        );
      }
      const { order, starts } = sorted(segmentIds, segments);
      return mapped(
        node,
        scattered(x, order, starts),
        (k, index, [read, readOrder, readStart]) => {
          const [from, to] = [0, 1].map((next) => readStart(index.over(width).add(next)).within(0, rows));
          return sum(k, index, from, to, (at) => read(readOrder(at).mul(width).add(index.modulo(width))));
        },
        // The lanes of a vector must lie in one segment.
        { cost: 'loop', work: 4 + rows / segments, scalar: width % 4 !== 0 },
      );
    },
  },
};
