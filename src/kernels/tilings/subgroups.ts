// A contraction whose threads hand each other factors through their subgroup, with no barrier and no shared memory.
// WebGPU says neither how large a subgroup is, beyond 4, nor which threads form one. So all threads of a workgroup need
// the same factors of one side, and the first four threads of each subgroup load those of four steps for the rest.
import type { Begin } from '../group-writer.ts';
import type { Value } from '../language/value.ts';
import type { Contraction, Launch } from '../term.ts';
import { Block, listOf, THREADS, type Extent } from './tile.ts';

const LOADERS = 4;

export interface Sharing {
  tile: Extent;
  /** The factors that the threads have in common. */
  side: 'left' | 'right';
}

export const blockOf = ({ tile: { height, width }, side }: Sharing): Extent =>
  side === 'left' ? { height, width: THREADS * width } : { height: THREADS * height, width };

export function inSubgroups(term: Contraction, sharing: Sharing, begin: Begin): Launch {
  const { tile, side } = sharing;
  const results = new Block(term, blockOf(sharing), tile, begin);
  const { k } = results;
  const places = (count: number, common: boolean): Value[] =>
    listOf(count, (index) => (common ? k.index(index) : k.thread.add(index * THREADS)));
  const [rows, vectors] = [places(tile.height, side === 'left'), places(tile.width, side === 'right')];

  // A thread that is no loader loads what the first one does, which costs nothing more.
  const ownStep = listOf(LOADERS - 1, (index) => index + 1)
    .reduce((step, place) => k.shuffle(k.thread, place).eq(k.thread).select(place, step), k.index(0))
    .within(0, LOADERS - 1);

  results.eachChunk(LOADERS, ({ steps, left, right }) => {
    const loaded = side === 'left' ? rows.map((row) => left(ownStep, row)) : vectors.map((at) => right(ownStep, at));
    for (let step = 0; step < steps; step++) {
      const common = loaded.map((factor) => k.shuffle(factor, step));
      results.add(
        side === 'left' ? common : rows.map((row) => left(step, row)),
        side === 'right' ? common : vectors.map((vector) => right(step, vector)),
      );
    }
  });
  return results.finish(rows, vectors);
}
