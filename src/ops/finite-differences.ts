// Holds a gradient against the slope of the function itself.
import type { Values } from '../graph/node.ts';

const SAMPLED = 64;

/** The first suits float32's rounding. The second is for a function that bends sharply, or has a kink nearby. */
const STEPS = [2 ** -7, 2 ** -11];

/** Slopes to the left and to the right that differ by this share of the gradient's size mean a kink. */
const KINK = 0.1;

/** Both ends, where a kernel's tiles go wrong, and evenly spread places between. */
const placesIn = ({ length }: Values): number[] =>
  length <= SAMPLED
    ? [...new Array(length).keys()]
    : Array.from({ length: SAMPLED }, (_, place) => Math.round((place * (length - 1)) / (SAMPLED - 1)));

export interface Deviation {
  /** Relative to the largest slope. NaN if the function is finite at no place that was tried. */
  difference: number;
  place: number;
  slope: number;
}

/** `change` gives by how much the function grows when `x` is replaced. */
export async function worstDeviation(
  x: Values,
  gradient: Values,
  change: (moved: Values) => Promise<number>,
  tolerance: number,
): Promise<Deviation> {
  async function slopesAt(place: number, step: number): Promise<number[]> {
    const slopes: number[] = [];
    for (const sign of [-1, 1]) {
      const moved = x.with(place, x[place] + sign * step * Math.max(1, Math.abs(x[place])));
      slopes.push((await change(moved)) / (moved[place] - x[place]));
    }
    return slopes;
  }
  const mean = ([left, right]: number[]): number => (left + right) / 2;

  const samples: { place: number; slopes: number[] }[] = [];
  for (const place of placesIn(x)) samples.push({ place, slopes: await slopesAt(place, STEPS[0]) });
  const usable = samples.filter(({ slopes }) => Number.isFinite(mean(slopes)));
  const size = Math.max(...usable.map(({ slopes }) => Math.abs(mean(slopes)))) || 1;

  let worst: Deviation = { difference: usable.length > 0 || x.length === 0 ? 0 : NaN, place: 0, slope: NaN };
  for (const { place, slopes } of usable) {
    const off = (slope: number): number =>
      Number.isFinite(gradient[place]) ? Math.abs(gradient[place] - slope) / size : Infinity;
    let difference = off(mean(slopes));
    if (difference > tolerance) {
      const [left, right] = await slopesAt(place, STEPS[1]);
      const between = (gradient[place] - left) * (gradient[place] - right) <= 0;
      const atKink = Math.abs(left - right) > KINK * size;
      const nearer = atKink ? (between ? 0 : Math.min(off(left), off(right))) : off(mean([left, right]));
      if (nearer < difference) difference = nearer;
    }
    if (difference > worst.difference) worst = { difference, place, slope: mean(slopes) };
  }
  return worst;
}
