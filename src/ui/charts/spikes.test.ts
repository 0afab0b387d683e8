import { expect, test } from 'vitest';
import { firstFault, withMarks } from './rows.ts';
import { spikeNear } from './spikes.ts';
import { squeezedScale } from './squeeze.ts';

const metrics = (loss, marks = []) => ({ columns: { loss }, marks, steps: loss.length });

test('pointing snaps to the greatest loss in reach, or to where NaN begins', () => {
  const run = metrics([3, 2, 9, 2, 1, 1, 4, NaN, NaN, NaN, NaN, NaN]);
  expect([-5, 4.2, 5, 7, 9, 11, 40].map((aim) => spikeNear(run, aim, 1))).toEqual([1, 3, 4, 8, 8, 11, 12]);
  expect(spikeNear(metrics([3, 2, 1, 1], [0, 8, 2]), 2, 2)).toBe(3);
});

test('a marked step counts though its value is finite, and one that loss scaling has skipped is no fault', () => {
  const marks = Uint8Array.of(0, 8, 0, 2, 6, 0);
  const points = [
    { step: 2, nonFinite: 1 },
    { step: 6, nonFinite: 0 },
  ];
  expect(withMarks(points, marks)).toEqual([
    { step: 2, nonFinite: 0, rescaled: 1 },
    { step: 6, nonFinite: 2, rescaled: 0 },
  ]);
  expect([undefined, 2, 3, 5].map((first) => firstFault(first, marks))).toEqual([4, 4, 3, 4]);
});

const rows = (values) => values.map((value) => ({ range: [value, value] }));
const labels = ({ ticks, tick }) => ticks.map(tick).join(' ');

test('an axis is squeezed only for a curve that has blown up, and keeps half its height for the rest', () => {
  expect([[2, 1e-9], [2, 100], [0, 1], []].map((values) => squeezedScale(rows(values)))).toEqual(
    Array(4).fill(undefined),
  );
  const scale = squeezedScale(rows([2, 1, 1e30, 0.5]));
  expect([labels(scale), scale.place(2), scale.place(1e30)]).toEqual(['0 1 2 1e15 1e30', 1, expect.closeTo(2)]);
  expect(labels(squeezedScale(rows([2, -1e8])))).toBe('-1e8 -10000 -2 -1 0 1 2');
});
