import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawingOf } from './logged-plot.ts';
import { linearScale } from './scale.ts';

test('a log axis has a tick at each power of ten, and leaves out what has no place on it', () => {
  const plot = { x: [0, 1e-3, 1e-2, 1], y: [1, 2, NaN, 4], xScale: 'log', mark: { x: 0.1, label: 'here' } };
  expect(drawingOf(plot)).toMatchObject({
    points: [
      { x: -3, y: 2 },
      { x: 0, y: 4 },
    ],
    xTicks: [-3, -2, -1, 0],
    mark: { x: -1, label: 'here' },
  });
});

test('a long plot is thinned, and its spike survives', () => {
  const x = Array.from({ length: 300_000 }, (_, index) => index);
  const { points } = drawingOf({ x, y: x.map((at) => Number(at === 123_456)) });
  expect(points.length).toBeLessThanOrEqual(1000);
  expect(points).toContainEqual({ x: 123_456, y: 1 });
});

test('anything at all gives a sentence or a drawing with a few finite ticks', () => {
  const list = fc.oneof(fc.jsonValue(), {
    weight: 4,
    arbitrary: fc.array(fc.double(), { minLength: 2, maxLength: 2 }),
  });
  const plot = fc.record({
    x: list,
    y: list,
    xLabel: fc.jsonValue(),
    mark: fc.jsonValue(),
    xScale: fc.constantFrom('log', 3),
  });
  fc.assert(
    fc.property(plot, (given) => {
      const drawing = drawingOf(given);
      if (typeof drawing === 'string') return drawing.endsWith('.');
      const ticks = [...drawing.xTicks, ...linearScale(drawing.points.map(({ y }) => y)).ticks];
      return ticks.length <= 16 && ticks.every(Number.isFinite) && typeof (drawing.xLabel ?? '') === 'string';
    }),
    { seed: 1, numRuns: 1000 },
  );
});
