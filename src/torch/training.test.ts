// An export goes on as the studio does, under torchrun.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { flake8, freePort, launcher, PYTHON, python, torchrun } from '../../tooling/torchrun.testing.ts';
import { CLASSIFIER, hookFile, NOISY_BATCH_NORM } from '../loop/tiny.testing.ts';
import { expectSameLines, expectSameTensors, exportHookFile, readBack } from './export.testing.ts';

/** Each epoch ends with a batch of 2, which leaves the third process without an example. */
const images = (more) =>
  hookFile({
    ...CLASSIFIER,
    settings: '{ batchSize: 8, lr: 0.01, epochs: 9, replicas: 2 }',
    createDataset: CLASSIFIER.createDataset.replace('[n, 4, 3]', '[n, 9, 8, 2]').replace('split(27)', 'split(34)'),
    ...more,
  });
const stack = (layers) =>
  `() => tf.sequential({ layers: [tf.layers.inputLayer({ inputShape: [9, 8, 2] }), ${layers.map((layer) => `tf.layers.${layer}`)}] })`;
const recipe = (name) =>
  readFileSync(new URL(`../recipes/${name}.ts`, import.meta.url), 'utf8')
    .replace(/^import [^;]*;/gm, '')
    .replace(/^/, 'const { schedules } = lockstep;');

const CNN = images({
  createModel: stack([
    "conv2d({ filters: 4, kernelSize: 3, activation: 'relu', name: 'stem' })",
    'maxPooling2d({ poolSize: 2 })',
    "conv2d({ filters: 5, kernelSize: 2, padding: 'same', activation: 'relu' })",
    'flatten()',
    "dense({ units: 3, activation: 'softmax' })",
  ]),
});

const BATCH_NORM = images({
  inputPre: '({ batch: [x], training }) => (training ? x.reverse(2).mul(1.1) : x)',
  createModel: stack([
    "conv2d({ filters: 4, kernelSize: 3, strides: 2, padding: 'same', useBias: false, kernelRegularizer: tf.regularizers.l2({ l2: 0.05 }) })",
    'batchNormalization({ momentum: 0.8 })',
    'reLU()',
    'globalAveragePooling2d({})',
    'dense({ units: 3, kernelRegularizer: tf.regularizers.l1({ l1: 0.01 }) })',
  ]),
  createOpt:
    '({ lr }) => optimizers.sgd({ lr: lockstep.schedules.oneCycle({ lr: 10 * lr, steps: 20 }), momentum: 0.9 })',
});

const TRANSFORMER = recipe('transformer')
  .replace('1000 * 1000', '1000')
  .replace('64_000', '500')
  .replace('-2000', '-50');

describe.skipIf(!PYTHON)('under torchrun', { timeout: 180_000 }, () => {
  test.each([
    ['a CNN', CNN],
    ['a model with batch norm and regularisers', BATCH_NORM],
    ['the transformer', TRANSFORMER],
  ])('%s takes the next ten steps of the studio on 1, 2 and 3 processes', async (_, source) => {
    const { folder, goOn, warnings } = await exportHookFile(source, 3, { validateEvery: 4 });
    const studio = await goOn(13);
    for (const processes of [1, 2, 3]) {
      const { steps, validations } = await torchrun(folder, processes, ['--steps', '13']);
      expect(steps.length).toBe(10);
      expectSameLines(steps, studio.steps);
      expectSameLines(validations, studio.of('validation'));
    }
    expect([flake8(folder), warnings]).toEqual(['', []]);
  });

  test('two nodes train as one, and the studio goes on from their run file', async () => {
    const { folder, goOn, run } = await exportHookFile(BATCH_NORM);
    const port = await freePort();
    const node = (rank) =>
      python(folder, [
        ...launcher(1, port),
        '--nnodes',
        '2',
        '--node_rank',
        `${rank}`,
        'train.py',
        '--json',
        '--steps',
        '13',
        '--out',
        `node-${rank}`,
      ]);
    const [first, second] = await Promise.all([node(0), node(1)]);
    const studio = await goOn(13);
    expectSameLines(first.steps, studio.steps);
    expect(second.steps).toEqual([]);

    const { history, checkpoints } = await readBack(folder, 'node-0');
    expect(history.record).toMatchObject({
      name: 'net #1 in PyTorch',
      step: 13,
      parent: { id: run.history.record.id, step: 3 },
    });
    const losses = [...run.history.metrics.columns.loss.subarray(0, 3), ...first.steps.map(({ loss }) => loss)];
    expect([...history.metrics.columns.loss.subarray(0, 13)]).toEqual(losses);
    expect(history.validations.map(({ step }) => step)).toEqual([5, 10]);
    expectSameTensors(checkpoints[0], studio.of('checkpoint').at(-1).checkpoint);
    const back = await goOn(18, {}, checkpoints[0]);
    expect(back.of('console').filter(({ level }) => level === 'warning')).toEqual([]);
    expectSameLines(back.steps, (await goOn(18)).steps.slice(-5));
  });

  test('a worker that is killed is restarted, and the job ends as an undisturbed one', async () => {
    const { folder } = await exportHookFile(NOISY_BATCH_NORM);
    const flags = ['--steps', '150', '--checkpoint-steps', '7'];
    const calm = await torchrun(folder, 2, flags);
    const args = [...launcher(2, await freePort()), '--max_restarts', '1', 'train.py', '--json', ...flags];
    let killed = false;
    const disturbed = await python(folder, args, ({ step }, { pid }) => {
      if (step < 20 || killed) return;
      killed = true;
      const workers = execFileSync('pgrep', ['-P', `${pid}`], { encoding: 'utf8' })
        .trim()
        .split('\n');
      process.kill(Number(workers.at(-1)), 'SIGKILL');
    });
    const starts = [...disturbed.stderr.matchAll(/Going on after step (\d+)/g)].map(([, step]) => Number(step));
    expect(starts).toEqual([3, expect.toSatisfy((step) => step >= 14 && step < 150)]);
    expect([...new Map(disturbed.steps.map((line) => [line.step, line])).values()]).toEqual(calm.steps);
    const [one, other] = [await readBack(folder), await readBack(folder, 'out-2')];
    expect(one.history.metrics.columns.loss).toEqual(other.history.metrics.columns.loss);
    expect(one.checkpoints[0].tensors).toEqual(other.checkpoints[0].tensors);
  });
});
