import { describe, expect, test } from 'vitest';
import { buildKernel } from './build.ts';
import { CASES } from './cases.testing.ts';
import { differencesAt } from './random.testing.ts';
import { interpreter, runKernel, wasm } from './run.testing.ts';

describe.each(Object.entries({ interpreter, wasm }))('%s', (_, engine) => {
  test.each(Object.entries(CASES))('%s', async (_, { body, inputs, expected }) => {
    for (const options of [{}, { fold: false }, { debug: 2 }])
      expect(await runKernel(buildKernel('each', body, options), inputs, engine)).toMatchObject(expected);
  });

  test('seeded random kernels give the same result, folded or not', { timeout: 120_000 }, async () => {
    for (let seed = 0; seed < Number(process.env.KERNEL_SEEDS ?? 24); seed++)
      expect(await differencesAt(seed, engine)).toEqual([]);
  });
});
