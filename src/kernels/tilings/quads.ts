// A contraction for the software adapter, where a load costs about five products. Four threads have the same columns
// and rows of their own. Each loads a quarter of the columns' factors, and gets the rest from the others.
import { sizeOf } from '../../graph/node.ts';
import type { Begin } from '../group-writer.ts';
import { unravel, type Builder } from '../language/builder.ts';
import type { Value } from '../language/value.ts';
import type { Contraction, Launch } from '../term.ts';
import { listOf, vectorAt } from './tile.ts';

const QUAD = 4;

/** A thread's rows. Eight would be 7% faster, and take a third longer to compile. */
const HEIGHT = 4;

/** A sum is stored once for this many products. */
const MOST_STEPS = 5;

/** Narrower or lower matrices would leave most of a quad's block empty. */
export const suitsQuads = ({ rows, columns }: Contraction): boolean => rows >= 2 * QUAD && columns > 2 * QUAD;

/** Visits the places of a grid in order, a few at a time. */
function eachFew(k: Builder, grid: number[], visit: (places: Value[][]) => void): void {
  const axis = Math.max(
    0,
    grid.findLastIndex((length) => length > 1),
  );
  const length = grid[axis];
  const fitting = listOf(MOST_STEPS, (less) => MOST_STEPS - less).find((steps) => length % steps === 0)!;
  const steps = fitting > 1 ? fitting : Math.min(length, MOST_STEPS);
  const zeros = grid.slice(axis + 1).map(() => k.index(0));
  k.loops(grid.slice(0, axis), 1, (outer) => {
    const few = (first: Value, count: number): void =>
      visit(listOf(count, (step) => [...outer, first.add(step), ...zeros]));
    k.loop(0, Math.floor(length / steps), (round) => few(round.mul(steps), steps));
    if (length % steps > 0) few(k.index(length - (length % steps)), length % steps);
  });
}

/** As in `inRegisters`, a tile that would stick out moves back inside. */
export function inQuads(term: Contraction, begin: Begin): Launch {
  const blocks = Math.ceil(term.rows / (QUAD * HEIGHT));
  const height = Math.ceil(term.rows / (QUAD * blocks));
  const grid = [term.outer, blocks, Math.ceil(term.columns / (4 * QUAD))];
  const writer = begin(sizeOf(grid), QUAD);
  const { k } = writer;
  const [left, right] = term.inputs.map((input) => writer.buffer(input.term));
  const [outer, down, across] = unravel(k.item, grid);

  const firstRow = down
    .mul(QUAD)
    .add(k.thread)
    .mul(height)
    .min(term.rows - height);
  const rows = listOf(height, (row) => firstRow.add(row));
  const threads = k.inQuad(k.thread);
  const columnsOf = (thread: Value): Value => vectorAt(k, term, across.mul(QUAD).add(thread.within(0, QUAD - 1)));

  const sums = rows.map(() => threads.map(() => k.variable(k.constant('f32', 0), 4)));
  term.stretches(k, outer, ({ grid: places, factors }) =>
    eachFew(k, places, (few) => {
      const reads = few.map(factors);
      const rights = reads.map(([, at]) => k.inQuad(right.load(at(columnsOf(k.thread)))));
      for (const [r, row] of rows.entries()) {
        const lefts = reads.map(([at]) => left.load(at(row)));
        for (const [c, sum] of sums[r].entries())
          sum.set(lefts.reduce((total, factor, step) => factor.fma(rights[step][c], total), sum.get()));
      }
    }),
  );
  // The rows are written in a loop, for loads and stores are what takes the time to compile.
  const totals = threads.map((_, c) => sums.map((row) => row[c].get()));
  k.loop(0, height, (row) => {
    for (const [c, thread] of threads.entries()) {
      const total = totals[c].reduce((earlier, each, r) => row.eq(r).select(each, earlier));
      writer.write(term.place(outer, firstRow.add(row), columnsOf(thread)), new Map([[term, total]]));
    }
  });
  return writer.finish();
}
