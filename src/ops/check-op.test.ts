import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { checkOp, defineOp } from '../api/index.ts';
import { hookFile } from '../loop/tiny.testing.ts';
import { runHookFile } from '../worker/session.testing.ts';
import { forgetUserOps } from './registry.ts';

beforeAll(() => tf.setBackend('cpu'));
afterEach(forgetUserOps);

const product = (change = {}) =>
  defineOp({
    name: 'Product',
    inputs: ['a', 'b'],
    elementwise: ({ a, b }) => a.mul(a).mul(b),
    gradient: (dy, { a, b }) => ({ a: dy.mul(a).mul(b).mul(2), b: dy.mul(a.square()) }),
    example: () => [tf.linspace(-3, 3, 1000).reshape([250, 4]), [1, 2, -1, 0.5]],
    ...change,
  });

test('passes a right op, times it, and says which device is missing', async () => {
  const report = await checkOp(product());
  expect(report).toMatchObject({ passed: true, problems: [], inputs: ['float32 [250, 4]', 'float32 [4]'] });
  expect(report.devices.map(({ device, ms, skipped }) => [device, ms > 0, skipped])).toEqual([
    ['reference', true, undefined],
    ['cpu', true, undefined],
    ['webgpu', false, 'This browser offers no webgpu.'],
  ]);
  expect(report.gradients.map(({ input }) => input)).toEqual(['a', 'b']);
});

test.each([
  ['off by 1%', (dy, { a, b }) => ({ a: dy.mul(a).mul(b).mul(2), b: dy.mul(a.square()).mul(1.01) }), 'b'],
  ['left out', (dy, { a }) => ({ b: dy.mul(a.square()) }), 'a'],
  ['that forgets dy', (dy, { a, b }) => ({ a: a.mul(b).mul(2), b: dy.mul(a.square()) }), 'a'],
  [
    'wrong in the last element',
    (dy, { a, b }) => ({ a: dy.mul(a).mul(b).mul(2).mul(a.less(2.999)), b: dy.mul(a.square()) }),
    'a',
  ],
])('finds a gradient that is %s', async (_, gradient, input) => {
  const { passed, problems } = await checkOp(product({ gradient }));
  expect([passed, problems]).toEqual([
    false,
    [expect.stringMatching(`^The gradient of ${input} is .* finite differences give`)],
  ]);
});

test('finds a kernel that differs from its oracle', async () => {
  const host = ({ a, b }) => a.values.map((value, at) => value ** 2 * b.values[at % 4] + (at === 7 ? 0.1 : 0));
  expect((await checkOp(product({ host }))).problems).toEqual([
    expect.stringMatching(/^On cpu, output 0 differs from reference's/),
  ]);
});

test('takes any function, and is not misled by a kink', async () => {
  const x = tf.tensor([-1, -0.003, 0, 0.0001, 2]);
  expect(await checkOp((input, axis) => input.relu().cumsum(axis), [x, 0])).toMatchObject({ passed: true });
});

test('does not pass a gradient that it could not try', async () => {
  expect((await checkOp(tf.log, [tf.tensor([-1, -2])])).problems).toEqual([expect.stringMatching(/cannot be checked/)]);
});

test("checks a hook file's ops on the shapes of its step, and goes on past one that fails", async () => {
  const top = `import { defineOp } from 'lockstep-studio';
const used = defineOp({ name: 'Used', inputs: ['x'], elementwise: ({ x }) => x.mul(3), gradient: (dy) => ({ x: dy.mul(3) }) });
defineOp({ name: 'Broken', inputs: ['x'], host: () => [] });
defineOp({ name: 'Spare', inputs: ['...x'], compose: ({ x }) => tf.addN(x) });`;
  const { of } = await runHookFile(
    hookFile({ lossPre: '({ output }) => [used(output)]' }, top),
    {},
    { checkOps: true },
  );
  const [used, broken, spare] = of('opsChecked')[0].reports;
  expect(used).toMatchObject({ name: 'Used', line: 2, passed: true, arguments: 'step', inputs: ['float32 [6]'] });
  expect(used.kernels.map(({ wgsl, wasm }) => [wgsl.includes('@compute'), WebAssembly.validate(wasm)])).toEqual([
    [true, true],
  ]);
  expect(broken).toMatchObject({
    passed: false,
    problems: [expect.stringMatching(/^line 3: .*must return 32 numbers/)],
  });
  expect(spare).toMatchObject({ passed: true, arguments: 'default', kind: 'compose', kernels: [] });
});

test("does not take the outputs' rounding for a wrong gradient, where the slopes nearly cancel", async () => {
  const inputs = [tf.range(0, 8), tf.tensor([1, 1, 1, 2, 2, 2, 3, 3]), tf.scalar(1.2)];
  expect(await checkOp((a, b, alpha) => a.add(b.mul(alpha)), inputs)).toMatchObject({ problems: [] });
});
