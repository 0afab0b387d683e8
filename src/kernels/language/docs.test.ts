import * as tf from '@tensorflow/tfjs';
import { readFileSync } from 'node:fs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { forgetUserOps } from '../../ops/registry.ts';
import { loadHookFile } from '../../worker/hook-file.ts';
import { examplesIn, PAGES } from './docs.testing.ts';

beforeAll(() => tf.setBackend('cpu'));
afterEach(forgetUserOps);

test.each(PAGES)('the examples of %s give what they say', { timeout: 60_000 }, async (path) => {
  const { checked } = examplesIn(readFileSync(path, 'utf8'));
  expect(await loadHookFile(`${checked}export default 'ran';`)).toBe('ran');
});

test('an example that says what it does not give fails', async () => {
  await expect(loadHookFile(examplesIn('```ts\n[1 + 1]; // gives [3]\n```').checked)).rejects.toThrow('but gives [2]');
});
