import { describe, expect, test } from 'vitest';
import { trainHookFile } from '../worker/session.testing.ts';
import { CLASSIFIER, hookFile } from './tiny.testing.ts';

const logged = ({ of }, name) => of('log').flatMap(({ values }) => values[name] ?? []);

describe('the count of tensors', () => {
  const count = '({ log }) => log({ tensors: tf.memory().numTensors, bytes: tf.memory().numBytes })';
  test.each([
    ['the default batches', {}],
    [
      'batches that a hook asks a split for',
      { makeBatches: '({ dataset }) => dataset.train.batches({ batchSize: 9 })' },
    ],
  ])('stays the same over steps, validations, grids and checkpoints, with %s', async (_, hooks) => {
    const source = hookFile({
      ...CLASSIFIER,
      ...hooks,
      createCkpt: '() => ({ everySteps: 1 })',
      afterValidation: count,
    });
    const run = await trainHookFile(source, { replicas: 1 }, { predictions: true, checkpoints: true });
    for (const name of ['tensors', 'bytes']) {
      const [first, ...later] = logged(run, name);
      expect(later).toEqual([first, first]);
    }
  });
});

test('a batch that a hook keeps stays as it was, while later ones are drawn', async () => {
  const hooks = {
    everySteps: "{ 1: async ({ read }) => void kept.push((await read('batch'))[0]) }",
    atEnd: '({ log }) => log({ kept })',
  };
  const run = await trainHookFile(hookFile(hooks, 'const kept = [];'), { batchSize: 2 });
  expect(logged(run, 'kept')).toEqual([
    [1, 2],
    [3, 4],
    [5, 6],
  ]);
});
