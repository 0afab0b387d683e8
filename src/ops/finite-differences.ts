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

export interface Subject {
  /** The outputs, with the input replaced. */
  outputsAt(x: Values): Promise<Values[]>;
  /** The function is the sum of the outputs under these weights. */
  weights: ArrayLike<number>[];
}

/** The slopes to the left and to the right, and how much of their mean the outputs' rounding can account for. */
interface Slopes {
  sides: number[];
  rounding: number;
}

/** It is summed in float64, and the outputs that have not moved are left out. */
function growth(before: Values[], after: Values[], weights: Subject['weights']): { sum: number; rounding: number } {
  let [sum, squares] = [after.some((values) => values.some(Number.isFinite)) ? 0 : NaN, 0];
  for (const [output, values] of after.entries()) {
    for (let at = 0; at < values.length; at++) {
      if (Object.is(values[at], before[output][at])) continue;
      sum += weights[output][at] * (values[at] - before[output][at]);
      squares += (weights[output][at] * values[at]) ** 2;
    }
  }
  return { sum, rounding: 2 ** -23 * Math.sqrt(squares) };
}

export async function worstDeviation(
  x: Values,
  gradient: Values,
  subject: Subject,
  tolerance: number,
): Promise<Deviation> {
  const base = await subject.outputsAt(x);
  async function slopesAt(place: number, step: number): Promise<Slopes> {
    const slopes: Slopes = { sides: [], rounding: 0 };
    for (const sign of [-1, 1]) {
      const moved = x.with(place, x[place] + sign * step * Math.max(1, Math.abs(x[place])));
      const { sum, rounding } = growth(base, await subject.outputsAt(moved), subject.weights);
      slopes.sides.push(sum / (moved[place] - x[place]));
      slopes.rounding += rounding / Math.abs(moved[place] - x[place]) / 2;
    }
    return slopes;
  }
  const mean = ({ sides: [left, right] }: Slopes): number => (left + right) / 2;

  const samples: { place: number; slopes: Slopes }[] = [];
  for (const place of placesIn(x)) samples.push({ place, slopes: await slopesAt(place, STEPS[0]) });
  const usable = samples.filter(({ slopes }) => Number.isFinite(mean(slopes)));
  const size = Math.max(0, ...usable.map(({ slopes }) => Math.abs(mean(slopes)))) || 1;

  let worst: Deviation = { difference: usable.length > 0 || x.length === 0 ? 0 : NaN, place: 0, slope: NaN };
  for (const { place, slopes } of usable) {
    const claimed = gradient[place];
    const off = (slope: number, rounding = 0): number =>
      Number.isFinite(claimed) ? Math.max(0, Math.abs(claimed - slope) - rounding) / size : Infinity;
    let difference = off(mean(slopes), slopes.rounding);
    if (difference > tolerance) {
      const near = await slopesAt(place, STEPS[1]);
      const [left, right] = near.sides;
      const atKink = Math.abs(left - right) > KINK * size + 4 * near.rounding;
      const between = (claimed - left) * (claimed - right) <= 0;
      const nearer = atKink ? (between ? 0 : Math.min(off(left), off(right))) : off(mean(near));
      if (nearer < difference) difference = nearer;
    }
    if (difference > worst.difference) worst = { difference, place, slope: mean(slopes) };
  }
  return worst;
}
