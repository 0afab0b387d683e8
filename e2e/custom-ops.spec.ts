// Defined ops on the devices that need a browser, through the built command line.
import { readFileSync } from 'node:fs';
import { expect, test } from '@playwright/test';
import { hookFile } from '../src/loop/tiny.testing.ts';
import { IMPORTS } from '../src/worker/imports.testing.ts';
import { train } from './lockstep.ts';

const RECIPE = readFileSync(new URL('../src/recipes/custom-op.ts', import.meta.url), 'utf8');
const IN_TF_OPS = RECIPE.replace('activation = mish;', 'activation = (x) => x.mul(x.softplus().tanh());');

const ADD = `import { checkOp, createWorkspace, defineOp, planOp } from 'lockstep-studio';
const add = defineOp({
  name: 'ScaledAdd',
  inputs: ['a', 'b', 'alpha'],
  kernel(k, t) {
    const [a, b, alpha, y] = [t.a, t.b, t.alpha, t.y].map((each) => k.tensor(each));
    const scaled = k.tensor({ name: 'scaled', shape: y.shape, workspace: true });
    k.launch(y.size, (at) => scaled.store(at, b.load(at).mul(alpha.load())));
    k.map(y, [a, scaled], (first, second) => first.add(second));
    return { inputs: [a, b, alpha], outputs: [y] };
  },
  gradient: (dy, { b, alpha }) => ({ a: dy, b: dy.mul(alpha), alpha: dy.mul(b) }),
});
const onHost = defineOp({ name: 'OnHost', inputs: ['x'], host: ({ x }) => x.values.toReversed() });
`;

for (const device of ['webgpu', 'cpu']) {
  test(`on ${device}, the recipe has no fallback, and the losses of the same activation in tf ops`, async () => {
    const flags = ['--device', device, '--steps', '20'];
    const [own, stock] = [await train(RECIPE, flags), await train(IN_TF_OPS, flags)];
    expect(IN_TF_OPS).not.toBe(RECIPE);
    expect(own.ofType('done'), own.stderr).toMatchObject([{ steps: 20, fallbackOps: [], submitsPerStep: 1 }]);
    const losses = stock.ofType('step').map(({ loss }) => loss);
    const differences = own.ofType('step').map(({ loss }, step) => Math.abs(loss - losses[step]));
    expect(Math.max(...differences)).toBeLessThan(1e-4);
    expect(losses[19]).toBeLessThan(losses[0] / 2);
  });

  test(`two-phase add on ${device}, beside a run on it`, async () => {
    const atStep = `{ 1: async ({ log }) => {
      const inputs = [tf.range(0, 8).reshape([4, 2]), tf.tensor([1, 1, 1, 2, 2, 2, 3, 3], [4, 2]), tf.scalar(1.2)];
      const { workspaceSize, executor } = await planOp(add, inputs, { device: '${device}' });
      for (const size of [workspaceSize, 3 * workspaceSize])
        log('sum', (await executor.execute(inputs, await createWorkspace(size, { device: '${device}' }))).flatten());
      log('check', await checkOp(add, inputs));
    } }`;
    const source = IMPORTS + hookFile({ atStep, inputPre: '({ batch }) => onHost(batch[0]).mul(batch[0])' }, ADD);
    const { ofType, stderr } = await train(source, ['--device', device, '--steps', '2']);
    const [first, second, { check }] = ofType('log');
    const sum = [1.2, 2.2, 3.2, 5.4, 6.4, 7.4, 9.6, 10.6].map((value) => expect.closeTo(value, 5));
    expect([first.sum, second.sum], stderr).toEqual([sum, sum]);
    expect(check).toMatchObject({ problems: [], devices: new Array(3).fill({ ms: expect.any(Number) }) });
    expect(ofType('step').map(({ loss }) => loss)).toEqual(new Array(2).fill(expect.closeTo(56 / 6, 4)));
    expect(ofType('done')[0].fallbackOps).toEqual(['OnHost']);
  });
}
