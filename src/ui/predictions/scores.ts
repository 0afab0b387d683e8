// What an evaluation adds up to.
import type { Evaluation } from '../../worker/protocol.ts';

export interface ClassScore {
  label: number;
  name: string;
  /** The examples that are of the class, those that the model takes for it, and those that are both. */
  examples: number;
  predicted: number;
  right: number;
  /** NaN where there is nothing to divide by. */
  precision: number;
  recall: number;
  f1: number;
}

export function classScores({ classes = [], predicted, truth }: Evaluation): ClassScore[] {
  const counts = classes.map((name, label) => ({ label, name, examples: 0, predicted: 0, right: 0 }));
  for (const [place, label] of truth.entries()) {
    const [actual, chosen] = [counts[label], counts[predicted[place]]];
    if (actual) actual.examples++;
    if (chosen) chosen.predicted++;
    if (actual && actual === chosen) actual.right++;
  }
  return counts.map((each) => ({
    ...each,
    precision: each.right / each.predicted,
    recall: each.right / each.examples,
    f1: (2 * each.right) / (each.predicted + each.examples),
  }));
}

/** At most `most` classes, in their own order: those with a part in the most mistakes. */
export function mostConfused(scores: ClassScore[], most: number): ClassScore[] {
  const mistakes = ({ examples, predicted, right }: ClassScore): number => examples + predicted - 2 * right;
  return scores
    .toSorted((a, b) => mistakes(b) - mistakes(a))
    .slice(0, most)
    .sort((a, b) => a.label - b.label);
}

/** A row for each true class of `labels`, and a column for each predicted one. */
export function confusionOf({ predicted, truth }: Evaluation, labels: number[]): number[][] {
  const places = new Map(labels.map((label, at) => [label, at]));
  const matrix = labels.map(() => labels.map(() => 0));
  for (const [place, label] of truth.entries()) {
    const [row, column] = [places.get(label), places.get(predicted[place])];
    if (row !== undefined && column !== undefined) matrix[row][column]++;
  }
  return matrix;
}

export interface Cell {
  truth: number;
  predicted: number;
}

/** The places of a cell's examples, or else of all mistakes: the most confident first, or the farthest off. */
export function placesOf({ predicted, truth, confidence }: Evaluation, cell?: Cell): number[] {
  const belongs = (place: number): boolean =>
    cell ? truth[place] === cell.truth && predicted[place] === cell.predicted : truth[place] !== predicted[place];
  const weight = (place: number): number => {
    const own = confidence?.[place] ?? Math.abs(predicted[place] - truth[place]);
    return Number.isNaN(own) ? Number.MAX_VALUE : own;
  };
  return [...truth.keys()].filter(belongs).sort((a, b) => weight(b) - weight(a));
}

export function regressionScores({ predicted, truth }: Evaluation): Record<'mae' | 'rmse' | 'r2', number> {
  const meanOf = (each: (place: number) => number): number =>
    truth.reduce((sum, _, place) => sum + each(place), 0) / truth.length;
  const mean = meanOf((place) => truth[place]);
  const squared = meanOf((place) => (predicted[place] - truth[place]) ** 2);
  return {
    mae: meanOf((place) => Math.abs(predicted[place] - truth[place])),
    rmse: Math.sqrt(squared),
    r2: 1 - squared / meanOf((place) => (truth[place] - mean) ** 2),
  };
}
