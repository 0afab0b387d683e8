import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Curve } from '../../runs/curve.ts';
import { Metrics } from '../../runs/metrics.ts';
import { Series } from '../../runs/series.ts';
import { pointsOf as pointsIn, valuesOfSeries, valuesOfSteps } from './curve.ts';
import { overlay, valuesIn } from './rows.ts';
import { linearScale } from './scale.ts';

function pointsOf(values) {
  const curve = new Curve();
  values.forEach((value, index) => curve.add(index + 1, value));
  return curve.points();
}

test('each point holds the extremes of the steps since the point before, whatever is not finite', () => {
  const value = fc.oneof({ arbitrary: fc.float(), weight: 9 }, fc.constantFrom(NaN, Infinity, -Infinity));
  fc.assert(
    fc.property(fc.array(value, { minLength: 1, maxLength: 3000, size: 'max' }), (values) => {
      const points = pointsOf(values);
      expect(points.length).toBeLessThanOrEqual(256);
      expect(points.at(-1).step).toBe(values.length);
      points.forEach(({ step, range, smoothed, nonFinite }, index) => {
        const stretch = values.slice(points[index - 1]?.step ?? 0, step);
        const finite = stretch.filter(Number.isFinite);
        expect(range).toEqual(finite.length > 0 ? [Math.min(...finite), Math.max(...finite)] : null);
        expect(nonFinite).toBe(stretch.length - finite.length);
        expect(Number.isFinite(smoothed)).toBe(finite.length > 0);
      });
      expect(linearScale(valuesIn(points)).ticks.every(Number.isFinite)).toBe(true);
    }),
    { seed: 1, numRuns: 20 },
  );
});

test('one spike in a million steps survives', () => {
  const points = pointsOf(Array.from({ length: 1e6 }, (_, index) => (index === 654_321 ? 99 : 1)));
  expect(points.filter(({ range }) => range[1] === 99)).toHaveLength(1);
});

test('the smoothed curve starts at the first value, and is the weighted mean from there', () => {
  const [first, second, third] = pointsOf([10, 1, 4]).map(({ smoothed }) => smoothed);
  expect(first).toBeCloseTo(10, 12);
  expect(second).toBeCloseTo((0.8 * 10 + 1) / 1.8, 12);
  expect(third).toBeCloseTo((0.64 * 10 + 0.8 * 1 + 4) / 2.44, 12);
});

test('a curve follows growing metrics, and leaves out missing steps and accuracies', () => {
  const metrics = new Metrics();
  const add = (step) => metrics.add({ step, epoch: 1, loss: step, gradNorm: 1, lr: 1, accuracy: null });
  add(1);
  metrics.curve('loss');
  add(3);
  expect(metrics.curve('loss').points()).toMatchObject([{ range: [1, 1] }, { step: 3, range: [3, 3] }]);
  expect(metrics.curve('accuracy').points()).toEqual([]);
});

test('a validation is drawn at its own step', () => {
  const rows = overlay(pointsOf(Array(2000).fill(1)), [
    { step: 938, value: 0.5 },
    { step: 1876, value: NaN },
  ]);
  expect(rows.filter((row) => 'validation' in row)).toMatchObject([{ step: 938, validation: 0.5 }]);
});

test('validations need no training curve, and one between two points lies on their line', () => {
  const validations = [2, 9].map((step) => ({ step, value: 1 }));
  expect(overlay([], validations)).toMatchObject([{ step: 2, smoothed: null, validation: 1 }, { step: 9 }]);
  const points = [1, 5].map((step) => ({ step, range: [step, step], smoothed: step, nonFinite: 0 }));
  expect(overlay(points, validations).map(({ smoothed }) => smoothed)).toEqual([1, 2, 5, null]);
  const many = overlay(
    [],
    Array.from({ length: 10_000 }, (_, index) => ({ step: index + 1, value: index })),
  );
  expect(many.length).toBeLessThanOrEqual(257);
  expect(many.at(-1).step).toBe(10_000);
});

test('stored chunks give the curve that their steps give one by one, gaps and NaN included', () => {
  const [live, oneByOne] = [new Metrics(), new Curve()];
  for (let step = 1; step <= 40_000; step++) {
    const loss = step % 7001 === 0 ? NaN : Math.sin(step);
    if (step % 5000 === 3) continue;
    live.add({ step, epoch: 1, loss, gradNorm: 1, lr: 1, accuracy: null });
    oneByOne.add(step, loss);
  }
  const stored = Metrics.fromChunks(live.chunksFrom(1));
  expect(stored.curve('loss').points()).toEqual(oneByOne.points());
  expect([stored.curve('loss').firstNonFinite, stored.curve('accuracy').lastStep]).toEqual([7001, 0]);
  expect(stored.columns.loss[39_999]).toBe(Math.sin(40_000));
});

test('without smoothing the line is the values, and with twice as much it remembers twice as far', () => {
  const curve = new Curve();
  [10, 1].forEach((value, index) => curve.add(index + 1, value));
  expect(curve.points(2, 0).map(({ smoothed }) => smoothed)).toEqual([10, 1]);
  expect(curve.points(2, 2)[1].smoothed).toBeCloseTo((0.9 * 10 + 1) / 1.9, 12);
});

test('a window shows each of its own steps, also across the seam of two stored chunks', () => {
  const [live, series] = [new Metrics(), new Series('a')];
  for (let step = 1; step <= 40_000; step++) {
    live.add({ step, epoch: 1, loss: 3 * step, gradNorm: 1, lr: 1, accuracy: null });
    if (step % 10 === 0) series.add(step, 3 * step);
  }
  const stored = valuesOfSteps(Metrics.fromChunks(live.chunksFrom(1)), 'loss');
  const shown = (values, window) =>
    pointsIn(values, { window, smoothing: 0 }).map(({ step, range }) => [step, range[0]]);
  const expected = (steps) => steps.map((step) => [step, 3 * step]);
  expect(shown(stored, [16_383, 16_386])).toEqual(expected([16_383, 16_384, 16_385, 16_386]));
  expect(shown(valuesOfSeries(series), [95, 120])).toEqual(expected([100, 110, 120]));
  expect([stored.at(20_001), stored.at(40_001)]).toEqual([{ step: 20_001, value: 60_003 }, undefined]);
  expect([valuesOfSeries(series).at(119), valuesOfSeries(series).at(9)]).toEqual([
    { step: 110, value: 330 },
    undefined,
  ]);
});
