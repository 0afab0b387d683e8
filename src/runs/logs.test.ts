import { expect, test } from 'vitest';
import { checkpoint, started, steps } from './events.testing.ts';
import { loadRun } from './library.ts';
import { all, record, upTo } from './recording.testing.ts';

const log = (step, values) => ({ type: 'log', step, values });
const stepsAlone = (first, last) => steps(first, last).filter(({ type }) => type === 'step');
const pointsOf = ({ logged }) =>
  [...logged.series].map(([name, { steps, values, length }]) => [
    name,
    upTo(length, (n) => [steps[n - 1], values[n - 1]]),
  ]);

test('numbers come back by name, and nothing else that was logged is lost', async () => {
  const { id } = await record([
    ...stepsAlone(1, 4),
    log(1, { ['__proto__']: 1, loss: 1, text: 'a' }),
    log(2, { ['__proto__']: NaN, loss: 9 }),
  ]);
  expect(pointsOf(await loadRun(id))).toEqual([
    [
      '__proto__',
      [
        [1, 1],
        [2, NaN],
      ],
    ],
    ['loss', [[2, 9]]],
  ]);
  expect((await all('logs')).flat()).toEqual([{ step: 1, values: { loss: 1, text: 'a' } }]);
});

test('a number on every step takes a few values of the store', async () => {
  const events = (first, last) => stepsAlone(first, last).flatMap((each) => [each, log(each.step, { kl: each.step })]);
  const { id, take } = await record(events(1, 16_384));
  await take(events(16_385, 40_000));
  expect((await all('series')).map(({ steps }) => steps.length)).toEqual([16_384, 16_384, 7232]);
  expect(await all('logs')).toEqual([]);
  expect(pointsOf(await loadRun(id))).toEqual([['kl', upTo(40_000, (step) => [step, step])]]);
});

test('a new name on every step makes 64 series, and the rest stay in the log', async () => {
  const { id } = await record([...stepsAlone(1, 500), ...upTo(500, (step) => log(step, { [`n${step}`]: step }))]);
  expect((await loadRun(id)).logged.series.size).toBe(64);
  expect((await all('logs')).flat()).toHaveLength(500 - 64);
});

test('the newest plot of a name is kept, and a resume forgets later plots and names', async () => {
  const plot = (y) => ({ kind: 'plot', x: [1], y: [y] });
  const events = [log(1, { a: plot(1) }), log(2, { a: plot(2) }), checkpoint(2), log(3, { b: plot(3), late: 1 })];
  const { id } = await record([...stepsAlone(1, 3), ...events]);
  expect((await loadRun(id)).logged.plots.size).toBe(2);
  await record([started(2)], await loadRun(id));
  const run = await loadRun(id);
  expect([...run.logged.plots.values()]).toEqual([{ name: 'a', step: 2, plot: plot(2) }]);
  expect(pointsOf(run)).toEqual([]);
});
