import { expect, test } from 'vitest';
import { bareProduct } from './bare-wasm.ts';

test('the bare kernel does all the work that its GFLOP/s count', () => {
  const [rows, size] = [8, 16];
  const matrix = (length, seed) => Float32Array.from({ length }, (_, at) => ((at * at + seed * at) % 7) - 3);
  const [first, factor] = [matrix(rows * size, 1), matrix(size * size, 2)];
  const times = (left) =>
    left.map((_, at) =>
      left
        .slice(at - (at % size))
        .slice(0, size)
        .reduce((sum, value, k) => sum + value * factor[k * size + (at % size)], 0),
    );
  expect(bareProduct(first, factor, size)(3)).toEqual(times(times(times(first))));
});
