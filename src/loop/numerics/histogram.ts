import type { Histogram } from './reports.ts';

const BINS = 32;

/** There is none where no value is finite. Where all are equal, they are in the first bin. */
export function histogramOf(values: ArrayLike<number>): Histogram | undefined {
  let [min, max] = [Infinity, -Infinity];
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) continue;
    min = Math.min(min, values[at]);
    max = Math.max(max, values[at]);
  }
  if (min > max) return undefined;
  const counts = new Array<number>(BINS).fill(0);
  const width = (max - min) / BINS || 1;
  for (let at = 0; at < values.length; at++) {
    if (Number.isFinite(values[at])) counts[Math.min(BINS - 1, Math.floor((values[at] - min) / width))]++;
  }
  return { min, max, counts };
}
