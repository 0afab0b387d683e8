// Makes a layer's figures from what the device has read of it.
import type { Values } from '../../../graph/node.ts';
import { histogramOf } from '../histogram.ts';
import type { LayerFigures } from '../reports.ts';

export interface Readings<T> {
  name: string;
  /** The sums of squares are one for each variable. The other two are samples over all of them. */
  trained?: { weightSquares: T[]; changeSquares: T[]; gradientSquares: T[]; weights: T; gradients: T };
  /** `alive` has a flag for each unit, and `activations` is a sample. */
  output?: { alive: T; activations: T };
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
