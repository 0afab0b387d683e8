// What hooks can do beyond a plain model, in an export.
import { describe, expect, test } from 'vitest';
import { flake8, PYTHON, python, torchrun } from '../../tooling/torchrun.testing.ts';
import { CLASSIFIER, hookFile } from '../loop/tiny.testing.ts';
import { expectSameLines, expectSameTensors, exportHookFile, readBack } from './export.testing.ts';

const PLAIN = { ...CLASSIFIER, createModel: CLASSIFIER.createModel.replace('tf.layers.dropout({ rate: 0.3 }), ', '') };
const withModel = (code, top) =>
  hookFile({ createModel: `() => { const w = tf.variable(tf.scalar(1), true, 'w'); return (x) => ${code}; }` }, top);

/** On as many processes as the studio has replicas. */
async function expectSameRun(source, replicas = 1, flags = [], overrides = {}) {
  const exported = await exportHookFile(source, 3, { replicas });
  const { folder, goOn } = exported;
  const args = ['--steps', '9', ...flags];
  const { steps, validations } = await (replicas > 1
    ? torchrun(folder, replicas, args)
    : python(folder, ['train.py', '--json', '--out', 'out-1', ...args]));
  const studio = await goOn(9, overrides);
  expectSameLines(steps, studio.steps);
  expectSameLines(validations, studio.of('validation'));
  expect(flake8(folder)).toBe('');
  return { ...exported, studio, back: await readBack(folder, `out-${replicas}`) };
}

describe('an export is refused', () => {
  test.each([
    [
      'for a custom op without a form',
      withModel(
        'twice(x).mul(w)',
        "const twice = lockstep.defineOp({ name: 'Twice', inputs: ['x'], elementwise: ({ x }) => x.mul(2) });",
      ),
      'createModel, line 2: The custom op Twice has no PyTorch form.',
    ],
    [
      'for an op without one',
      withModel('tf.localResponseNormalization(x.reshape([-1, 1, 1, 1])).flatten().mul(w)'),
      'createModel, line 2: The op LRN has no PyTorch form',
    ],
    ['for Math.random', withModel('x.mul(w).add(Math.random())'), 'createModel, line 2: This calls Math.random'],
    [
      'for a loop over the examples',
      withModel('tf.stack(x.unstack().map((each) => each.mul(w)))'),
      'createModel, line 2: This code changes with the batch size',
    ],
    ['for a fixed batch size', withModel('x.reshape([6]).mul(w)'), 'An export tries the hooks on other batch sizes'],
  ])('%s', (_, source, message) => expect(exportHookFile(source, 1)).rejects.toThrow(message));
});

test('each step hook that stays behind is listed', async () => {
  const hooks = {
    everySteps: '{ 5() {}, 10: null }',
    atStep: '{ 7() {} }',
    atEnd: '() => {}',
    callbacks: '[{}, { afterValidation() {} }]',
  };
  const { warnings } = await exportHookFile(hookFile(hooks), 1);
  expect(warnings).toEqual([
    expect.stringContaining('out: everySteps[5], atStep[7], atEnd, callbacks[1].afterValidation.'),
  ]);
});

test('the code names the layers and the hooks, and loops over the variables', async () => {
  const { code } = await exportHookFile(hookFile({ ...CLASSIFIER, createOpt: '() => optimizers.adam()' }));
  expect(code).toContain('self.dense_Dense1 = Layer(weight=trained(9, 12), bias=trained(9))');
  expect(code).toContain('x = F.dropout(F.relu(x), 0.3, self.training)');
  expect(code).toContain("loss = F.cross_entropy(output, batch[1], reduction='none')");
  expect(code.match(/# \w+/g)).toEqual([
    '# createModel',
    '# inputPre',
    '# createLoss',
    '# metrics',
    '# updatePre',
    '# createOpt',
  ]);
  expect(code.slice(code.indexOf('def update'))).not.toContain('dense');
});

describe.skipIf(!PYTHON)('in PyTorch', { timeout: 120_000 }, () => {
  test('callbacks, groups of variables, metrics and frozen layers carry over', async () => {
    const { back, studio, code } = await expectSameRun(
      hookFile({
        ...PLAIN,
        createOpt:
          '({ lr }) => optimizers.adamW({ lr: (step) => lr / step, groups: [{ variables: /bias/, lrScale: 3, weightDecay: 0 }] })',
        createLoss: '() => ([logits, labels]) => tf.losses.softmaxCrossEntropy(tf.oneHot(labels, 3), logits)',
        gradPre:
          '({ output, replica, step }) => ({ extraLoss: replica.allReduce(output.square().sum()).div(replica.batchSize).div(step) })',
        updatePre:
          "({ gradients, output, loss, log }) => { log({ spread: { value: output.abs().sum().add(loss), reduce: 'sum' } }); return { updateGradients: gradients }; }",
        metrics:
          "({ output, accuracy }) => ({ accuracy, top: { value: output, reduce: 'max' }, some: { value: output, weight: output.greater(0) } })",
        callbacks:
          "[lockstep.callbacks.accumulateGradients({ steps: 2 }), lockstep.callbacks.averageWeights({ decay: 0.5 }), lockstep.callbacks.freeze({ layers: 'dense_Dense1/bias' })]",
      }),
      2,
    );
    expect(code).toContain('bias=kept(9)');
    const logged = studio.of('log').filter(({ values }) => 'spread' in values);
    const { values } = back.history.logged.series.get('spread');
    expectSameLines(
      logged.map(({ step }, at) => ({ step, spread: values[3 + at] })),
      logged.map(({ step, values }) => ({ step, ...values })),
    );
  });

  test('every collective, with its gradient, and code that differs between replicas', async () => {
    const { back, studio, warnings } = await expectSameRun(
      hookFile({
        ...PLAIN,
        settings: '{ batchSize: 13, lr: 0.01, epochs: 9 }',
        createGroups: '({ replicas }) => ({ ends: [...new Set([replicas - 1, 0])] })',
        lossPre: `({ output, batch, replica }) => {
          const { id, count } = replica;
          const sum = output.sum(0);
          const parts = [
            replica.allGather(output).square().sum(0),
            replica.allReduce(sum, 'max'),
            replica.allReduce(sum, 'mean'),
            replica.broadcast(sum, count - 1),
            replica.reduceScatter(sum.expandDims().tile([count, 1])).sum(0),
            replica.allToAll(sum.mul(tf.range(1, count + 1).expandDims(1))).sum(0).mul(id + 1),
            id === 0 || id === count - 1 ? replica.allGather(sum.expandDims(), 'ends').slice(0, 1).sum(0) : sum,
          ];
          return [output.add(tf.addN(parts).mul(0.01).tanh()), batch[1]];
        }`,
        reduceGradients: "({ gradients, replica }) => replica.allReduce(gradients, 'mean', { bytesPerPack: 100 })",
      }),
      3,
    );
    expectSameTensors(back.checkpoints[0], studio.of('checkpoint').at(-1).checkpoint);
    expect(warnings).toEqual([expect.stringContaining('exported for 1, 2, 3, 4, 5, 6, 7, 8, 16, 32, 64 processes')]);
  });

  test('another batch size takes the examples as the studio would', () =>
    expectSameRun(hookFile(PLAIN), 1, ['--batch-size', '5'], { batchSize: 5 }));

  test('batches that a hook makes are recorded, and a custom op has its form', async () => {
    const { warnings } = await expectSameRun(
      hookFile(
        {
          ...PLAIN,
          makeBatches:
            'function* ({ dataset, epoch }) { for (const size of [3, 5, 4]) { const [x, ys] = dataset.train.take([...Array(size).keys()].map((at) => at + epoch)); yield { xs: x.add(size), ys }; } }',
          inputPre: '({ batch }) => scaled(batch.xs ?? batch[0], { by: 0.5 })',
        },
        "const scaled = lockstep.defineOp({ name: 'Scaled', inputs: ['x'], attrs: { by: 1 }, elementwise: ({ x }, { by }) => x.mul(by), torch: 'x * by' });",
      ),
    );
    expect(warnings).toEqual([expect.stringContaining('epochs 2 to 3 are recorded')]);
  });

  test("the user's names stay text", async () => {
    const names = [
      "'); raise SystemExit(7) #",
      'a\nimport os',
      '"""',
      'class',
      'forward',
      '学/«0»\\',
      '\ue027😀',
      'x'.repeat(200),
      '__proto__x',
      'a b',
      'a_b',
      '$&',
    ];
    const { back, studio } = await expectSameRun(
      hookFile({
        settings: '{ batchSize: 2, lr: 0.01, validateEvery: 2 }',
        createDataset:
          '() => datasets.fromTensors({ train: [tf.range(1, 7), tf.zeros([6])], validation: [tf.range(1, 3), tf.zeros([2])] })',
        createModel: `() => { const all = ${JSON.stringify(names)}.map((name) => tf.variable(tf.scalar(1), true, name)); return (x) => Object.fromEntries(all.map((w) => [w.name, x.mul(w)])); }`,
        createLoss: '() => ([output]) => (lockstep.log(output), tf.addN(Object.values(output)).square())',
      }),
    );
    expectSameTensors(back.checkpoints[0], studio.of('checkpoint').at(-1).checkpoint);
    expect(Object.keys(back.history.validations.at(-1).metrics)).toEqual(names);
  });
});
