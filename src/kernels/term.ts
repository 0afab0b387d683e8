// What ops are lowered to. A term is a flat array, described by how to compute one element of it, so that fusing two
// ops is no more than calling one description from the other.
import { sizeOf, type DType, type Node, type OpRule, type Spec } from '../graph/node.ts';
import type { Builder } from './language/builder.ts';
import type { Kernel } from './language/ir.ts';
import type { Value } from './language/value.ts';

/** How a term reads an input: at its own index, each element about once, or elements many times over. */
export type Access = 'same' | 'once' | 'many';

export type Read = (index: Value) => Value;

interface Base {
  size: number;
  dtype: DType;
  /** Whether float16 holds every element exactly. Where such a term needs memory, it takes two bytes an element. */
  half?: boolean;
  inputs: { term: Term; access: Access }[];
  /** The op that it was lowered from. */
  node?: Node;
}

export interface MapTerm extends Base {
  kind: 'map';
  /** A `view` only moves elements, and is repeated freely. A `loop` is never inlined into its reader. */
  cost: 'view' | 'arithmetic' | 'loop';
  /** About how many operations one element takes. */
  work: number;
  /** Whether `work` is the exact number of products that are summed. */
  products?: boolean;
  /** Whether `at` uses the lanes itself, and so takes one index at a time. */
  scalar?: boolean;
  at(k: Builder, index: Value, reads: Read[]): Value;
}

/** Products that follow each other in a sum: one for each place in a grid, the last axis innermost. */
interface Stretch {
  grid: number[];
  /** Where a row's factor and a column's factor lie. */
  factors(place: Value[]): [left: Read, right: Read];
}

/** `outer` matrices of `rows` × `columns`, each element a sum of about `depth` products of the two inputs. */
export interface Contraction extends Base {
  kind: 'contraction';
  outer: number;
  rows: number;
  columns: number;
  depth: number;
  /** Along which the left factors are neighbours in memory. The right ones are so along the columns. */
  leftAlong: 'depth' | 'rows';
  /** Visits the stretches of a sum in order. The loops and branches around them depend on `outer` alone. */
  stretches(k: Builder, outer: Value, visit: (stretch: Stretch) => void): void;
  /** Loops over the products of all stretches, one at a time. */
  walk(k: Builder, outer: Value, visit: (left: Read, right: Read) => void): void;
  /** The index of a result. */
  place(outer: Value, row: Value, column: Value): Value;
}

/** Whole kernels, which fuse with nothing. They run one after another, and each has `buffers` as its buffers. */
export interface Launch {
  passes: Kernel[];
  /** The inputs, and the `launched` terms that it writes. */
  buffers: Term[];
}

export type Term =
  | MapTerm
  | Contraction
  /** A feed, a variable or a constant. */
  | (Base & { kind: 'stored'; node: Node })
  /** A run of neighbours in its one input, which shares that input's memory. */
  | (Base & { kind: 'window'; offset: number })
  /** An output or a workspace of a launch. */
  | (Base & { kind: 'launched'; launch: Launch })
  /** An op that the stock backend runs. */
  | (Base & { kind: 'fallback'; node: Node });

export interface Tensor extends Spec {
  term: Term;
  /** The smaller tensor of which this is a broadcast. */
  repeats?: Tensor;
}

/** What lowering knows of the device. It decides the order of sums, so it must not depend on timing. */
export interface Target {
  /** The vectors that a contraction may keep as running sums. */
  accumulators: number;
  /** What the load of a vector costs, where that of a scalar costs 1. */
  vectorLoadCost: number;
  /** How often the body of a contraction's inner loop is written out. */
  unroll: number;
  /** The columns of a matmul's right factor that are packed together, for the sake of a cache. */
  panel?: number;
  /** A smaller map takes one element at a time, and so compiles in a quarter of the time. */
  vectorsFrom?: number;
  /** Set where a load costs as much as several products, and four threads can pass each other values for less. */
  quads?: boolean;
  /** Set for a hardware GPU: about how many threads keep it busy, and whether it has subgroup operations. */
  gpu?: { threads: number; subgroups: boolean };
}

/** All that Lockstep knows of an op. */
export interface Op extends OpRule {
  /** Gives the node's result, or all of the op's results at once, or `undefined` for a case that is left to the fallback. */
  lower(inputs: Record<string, Tensor>, node: Node, target: Target): Tensor | Tensor[] | undefined;
  /** The kernels of each tiling among which the device's timing is to choose, for an op that brings its own. */
  variants?(node: Node): Kernel[][];
}

export const SCALAR_OF = { float32: 'f32', int32: 'i32', bool: 'bool' } as const;

export const wordsIn = ({ size, half }: Pick<Term, 'size' | 'half'>): number => (half ? Math.ceil(size / 2) : size);

export const reshaped = ({ term, dtype }: Tensor, shape: number[]): Tensor => ({ term, dtype, shape });

export function mapped(
  { shape, dtype }: Spec,
  inputs: [Tensor, Access][],
  at: MapTerm['at'],
  traits: Partial<Pick<MapTerm, 'cost' | 'work' | 'products' | 'scalar' | 'half'>> = {},
): Tensor {
  const edges = inputs.map(([{ term }, access]) => ({ term, access }));
  const size = sizeOf(shape);
  return {
    shape,
    dtype,
    term: { kind: 'map', size, dtype, inputs: edges, at, cost: 'arithmetic', work: 1, ...traits },
  };
}

export const filled = (spec: Spec, value: number): Tensor =>
  mapped(spec, [], (k) => k.constant(SCALAR_OF[spec.dtype], value), { cost: 'view' });

/** The copy takes a word for each element, as all that leaves the plan must. */
export const copied = (tensor: Tensor): Tensor => mapped(tensor, [[tensor, 'same']], (_, index, [read]) => read(index));

export function contracted(
  shape: number[],
  left: Tensor,
  right: Tensor,
  how: Pick<Contraction, 'outer' | 'rows' | 'columns' | 'depth' | 'stretches'> &
    Partial<Pick<Contraction, 'place' | 'leftAlong'> & Pick<Target, 'unroll'>>,
): Tensor {
  const dtype = 'float32';
  if (left.term.size === 0 || right.term.size === 0) return filled({ shape, dtype }, 0);
  const inputs = [left, right].map(({ term }) => ({ term, access: 'many' as const }));
  const place: Contraction['place'] = (outer, row, column) => outer.mul(how.rows).add(row).mul(how.columns).add(column);
  const walk: Contraction['walk'] = (k, outer, visit) =>
    how.stretches(k, outer, ({ grid, factors }) => k.loops(grid, how.unroll ?? 1, (at) => visit(...factors(at))));
  const size = sizeOf(shape);
  return { shape, dtype, term: { kind: 'contraction', size, dtype, inputs, place, walk, leftAlong: 'depth', ...how } };
}
