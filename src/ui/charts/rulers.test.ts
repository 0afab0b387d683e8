import { expect, test } from 'vitest';
import { withTime } from '../../runs/clock.ts';
import { newHistory, rewind } from '../../runs/history.ts';
import { rulerOf, stepAt, stepsIn } from './rulers.ts';

function historyOf(epochs, record = {}) {
  const history = newHistory({ number: 1, file: 'a', source: '', overrides: {} });
  epochs.forEach((epoch, at) => history.metrics.add({ step: at + 1, epoch, loss: 1, gradNorm: 1, lr: 1 }));
  Object.assign(history.record, { step: epochs.length, epoch: epochs.at(-1), ...record });
  return history;
}
const placesOf = ({ steps, at }) => Array.from({ length: steps }, (_, index) => at(index + 1));

test('an epoch ends at a whole number, however many steps it has', () => {
  const ruler = rulerOf(historyOf([1, 1, 2, 2, 2, 2, 3]), 'epoch');
  expect(placesOf(ruler)).toEqual([0.5, 1, 1.25, 1.5, 1.75, 2, 2.25]);
  expect([0, 1.3, 1.4, 9].map((x) => stepAt(ruler, x))).toEqual([1, 3, 4, 7]);
  expect(stepsIn(ruler, [1, 1.8])).toEqual([2, 5]);
});

test('the first epoch is as long as the run expects', () => {
  expect(placesOf(rulerOf(historyOf([1, 1], { totalSteps: 20, settings: { epochs: 2 } }), 'epoch'))).toEqual([
    0.1, 0.2,
  ]);
});

test('time follows the clock, goes back with a resume, and otherwise comes from the mean step', () => {
  const history = historyOf([1, 1, 1, 1], { clock: withTime(withTime([], 2, 10), 4, 1) });
  expect(placesOf(rulerOf(history, 'time'))).toEqual([5, 10, 10.5, 11]);
  rewind(history, 3);
  expect(withTime(history.record.clock, 4, 2).at(-1)).toEqual({ step: 4, seconds: 12.5 });
  expect(placesOf(rulerOf(historyOf([1, 1], { summary: { steps: 2, msPerStep: 250 } }), 'time'))).toEqual([0.25, 0.5]);
  expect(rulerOf(historyOf([1]), 'time')).toBeUndefined();
});

test('a long run keeps few notes of its time, and they still show where it was slow', () => {
  let clock = [];
  for (let step = 1; step <= 5000; step++) clock = withTime(clock, step, step <= 2500 ? 1 : 3);
  expect(clock.length).toBeLessThanOrEqual(64);
  const { at } = rulerOf(historyOf([], { clock }), 'time');
  expect([1000, 4000, 5000].map((step) => Math.round(at(step)))).toEqual([1000, 7000, 10_000]);
});
