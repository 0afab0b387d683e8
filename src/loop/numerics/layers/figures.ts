// Makes a layer's figures from what the device has read of it.
import type { Values } from '../../../graph/node.ts';
import type { Histogram, LayerFigures } from '../reports.ts';

const BINS = 32;

export interface Readings<T> {
  name: string;
  /** The sums of squares are one for each variable. The other two are samples over all of them. */
  trained?: { weightSquares: T[]; changeSquares: T[]; gradientSquares: T[]; weights: T; gradients: T };
  /** `alive` has a flag for each unit, and `activations` is a sample. */
  output?: { alive: T; activations: T };
}

/** There is none where no value is finite. Where all are equal, they are in the first bin. */
export function histogramOf(values: Values): Histogram | undefined {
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

const normOf = (squares: Values[]): number => Math.sqrt(squares.reduce((sum, each) => sum + each[0], 0));

export function figuresOf({ name, trained, output }: Readings<Values>): LayerFigures {
  const figures: LayerFigures = { name };
  if (trained) {
    const weightNorm = normOf(trained.weightSquares);
    figures.gradNorm = normOf(trained.gradientSquares);
    if (weightNorm !== 0) figures.updateRatio = normOf(trained.changeSquares) / weightNorm;
    figures.weights = histogramOf(trained.weights);
    figures.gradients = histogramOf(trained.gradients);
  }
  if (output) {
    figures.dead = output.alive.filter((flag) => flag === 0).length / output.alive.length;
    figures.activations = histogramOf(output.activations);
  }
  return figures;
}
