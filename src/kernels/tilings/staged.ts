// A contraction whose workgroups copy a chunk of both factors to their own memory, where all their threads use it.
import type { Begin } from '../group-writer.ts';
import { unravel, type Buffer, type Builder } from '../language/builder.ts';
import type { Value } from '../language/value.ts';
import type { Contraction, Launch } from '../term.ts';
import { Block, listOf, THREADS, vectorsIn, type Extent } from './tile.ts';

/** 9 KB of the 16 that WebGPU grants. Less memory lets more workgroups share a core. */
const MOST_WORDS = 2304;

const CHUNKS = [16, 8, 4];

/** Between the steps of the left factors, so that the stores of one row fall into different banks. */
const PADDING = 4;

/** How often the step is written out. */
const UNROLL = 4;

export interface Staging {
  tile: Extent;
  block: Extent;
  chunk: number;
}

/** The threads stand eight by eight, or narrower or flatter where the matrix is. */
export function stagingFor(term: Contraction, tile: Extent): Staging | undefined {
  const needed = { across: vectorsIn(term) / tile.width, down: term.rows / tile.height };
  let across = 8;
  while (across > 1 && across / 2 >= needed.across) across /= 2;
  while (across < Math.min(THREADS, needed.across) && THREADS / across / 2 >= needed.down) across *= 2;
  const block = { height: (THREADS / across) * tile.height, width: across * tile.width };
  const chunk = CHUNKS.find((steps) => steps * (block.height + PADDING + 4 * block.width) <= MOST_WORDS);
  return chunk === undefined ? undefined : { tile, block, chunk };
}

/** Deals the places of a grid out to the threads, neighbours to neighbours. Loads at once, and gives the stores. */
function fetched(k: Builder, grid: number[], to: Buffer, copy: (...place: Value[]) => [index: Value, value: Value]) {
  const count = grid[0] * grid[1];
  return listOf(Math.ceil(count / THREADS), (round) => {
    const slot = k.thread.add(round * THREADS);
    const [index, value] = copy(...unravel(slot.min(count - 1), grid));
    return (): void => k.when(slot.lt(count), () => to.store(index, value));
  });
}

export function staged(term: Contraction, { tile, block, chunk }: Staging, begin: Begin): Launch {
  const results = new Block(term, block, tile, begin);
  const { k } = results;
  const pitch = block.height + PADDING;
  const [lefts, rights] = [k.shared(chunk * pitch), k.shared(chunk * block.width * 4)];
  const leftAt = (step: Value, row: Value): Value => step.mul(pitch).add(row);
  const rightAt = (step: Value, vector: Value): Value => step.mul(block.width).add(vector).mul(4).add(k.lane);

  // Neighbouring threads take neighbouring vectors, so that their loads and their stores coalesce.
  const across = block.width / tile.width;
  const [y, x] = unravel(k.thread, [THREADS / across, across]);
  const rows = listOf(tile.height, (row) => y.mul(tile.height).add(row));
  const vectors = listOf(tile.width, (vector) => x.add(vector * across));

  results.eachChunk(chunk, ({ steps, left, right }) => {
    const copyLeft = (step: Value, row: Value): [Value, Value] => [leftAt(step, row), left(step, row)];
    // The loads are on their way while the slower threads finish the chunk before.
    const stores = [
      ...(term.leftAlong === 'rows'
        ? fetched(k, [steps, block.height], lefts, copyLeft)
        : fetched(k, [block.height, steps], lefts, (row, step) => copyLeft(step, row))),
      ...fetched(k, [steps, block.width], rights, (step, vector) => [rightAt(step, vector), right(step, vector)]),
    ];
    k.add('barrier');
    for (const store of stores) store();
    k.add('barrier');
    k.loops([steps], UNROLL, ([step]) =>
      results.add(
        rows.map((row) => lefts.load(leftAt(step, row))),
        vectors.map((vector) => rights.load(rightAt(step, vector))),
      ),
    );
  });
  return results.finish(rows, vectors);
}
