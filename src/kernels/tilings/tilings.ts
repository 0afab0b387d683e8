// The ways to write a contraction as a kernel. All add an element's products in the same order.
import { sizeOf } from '../../graph/node.ts';
import type { Begin } from '../group-writer.ts';
import type { Contraction, Launch, Target } from '../term.ts';
import { inQuads, suitsQuads } from './quads.ts';
import { inRegisters } from './registers.ts';
import { staged, stagingFor } from './staged.ts';
import { blockOf, inSubgroups, type Sharing } from './subgroups.ts';
import { excessOf, gridOf, THREADS, vectorsIn, type Extent } from './tile.ts';

export interface Tiling {
  name: string;
  generate(begin: Begin): Launch;
}

/** Largest first. A large tile loads the least for each product, and a small one makes the most threads. */
const STAGED_TILES: Extent[] = [
  { height: 8, width: 2 },
  { height: 8, width: 1 },
  { height: 4, width: 1 },
  { height: 2, width: 1 },
];

/** The most sums that a tiling may compute for each that is wanted: to be timed, and to be taken untimed. */
const MOST_EXCESS = { timed: 3, untimed: 1.5 };

/** A shallower sum gains less from staging than the barriers cost. */
const LEAST_STAGED_DEPTH = 16;

const spelled = ({ height, width }: Extent): string => `${height}×${4 * width}`;

function inRegistersOf(term: Contraction, target: Target, accumulators: number): Tiling {
  return {
    name: `registers ${4 * accumulators}`,
    generate: (begin) => inRegisters(term, { ...target, accumulators }, begin),
  };
}

function stagedTilings(term: Contraction): (Tiling & { block: Extent })[] {
  return STAGED_TILES.flatMap((tile) => stagingFor(term, tile) ?? []).map((staging) => ({
    name: `staged ${spelled(staging.tile)}`,
    block: staging.block,
    generate: (begin) => staged(term, staging, begin),
  }));
}

function subgroupTilings(term: Contraction): (Tiling & { block: Extent })[] {
  const sharings: Sharing[] = [
    { side: 'left', tile: { height: Math.min(8, term.rows), width: 1 } },
    { side: 'right', tile: { height: 2, width: Math.min(4, vectorsIn(term)) } },
  ];
  return sharings.map((sharing) => ({
    name: `subgroups ${sharing.side}`,
    block: blockOf(sharing),
    generate: (begin) => inSubgroups(term, sharing, begin),
  }));
}

/** Those that suit the shapes and the target. The first runs until timing finds a better one. */
export function tilingsOf(term: Contraction, target: Target): Tiling[] {
  const { gpu, accumulators } = target;
  const plain = inRegistersOf(term, target, accumulators);
  if (target.quads && suitsQuads(term)) return [{ name: 'quads', generate: (begin) => inQuads(term, begin) }];
  if (!gpu) return [plain];
  const registers = [plain, ...[2, 4].map((times) => inRegistersOf(term, target, times * accumulators))];
  if (term.columns < 4) return registers.slice(0, 2);

  const within = (most: number) => (each: { block: Extent }) => excessOf(term, each.block) <= most;
  const stagings = stagedTilings(term);
  const snug = term.depth < LEAST_STAGED_DEPTH ? [] : stagings.filter(within(MOST_EXCESS.untimed));
  // Half of the threads with a tile twice as large load less in all.
  const first =
    snug.find(({ block }) => 2 * THREADS * sizeOf(gridOf(term, block)) >= gpu.threads) ?? snug.at(-1) ?? plain;
  const shared = [...stagings, ...(gpu.subgroups ? subgroupTilings(term) : [])].filter(within(MOST_EXCESS.timed));
  return [...new Set([first, ...shared, ...registers])];
}

/** An op may be lowered to several contractions, and its variant may be one that only some of them have. */
export function generateContraction(term: Contraction, target: Target, begin: Begin): Launch {
  const tilings = tilingsOf(term, target);
  return (tilings[term.node?.variant ?? 0] ?? tilings[0]).generate(begin);
}
