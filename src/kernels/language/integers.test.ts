import { expect, test } from 'vitest';
import { randomStream } from '../../graph/hash.ts';
import { buildKernel } from './build.ts';
import { runKernel, wasm } from './run.testing.ts';

const NUMBERS = [0, 1, -1, 2, 3, 4, 6, -7, 16, 65_536, 2 ** 30, 2 ** 31 - 1, -(2 ** 31)];

const PLAIN = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: Math.imul,
  div: (a, b) => (b === 0 ? 0 : a / b),
  mod: (a, b) => (b === 0 ? a : a % b),
  min: Math.min,
  max: Math.max,
  and: (a, b) => a & b,
  lt: (a, b) => a < b,
  ge: (a, b) => a >= b,
};

test.each([0, 1, 2, 3])(
  "seeded integer expressions have JavaScript's values, within their proved bounds: %i",
  async (seed) => {
    const random = randomStream(seed);
    const pick = (list) => list[Math.floor(random() * list.length)];
    const [expected, bounds] = [[], []];
    const kernel = buildKernel('integers', (k) => {
      const x = k.tensor({ name: 'x', dtype: 'int32', shape: [NUMBERS.length] });
      const y = k.tensor({ name: 'y', dtype: 'int32', shape: [600, NUMBERS.length] });
      k.launch(x.size, (i) => {
        function expression(depth) {
          if (depth === 0)
            return pick([
              [i, NUMBERS.map((_, at) => at)],
              [x.load(i), NUMBERS],
            ]);
          const [name, number, [left, lefts]] = [pick(Object.keys(PLAIN)), pick(NUMBERS), expression(depth - 1)];
          const [right, rights] = random() < 0.7 ? [number, NUMBERS.map(() => number)] : expression(depth - 1);
          return [left[name](right).to('int32'), lefts.map((a, at) => PLAIN[name](a, rights[at]) | 0)];
        }
        for (let row = 0; row < y.shape[0]; row++) {
          const [value, values] = expression(2 + (row % 3));
          y.store([row, i], value);
          expected.push(...values);
          bounds.push(...values.map(() => value.form));
        }
      });
      return { inputs: [x], outputs: [y] };
    });
    expect((await runKernel(kernel, { x: NUMBERS }, wasm)).y).toEqual(expected);
    expect(expected.filter((value, at) => value < bounds[at].low || value > bounds[at].high)).toEqual([]);
  },
);
