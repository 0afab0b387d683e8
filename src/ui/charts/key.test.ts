import { expect, test } from 'vitest';
import { fitted, flow } from './key.ts';

const length = (text) => text.length;

test('a text is cut between its letters, and loses what XML forbids', () => {
  expect(fitted('ab👩‍🔬cd', 6, length)).toBe('ab…');
  expect(fitted('a\0b\ud800c\uffffd😀', 99, length)).toBe('a b c d😀');
  expect(fitted('x'.repeat(1e6), 4, length)).toBe('xxx…');
});

test('an entry that does not fit begins a row', () => {
  const places = flow([40, 50, 20], 100, 10);
  expect(places.map(({ x, row }) => [x, row].join())).toEqual(['0,0', '50,0', '0,1']);
});
