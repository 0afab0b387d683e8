import { expect, test } from 'vitest';
import { nameOf, selectCases } from './cases.ts';
import { markdownOf } from './figures.ts';
import { alternate } from './rounds.ts';
import { stepTable } from './table.ts';
import { stepTargets, targetTable } from './targets.ts';

const rounds = (...times) => times.map((msPerStep) => ({ msPerStep, firstStepMs: 10 * msPerStep }));
const cells = (results) => stepTable(new Map(results)).rows.map((row) => row.slice(2));
const named = (name) => selectCases([name]).find((job) => nameOf(job) === name);
const [lockstep, jax, twoReplicas] = ['lockstep', 'jax-js', 'lockstep:x2'].map((end) => named(`cnn:cpu:${end}`));

test('a filter takes the cases with all its words, and the baseline of each', () => {
  expect(selectCases(['mlp:cpu:tfjs', 'x8:webgpu']).map(nameOf)).toEqual([
    'cnn:webgpu:lockstep',
    'cnn:webgpu:lockstep:x8',
    'mlp:cpu:lockstep',
    'mlp:cpu:tfjs',
  ]);
  expect(() => selectCases(['cnn', 'cnn:cpu:tfjs'])).toThrow('No case matches cnn:cpu:tfjs');
});

test('a ratio is of medians, so one slow round does not move it', () => {
  expect(
    cells([
      [lockstep, rounds(100, 8, 9)],
      [jax, rounds(630, 900, 600)],
      [twoReplicas, rounds(10, 17).map((round) => ({ ...round, fallbackOps: ['Erf'] }))],
    ]),
  ).toEqual([
    ['lockstep', '9.00', '8.00 to 100', '1.00', '90.0', 'none'],
    ['jax-js', '630', '600 to 900', '70.00', '6300', ''],
    ['lockstep, 2 replicas', '13.5', '10.0 to 17.0', '1.50', '135', 'Erf'],
  ]);
});

test('a case that failed once has no time, and nothing has a ratio to it', () => {
  expect(
    cells([
      [lockstep, [...rounds(8), new Error('lost')]],
      [jax, rounds(600, 600)],
    ]),
  ).toEqual([
    ['lockstep', 'failed'],
    ['jax-js', '600', '600 to 600', '', '6000', ''],
  ]);
});

test('a peer with another number of parameters has no time', () => {
  const sized = (parameters) => [{ ...rounds(8)[0], parameters }];
  expect(
    cells([
      [lockstep, sized(100)],
      [jax, sized(99)],
    ])[1],
  ).toEqual(['jax-js', 'failed']);
});

test('every other round runs backwards', () => {
  expect(
    alternate([...'abc'], 3)
      .map(({ job, round }) => job + round)
      .join(' '),
  ).toBe('a1 b1 c1 c2 b2 a2 a3 b3 c3');
});

test('the targets of what was measured hold or do not, and the fastest matmul of the device counts', () => {
  // A product of two matrices of side 1024 is 2.147 GFLOP, and the CNN's step 0.399.
  const results = new Map([
    [lockstep, rounds(10)],
    [jax, rounds(600)],
    [named('cnn:cpu:pytorch'), [new Error('lost')]],
    [named('matmul:cpu:lockstep:256'), rounds(40)],
    [named('matmul:cpu:jax-js:1024'), rounds(20)],
    [named('matmul:webgpu:bare:1024'), rounds(1)],
  ]);
  expect(targetTable(stepTargets(results)).rows).toEqual([
    ['cnn on cpu: speed against jax-js', 'at least 55×', '60×', 'yes'],
    ["cnn on cpu: 39.9 GFLOP/s against the fastest matmul's 107", 'at least 40%', '37.2%', 'no'],
    ['cnn on cpu: time of the first step against jax-js', 'at most 1×', '0.0167×', 'yes'],
    ['cnn on cpu: speed against pytorch', 'at least 1×', 'failed', 'no'],
  ]);
});

test('a table is Markdown, with short rows filled up', () => {
  const table = { title: 'T', headings: ['a', 'b'], rows: [['long', '1'], ['x']], note: 'N.' };
  expect(markdownOf(table)).toBe('### T\n\n| a    | b |\n| ---- | - |\n| long | 1 |\n| x    |   |\n\nN.');
});
