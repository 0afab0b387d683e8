// What the tilings of a workgroup share: a thread's tile of sums, and the cutting of a stretch into chunks.
import { sizeOf } from '../../graph/node.ts';
import type { Begin, GroupWriter } from '../group-writer.ts';
import { unravel, type Buffer, type Builder, type Variable } from '../language/builder.ts';
import type { Operand, Value } from '../language/value.ts';
import type { Contraction, Launch } from '../term.ts';

export const THREADS = 64;

/** Rows by vectors of four columns. */
export interface Extent {
  height: number;
  width: number;
}

export const listOf = <T>(length: number, make: (index: number) => T): T[] =>
  Array.from({ length }, (_, index) => make(index));

export const vectorsIn = ({ columns }: Contraction): number => Math.ceil(columns / 4);

/** The columns of a vector. One that would stick out moves back inside. It counts in pairs where it can, as halves fill words so. */
export function vectorAt(k: Builder, { columns }: Contraction, vector: Value): Value {
  const unit = [4, 2, 1].find((each) => columns % each === 0)!;
  const first = vector.mul(4 / unit).min((columns - 4) / unit);
  return first.mul(unit).add(k.lane);
}

/** The workgroups of a launch in which each computes one `block`. */
export const gridOf = (term: Contraction, block: Extent): number[] => [
  term.outer,
  Math.ceil(term.rows / block.height),
  Math.ceil(vectorsIn(term) / block.width),
];

/** The sums that such a launch computes for each that is wanted. */
export const excessOf = (term: Contraction, block: Extent): number =>
  (sizeOf(gridOf(term, block)) * block.height * block.width) / (term.outer * term.rows * vectorsIn(term));

/** Some steps of a stretch. A row, a vector or a step beyond its end gives the factors of the last one. */
export interface Chunk {
  steps: number;
  left(step: Operand, row: Value): Value;
  right(step: Operand, vector: Value): Value;
}

/** One workgroup's block of the results, and one thread's sums in it. Rows and vectors count from the block's corner. */
export class Block {
  readonly k: Builder;
  private readonly term: Contraction;
  private readonly writer: GroupWriter;
  private readonly inputs: Buffer[];
  private readonly outer: Value;
  private readonly corner: { row: Value; vector: Value };
  private readonly sums: Variable[][];

  constructor(term: Contraction, block: Extent, tile: Extent, begin: Begin) {
    const grid = gridOf(term, block);
    this.term = term;
    this.writer = begin(sizeOf(grid), THREADS);
    this.k = this.writer.k;
    this.inputs = term.inputs.map((input) => this.writer.buffer(input.term));
    const [outer, down, across] = unravel(this.k.item, grid);
    this.outer = outer;
    this.corner = { row: down.mul(block.height), vector: across.mul(block.width) };
    this.sums = listOf(tile.height, () => listOf(tile.width, () => this.k.variable(this.k.constant('f32', 0), 4)));
  }

  /** The last chunk of a stretch may be short. It is not filled up with zeros, for adding one can change a -0. */
  eachChunk(most: number, visit: (chunk: Chunk) => void): void {
    const { k, term, corner } = this;
    const [left, right] = this.inputs;
    term.stretches(k, this.outer, ({ grid, factors }) => {
      const chunk = (first: Value, steps: number): void => {
        const at = (step: Operand) => factors(unravel(first.add(k.index(step).min(steps - 1)), grid));
        visit({
          steps,
          left: (step, row) => left.load(at(step)[0](corner.row.add(row).min(term.rows - 1))),
          right: (step, vector) => right.load(at(step)[1](this.columnsOf(vector))),
        });
      };
      const [whole, rest] = [Math.floor(sizeOf(grid) / most), sizeOf(grid) % most];
      k.loop(0, whole, (round) => chunk(round.mul(most), most));
      if (rest > 0) chunk(k.index(whole * most), rest);
    });
  }

  /** Adds one product to each sum, by the operation that `inRegisters` uses. */
  add(lefts: Value[], rights: Value[]): void {
    for (const [r, sums] of this.sums.entries())
      for (const [v, sum] of sums.entries()) sum.set(lefts[r].fma(rights[v], sum.get()));
  }

  /** Writes the sums that lie inside the matrix. */
  finish(rows: Value[], vectors: Value[]): Launch {
    const { k, term, corner, writer } = this;
    for (const [r, offset] of rows.entries()) {
      const row = corner.row.add(offset);
      for (const [v, vector] of vectors.entries()) {
        k.when(row.lt(term.rows).and(corner.vector.add(vector).lt(vectorsIn(term))), () => {
          const index = term.place(this.outer, row.within(0, term.rows - 1), this.columnsOf(vector));
          writer.write(index, new Map([[term, this.sums[r][v].get()]]));
        });
      }
    }
    return writer.finish();
  }

  private columnsOf(vector: Value): Value {
    return vectorAt(this.k, this.term, this.corner.vector.add(vector));
  }
}
