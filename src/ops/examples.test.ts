import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { examplesOn, runExample } from './examples.testing.ts';
import { forgetUserOps } from './registry.ts';

beforeAll(() => tf.setBackend('cpu'));
afterEach(forgetUserOps);

test.each([...examplesOn('custom-ops.md').entries()])(
  'example %i of docs/custom-ops.md gives what it says',
  async (_, example) => {
    expect(await runExample(example)).toBeGreaterThan(0);
  },
);
