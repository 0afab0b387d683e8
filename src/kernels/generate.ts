// Writes a group of terms as one kernel.
import type { Group } from './fuse.ts';
import { Builder, unravel, type Buffer } from './language/builder.ts';
import type { Value } from './language/value.ts';
import { SCALAR_OF, type Contraction, type Launch, type MapTerm, type Target, type Term } from './term.ts';

class GroupWriter {
  readonly k: Builder;
  private readonly buffers = new Map<Term, Buffer>();
  private readonly members: Term[];
  private readonly inlined: Set<Term>;
  private readonly stored: Set<Term>;

  constructor(items: number, { members }: Group, inlined: Set<Term>, stored: Set<Term>) {
    this.k = new Builder(items);
    this.members = members;
    this.inlined = inlined;
    this.stored = stored;
  }

  buffer(term: Term): Buffer {
    if (!this.buffers.has(term)) this.buffers.set(term, this.k.buffer(term.half ? 'f16' : SCALAR_OF[term.dtype]));
    return this.buffers.get(term)!;
  }

  /** Computes the members at `index`, but for those in `known`. Every load comes before the first store. */
  write(index: Value, known = new Map<Term, Value>()): void {
    const compute = (term: MapTerm, at: Value): Value => {
      // An op may read one input twice, as x * x does.
      const recent = new Map<Term, [Value, Value]>();
      const reads = term.inputs.map(({ term: input }) => (where: Value): Value => {
        if (!this.inlined.has(input)) return known.get(input) ?? this.buffer(input).load(where);
        if (recent.get(input)?.[0] !== where) recent.set(input, [where, compute(input as MapTerm, where)]);
        return recent.get(input)![1];
      });
      return term.at(this.k, at, reads);
    };
    for (const member of this.members) if (member.kind === 'map') known.set(member, compute(member, index));
    for (const member of this.members)
      if (this.stored.has(member)) this.buffer(member).store(index, known.get(member)!);
  }

  finish(): Launch {
    return { passes: [this.k.finish()], buffers: [...this.buffers.keys()] };
  }
}

type Begin = (items: number) => GroupWriter;

/** A work item takes four neighbours. Each of the up to three elements that remain is an item of its own. */
function generateMap({ members }: Group, begin: Begin): Launch {
  const { size } = members[0];
  const vectors = members.some((member) => member.kind === 'map' && member.scalar) ? 0 : Math.floor(size / 4);
  const writer = begin(size - 3 * vectors);
  const { k } = writer;
  k.when(k.item.lt(vectors), () =>
    writer.write(
      k.item
        .within(0, vectors - 1)
        .mul(4)
        .add(k.lane),
    ),
  );
  k.when(k.item.ge(vectors), () => writer.write(k.item.add(3 * vectors).within(4 * vectors, size - 1)));
  return writer.finish();
}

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
function generateContraction(term: Contraction, target: Target, begin: Begin): Launch {
  const lanes = term.columns >= 4 ? 4 : 1;
  const { height, width } = chooseTile(term, lanes, target);
  const grid = [term.outer, Math.ceil(term.rows / height), Math.ceil(term.columns / (lanes * width))];
  const writer = begin(grid[0] * grid[1] * grid[2]);
  const { k } = writer;
  const [left, right] = term.inputs.map((input) => writer.buffer(input.term));
  const [outer, tileRow, tileColumn] = unravel(k.item, grid);

  const firstRow = tileRow.mul(height).min(term.rows - height);
  const rows = Array.from({ length: height }, (_, row) => firstRow.add(row));
  // Counted in pairs where it can be, so that the builder sees which stores of halves fill whole words.
  const unit = lanes === 4 && term.columns % 2 === 0 ? 2 : 1;
  const columns = Array.from({ length: width }, (_, vector) => {
    const first = tileColumn
      .mul(width)
      .add(vector)
      .mul(lanes / unit)
      .min((term.columns - lanes) / unit)
      .mul(unit);
    return lanes === 4 ? first.add(k.lane) : first;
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

export function generate(group: Group, inlined: Set<Term>, stored: Set<Term>, target: Target): Launch {
  const begin: Begin = (items) => new GroupWriter(items, group, inlined, stored);
  const [leader] = group.members;
  return leader.kind === 'contraction' ? generateContraction(leader, target, begin) : generateMap(group, begin);
}
