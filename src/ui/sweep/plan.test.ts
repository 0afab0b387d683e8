import { expect, test } from 'vitest';
import { combinations, parseSweep } from './plan.ts';

test('each combination comes once', () => {
  const typed = [
    { name: 'lr', text: '1e-3,0.001; .1 ' },
    { name: 'shuffle', text: 'True false' },
  ];
  expect(combinations(typed)).toEqual([0.001, 0.1].flatMap((lr) => [true, false].map((shuffle) => ({ lr, shuffle }))));
  expect(combinations([{ name: 'lr', text: '0.1,0.01,0' }])).toHaveLength(3);
  expect(combinations([{ name: 'seed', text: '0,1' }])).toHaveLength(2);
});

test.each([
  ['lr', '0,01', 'Write 0,01 without a comma'],
  ['lr', '0,1; 0,5', 'Write 0,1 without a comma'],
  ['batchSize', '1,024', 'Write 1,024'],
  ['lr', ' ', 'Give lr some values'],
  ['lr', '1, fast', 'but is "fast"'],
  ['device', 'cpu, tpu', 'but is "tpu"'],
  ['seed', [...Array(65).keys()].join(), '64 runs at most'],
])('%s of %j is refused', (name, text, problem) => {
  expect(combinations([{ name, text }])).toContain(problem);
});

test('a stored sweep is taken up as docs/storage.md describes it, and anything else is passed over', () => {
  const stored = { file: 'a', source: 'b', overrides: {}, entries: [{ id: 'c', values: { lr: 1 }, done: true }] };
  expect(parseSweep(stored)).toEqual(stored);
  for (const other of [null, 3, {}, { ...stored, entries: [null] }]) expect(parseSweep(other)).toBeUndefined();
});
