import { expect, test } from 'vitest';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';
import { hookFile } from './tiny.testing.ts';

/** Steps 1 to 3 trace alike. The hook's second branch is on line 3. */
const switching = (early, late) =>
  hookFile({
    inputPre: `({ batch: [x], state, step }) => !state.late ? ${early}\n: ${late}`,
    everySteps: '{ 1: ({ step, state }) => void (state.late = step >= 3) }',
    settings: '{ batchSize: 6, shuffle: false, lr: 0, epochs: 5 }',
  });

test.each([
  ['other ops', 'x.abs()', 'x.neg().log()'],
  ['the same ops and another constant', 'x.add(7).log()', 'x.add(-7).log()'],
])('a trace with %s than the one before has lines of its own', async (_, early, late) => {
  const { of } = await trainHookFile(switching(early, late));
  expect(of('nonFinite')).toMatchObject([{ diagnosis: { step: 4, op: 'Log', line: 3 } }]);
});

test('a trace that repeats the one before keeps its lines', async () => {
  const { of } = await trainHookFile(
    hookFile({
      inputPre: '({ batch: [x], step }) => x\n.add(3).sub(step).log()',
      everySteps: '{ 1: () => {} }',
      settings: '{ batchSize: 6, shuffle: false, lr: 0, epochs: 5 }',
    }),
  );
  expect(of('nonFinite')).toMatchObject([{ diagnosis: { step: 4, op: 'Log', line: 3 } }]);
});

test('a hook that fails in a later trace fails with its line', async () => {
  const { failure, steps } = await runHookFile(switching('x.abs()', 'x.reshape([5])'));
  expect([steps.length, failure.line]).toEqual([3, 3]);
});
