// A contraction whose work items share nothing.
import type { Begin } from '../group-writer.ts';
import { unravel } from '../language/builder.ts';
import type { Contraction, Launch, Target } from '../term.ts';
import { listOf, vectorAt } from './tile.ts';

/** The tile that needs the fewest loads and multiplications for the whole matrix. No tile changes a sum's order. */
function chooseTile({ rows, columns }: Contraction, lanes: number, target: Target): { height: number; width: number } {
  let best = { height: 1, width: 1, cost: Infinity };
  for (let width = 1; width <= Math.min(4, Math.ceil(columns / lanes)); width++) {
    for (let height = 1; height <= Math.min(8, rows, target.accumulators / width); height++) {
      const tiles = Math.ceil(rows / height) * Math.ceil(columns / (lanes * width));
      // A tile that does not divide the rows must work out each row's address by itself.
      const rowCost = rows % height === 0 ? 1 : 1.5;
      const cost = tiles * (height * width + height * rowCost + width * target.vectorLoadCost);
      if (cost < best.cost) best = { height, width, cost };
    }
  }
  return best;
}

/**
 * A work item keeps one tile of sums in registers. A tile that would stick out moves back inside, and so computes
 * some results a second time, to the same bits.
 */
export function inRegisters(term: Contraction, target: Target, begin: Begin): Launch {
  const lanes = term.columns >= 4 ? 4 : 1;
  const { height, width } = chooseTile(term, lanes, target);
  const grid = [term.outer, Math.ceil(term.rows / height), Math.ceil(term.columns / (lanes * width))];
  const writer = begin(grid[0] * grid[1] * grid[2]);
  const { k } = writer;
  const [left, right] = term.inputs.map((input) => writer.buffer(input.term));
  const [outer, tileRow, tileColumn] = unravel(k.item, grid);

  const firstRow = tileRow.mul(height).min(term.rows - height);
  const rows = listOf(height, (row) => firstRow.add(row));
  const columns = listOf(width, (vector) => {
    const at = tileColumn.mul(width).add(vector);
    return lanes === 4 ? vectorAt(k, term, at) : at.min(term.columns - 1);
  });

  const sums = rows.map(() => columns.map(() => k.variable(k.constant('f32', 0), lanes)));
  term.walk(k, outer, (leftIndex, rightIndex) => {
    const factors = columns.map((column) => right.load(rightIndex(column)));
    for (const [r, row] of rows.entries()) {
      const factor = left.load(leftIndex(row));
      for (const [c, sum] of sums[r].entries()) sum.set(factor.fma(factors[c], sum.get()));
    }
  });
  for (const [r, row] of rows.entries()) {
    for (const [c, column] of columns.entries()) {
      writer.write(term.place(outer, row, column), new Map([[term, sums[r][c].get()]]));
    }
  }
  return writer.finish();
}
