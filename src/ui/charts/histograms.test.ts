import { expect, test } from 'vitest';
import { reachOf, rebinned } from './histograms.ts';

const rows = (shares) => Array.from({ length: 32 }, (_, row) => shares[row] ?? 0);

test('a histogram is spread over the rows that it covers, and the outermost take what lies beyond', () => {
  expect(rebinned({ min: 4, max: 8, counts: [1, 3] }, 0, 32)).toEqual(rows({ 4: 1 / 8, 5: 1 / 8, 6: 3 / 8, 7: 3 / 8 }));
  expect(rebinned({ min: 2.5, max: 2.5, counts: [9, 0] }, 0, 32)).toEqual(rows({ 2: 1 }));
  expect(rebinned({ min: -300, max: 300, counts: [1, 0, 3] }, 0, 32)).toEqual(rows({ 0: 0.25, 31: 0.75 }));
});

test('a histogram that has blown up does not set the axis', () => {
  const spanning = (size) => ({ min: -size / 2, max: size, counts: [1] });
  expect(reachOf([1, 2, 3].map(spanning))).toEqual([-1.5, 3]);
  expect(reachOf([1, 2, 1e30].map(spanning))).toEqual([-16, 16]);
});
