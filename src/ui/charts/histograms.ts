// Histograms by step, brought onto one axis.
import type { Histogram } from '../../worker/protocol.ts';

const MOST_COLUMNS = 64;
export const ROWS = 32;
/** The axis reaches at most this many times as far as the median histogram does. */
const MOST_REACH = 8;

export const isDrawable = (histogram?: Histogram): histogram is Histogram =>
  histogram !== undefined &&
  Number.isFinite(histogram.max - histogram.min) &&
  histogram.max >= histogram.min &&
  histogram.counts.some((count) => count > 0);

/** The values that an axis takes in. A few histograms that have blown up do not flatten the rest. */
export function reachOf(histograms: Histogram[]): [number, number] {
  const sizes = histograms.map(({ min, max }) => Math.max(-min, max)).filter((size) => size > 0);
  const limit = MOST_REACH * (sizes.sort((a, b) => a - b)[sizes.length >> 1] ?? 0);
  const low = histograms.reduce((least, { min }) => Math.min(least, min), Infinity);
  const high = histograms.reduce((most, { max }) => Math.max(most, max), -Infinity);
  return [Math.max(low, -limit), Math.min(high, limit)];
}

/** The share of the values in each of `ROWS` equal bins from `low` to `high`. The outermost take what lies beyond. */
export function rebinned({ min, max, counts }: Histogram, low: number, high: number): number[] {
  const total = counts.reduce((sum, count) => sum + count, 0);
  const shares = new Array<number>(ROWS).fill(0);
  const placeOf = (bin: number): number => (ROWS * (min + ((max - min) * bin) / counts.length - low)) / (high - low);
  const rowOf = (place: number): number => Math.max(0, Math.min(ROWS - 1, Math.floor(place)));
  for (const [bin, count] of counts.entries()) {
    const [from, to] = [placeOf(bin), placeOf(bin + 1)];
    const [first, last] = [rowOf(from), rowOf(to)];
    for (let row = first; row <= last; row++) {
      const part = first === last ? 1 : ((row === last ? to : row + 1) - (row === first ? from : row)) / (to - from);
      shares[row] += (part * count) / total;
    }
  }
  return shares;
}

/** The newest of each stretch of steps, since more columns than this cannot be told apart. */
export function thinned<Each extends { step: number }>(all: Each[]): Each[] {
  const width = ((all.at(-1)?.step ?? 0) - (all.at(0)?.step ?? 0)) / MOST_COLUMNS;
  return [...new Map(all.map((each) => [Math.ceil(each.step / width), each])).values()];
}
