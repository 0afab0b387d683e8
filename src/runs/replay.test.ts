import { expect, test } from 'vitest';
import { replayableSteps, startsFor } from './replay.ts';

const run = (savedCheckpoints, diagnoses = []) => ({
  record: { step: 40, edits: [{ step: 10 }, { step: 20 }] },
  savedCheckpoints,
  diagnoses,
});

test('a replay starts before its step, and crosses no edit', () => {
  const history = run([5, 10, 11, 25, 40]);
  expect([5, 10, 11, 20, 25, 40].map((step) => startsFor(history, step))).toEqual([
    [0],
    [5, 0],
    [10],
    [11, 10],
    [],
    [25],
  ]);
  expect(startsFor({ ...history, checkpoint: { step: 30 } }, 40)).toEqual([30, 25]);
});

test('the steps that can be examined are those after a start, and the one that a pause has held back', () => {
  expect(replayableSteps(run([10, 25])).flat()).toEqual([1, 20, 26, 40]);
  expect(replayableSteps(run([40])).flat()).toEqual([1, 10]);
  expect(replayableSteps(run([10, 20], [{ step: 41 }])).flat()).toEqual([1, 41]);
});
