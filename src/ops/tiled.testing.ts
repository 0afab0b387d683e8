import { defineOp } from '../api/index.ts';

/** Copies x in three tilings. Below `limit` they differ, and give 1, 2 or 3. */
export const tiledOp = (limit) =>
  defineOp({
    name: 'Tiled',
    inputs: ['x'],
    build: { tiling: { values: [1, 2, 3] } },
    kernel(k, tensors) {
      const [x, y] = [k.tensor(tensors.x), k.tensor(tensors.y)];
      k.map(y, [x], (value) => value.lt(limit).select(k.tiling, value));
      return { inputs: [x], outputs: [y] };
    },
  });
