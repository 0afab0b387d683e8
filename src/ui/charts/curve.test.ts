import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Metrics } from '../../runs/metrics.ts';
import { Curve, curveOf } from './curve.ts';
import { overlay, ticksOver, valueTicks } from './rows.ts';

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
      expect(valueTicks(points).every(Number.isFinite)).toBe(true);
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
  curveOf(metrics, 'loss');
  add(3);
  expect(curveOf(metrics, 'loss').points()).toMatchObject([{ range: [1, 1] }, { step: 3, range: [3, 3] }]);
  expect(curveOf(metrics, 'accuracy').points()).toEqual([]);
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

test.each([
  [0, 2.3, [0, 0.5, 1, 1.5, 2, 2.5]],
  [0, 0.3, [0, 0.1, 0.2, 0.3]],
  [-3, 5, [-4, -2, 0, 2, 4, 6]],
  [0, 0, [0, 0.2]],
])('ticks from %d to %d are round', (low, high, ticks) => {
  expect(ticksOver(low, high)).toEqual(ticks);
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
  expect(curveOf(stored, 'loss').points()).toEqual(oneByOne.points());
  expect([curveOf(stored, 'loss').firstNonFinite, curveOf(stored, 'accuracy').lastStep]).toEqual([7001, 0]);
  expect(stored.columns.loss[39_999]).toBe(Math.sin(40_000));
});
