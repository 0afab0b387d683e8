import fc from 'fast-check';
import { expect, test } from 'vitest';
import { linearScale, logScale, shareScale, ticksOver } from './scale.ts';

const labels = ({ ticks, tick }) => ticks.map(tick);

test.each([
  [0, 2.3, [0, 0.5, 1, 1.5, 2, 2.5]],
  [0, 0.3, [0, 0.1, 0.2, 0.3]],
  [-3, 5, [-4, -2, 0, 2, 4, 6]],
  [0, 0, [0, 0.2]],
])('ticks from %d to %d are round', (low, high, ticks) => {
  expect(ticksOver(low, high)).toEqual(ticks);
});

test.each([
  [
    [0.3, 2.3],
    ['0.2', '0.5', '1', '2', '5'],
  ],
  [
    [0, -1, 2e-3, 70, NaN],
    ['0.001', '0.01', '0.1', '1', '10', '100'],
  ],
])('a log scale over %j', (values, expected) => {
  expect(labels(logScale(values))).toEqual(expected);
});

test('the labels of close ticks differ', () => {
  expect(labels(linearScale([2.3021, 2.3029]))).toEqual(['2.302', '2.3022', '2.3024', '2.3026', '2.3028', '2.303']);
  expect(labels(shareScale([0.881, 0.889], false))).toEqual(['88%', '88.2%', '88.4%', '88.6%', '88.8%', '89%']);
});

test('any values get a few rising ticks that take them in', () => {
  const values = fc.array(fc.float(), { maxLength: 5 });
  fc.assert(
    fc.property(values, fc.constantFrom(linearScale, logScale, shareScale), (all, scaleOf) => {
      const { ticks, place = Number } = scaleOf(all);
      expect(ticks.length).toBeGreaterThan(1);
      expect(ticks.length).toBeLessThan(10);
      expect(ticks.every((tick, at) => Number.isFinite(tick) && tick > (ticks[at - 1] ?? -Infinity))).toBe(true);
      const slack = 1e-9 * (ticks.at(-1) - ticks[0]);
      for (const at of all.map(place).filter(Number.isFinite))
        expect(at >= ticks[0] - slack && at <= ticks.at(-1) + slack).toBe(true);
    }),
    { seed: 1, numRuns: 500 },
  );
});
