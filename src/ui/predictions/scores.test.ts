import { expect, test } from 'vitest';
import { classScores, confusionOf, mostConfused, placesOf, regressionScores } from './scores.ts';

const animals = {
  classes: ['ant', 'bird', 'cat', 'dog'],
  truth: [2, 0, 2, 2, 0, 1],
  predicted: [0, 0, 2, 2, 0, 2],
  confidence: [0.5, 0.6, 0.7, 0.8, 0.9, 0.95],
};

test('the matrix has a row for each true class', () => {
  expect(confusionOf(animals, [0, 1, 2])).toEqual([
    [2, 0, 0],
    [0, 0, 1],
    [1, 0, 2],
  ]);
});

test('precision divides by the predictions, and recall by the examples', () => {
  expect(classScores(animals).map(({ precision, recall, f1 }) => [precision, recall, f1])).toEqual([
    [2 / 3, 1, 0.8],
    [NaN, 0, 0],
    [2 / 3, 2 / 3, 2 / 3],
    [NaN, NaN, NaN],
  ]);
  expect(mostConfused(classScores(animals), 2).map(({ name }) => name)).toEqual(['ant', 'cat']);
});

test('the most confident mistake comes first, as does the largest error', () => {
  expect(placesOf(animals)).toEqual([5, 0]);
  expect(placesOf(animals, { truth: 0, predicted: 0 })).toEqual([4, 1]);
  expect(placesOf({ truth: [1, 1, 1, 1], predicted: [2, -4, NaN, 1] })).toEqual([2, 1, 0]);
});

test('the scores of a regression', () => {
  // The errors are 0.5, 0.5, 0 and 1, and the truth has a variance of 7.296875.
  const scores = regressionScores({ truth: [3, -0.5, 2, 7], predicted: [2.5, 0, 2, 8] });
  expect(scores).toEqual({ mae: 0.5, rmse: Math.sqrt(0.375), r2: 1 - 0.375 / 7.296875 });
});
