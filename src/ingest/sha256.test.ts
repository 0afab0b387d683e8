import { createHash } from 'node:crypto';
import { afterEach, expect, test, vi } from 'vitest';
import { sha256 } from './sha256.ts';

afterEach(() => vi.unstubAllGlobals());

test.each([true, false])('hashes a view as Node does (with crypto.subtle: %s)', async (subtle) => {
  if (!subtle) vi.stubGlobal('crypto', {});
  const view = Float32Array.of(1, 2, 3, 4).subarray(1, 3);
  expect(await sha256(view)).toBe(createHash('sha256').update(view).digest('hex'));
});
