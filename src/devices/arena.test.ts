import { expect, test } from 'vitest';
import { Arena } from './arena.ts';

test('scratch that cannot grow keeps its room, and the rest stays free', () => {
  const arena = new Arena(128, () => {});
  arena.growScratch(64);
  expect(() => arena.growScratch(256)).toThrow('Use a smaller batch');
  expect(arena.scratch).toEqual({ address: 0, size: 64 });
  expect(arena.allocate(64)).toBe(64);
});
