import { expect, test } from 'vitest';
import { steps, validation } from '../../runs/events.testing.ts';
import { applyEvent, newHistory } from '../../runs/history.ts';
import { byFamily, defaultChoice, letterAt, lookAt, withoutRun, withRuns } from './choice.ts';
import { differencesOf } from './differences.ts';
import { comparedCharts, finalsOf } from './finals.ts';
import { apart, tracesOf } from './traces.ts';

function historyOf(events) {
  const history = newHistory({ number: 1, file: 'a', source: '', overrides: {} });
  for (const event of events) applyEvent(history, event);
  return history;
}
const BY_STEP = { courseOf: ({ metrics }) => ({ steps: metrics.steps, at: Number, shows: () => true }) };
const run = (id, parent?) => ({ id, parent: parent && { id: parent } });

test('a run keeps its place when another goes, and the next one takes the gap', () => {
  expect(withRuns(withoutRun(['a', 'b'], 'a'), ['b', 'c', 'd'])).toEqual(['c', 'b', 'd']);
});

test('the open run starts beside its parent, or else the run before it', () => {
  const records = [run('c', 'a'), run('b', 'gone'), run('a')];
  const choices = ['c', 'b', 'a'].map((id) => defaultChoice(records, id));
  expect(choices).toEqual([['a', 'c'], ['a', 'b'], ['a']]);
});

test('forks follow their parents, and runs that name each other are listed once', () => {
  const listed = byFamily([run('c', 'b'), run('x', 'y'), run('d'), run('b', 'a'), run('a'), run('y', 'x')]);
  expect(listed.map(({ record, depth }) => record.id + depth)).toEqual(['a0', 'b1', 'c2', 'y0', 'x1', 'd0']);
});

test('letters go on past Z, and 30 runs differ without their colours', () => {
  expect([0, 25, 26, 701, 702].map(letterAt)).toEqual(['A', 'Z', 'AA', 'ZZ', 'AAA']);
  const looks = Array.from({ length: 30 }, (_, place) => JSON.stringify({ ...lookAt(place), colour: '' }));
  expect(new Set(looks).size).toBe(30);
});

test('neither line endings nor what an old run lacks make a difference', () => {
  const old = { source: 'a\r\nb', settings: { lr: 0.1 } };
  const recent = { source: 'a\nb', settings: { lr: 0.2, validateEvery: 0 }, data: { examples: 1, sha256: 'ab' } };
  expect(differencesOf([old, recent])).toEqual([{ name: 'lr', values: ['0.1', '0.2'] }]);
});

test('runs of different lengths coincide where their values do', () => {
  const histories = [512, 5000].map((last) => historyOf(steps(1, last)));
  const entrants = histories.map((history) => ({ history }));
  const [short, long] = tracesOf(comparedCharts(histories)[0], entrants, 'Training', BY_STEP, 1);
  expect(short.line).toHaveLength(16);
  expect(short.line).toEqual(long.line.slice(0, 16));
});

test('the rate is drawn and reported as it was, without smoothing', () => {
  const history = historyOf([1, 1, 0.125].map((lr, at) => ({ ...steps(at + 1, at + 1)[0], lr })));
  const rate = comparedCharts([history]).find(({ key }) => key === 'lr');
  expect(tracesOf(rate, [{ history }], 'Training', BY_STEP, 0)[0].line.map(({ y }) => y)).toEqual([1, 1, 0.125]);
  expect(finalsOf([history])).toContainEqual({ name: 'Learning rate', cells: [{ text: '0.125', best: false }] });
});

test('a loss that is not finite is never the best', () => {
  const histories = [NaN, -Infinity, 2, 3].map((loss) => historyOf([...steps(1, 1), validation(1, loss)]));
  const { cells } = finalsOf(histories).find(({ name }) => name === 'Loss, validation');
  expect(cells.map(({ best }) => best)).toEqual([false, false, true, false]);
});

test('letters at one place are stacked, and one elsewhere stays', () => {
  const labels = [0, 0, 50].map((x) => ({ x, y: 40 }));
  expect(apart(labels, { x: 10, y: 10 }, 40, 100).map(({ y }) => y)).toEqual([40, 50, 40]);
});
