import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { checkOp, createWorkspace, defineOp, planOp } from '../api/index.ts';
import { hookFile } from '../loop/tiny.testing.ts';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';
import { forgetUserOps } from './registry.ts';
import { tiledOp } from './tiled.testing.ts';

beforeAll(() => tf.setBackend('cpu'));
afterEach(forgetUserOps);

async function compiled(op, inputs, device) {
  const { workspaceSize, executor } = await planOp(op, inputs, { device });
  return executor.execute(inputs, await createWorkspace(workspaceSize, { device }));
}

/** Reverses x through a workspace, and counts its elements above `least`. */
const reversing = (dtype = 'float32') =>
  defineOp({
    name: 'Reversing',
    inputs: ['x', 'least'],
    outputs: ['y', 'count'],
    shape: ({ x }) => [x.shape, { shape: [], dtype: 'int32' }],
    kernel(k, tensors) {
      const [x, y] = [k.tensor({ ...tensors.x, dtype }), k.tensor({ ...tensors.y, dtype })];
      const [least, count] = [k.tensor(tensors.least), k.tensor({ ...tensors.count, dtype: 'uint32' })];
      const between = k.tensor({ name: 'between', dtype, shape: [x.size], workspace: true });
      k.launch(x.size, (at) => between.store(at.neg().add(x.size - 1), x.load(at)));
      k.copy(y, between);
      k.launch(1, () => {
        const sum = k.variable(0, { dtype: 'uint32' });
        k.loop(0, x.size, (at) => k.if(between.load(at).gt(least.load()), () => sum.set(sum.get().add(1))));
        count.store([], sum.get());
      });
      return { inputs: [least, x], outputs: [count, y] };
    },
  });

describe.each(['eager', 'cpu', 'reference'])('%s', (way) => {
  const run = async (op, inputs) => (way === 'eager' ? op(...inputs) : compiled(op, inputs, way));
  const x = () => tf.tensor([1, 2, 3, 4, 2049]);

  test('a kernel of several launches binds by name, among other ops and beside another call of itself', async () => {
    const op = reversing();
    const results = await run((input) => [...op(input.slice(1).neg(), -3.5), op(op(input, 0)[0].add(1), 0)[0]], [x()]);
    expect(results.map((each) => each.arraySync())).toEqual([[-2049, -4, -3, -2], 2, [2, 3, 4, 5, 2050]]);
  });

  test('float16 storage rounds at the edge of the op', async () => {
    const op = reversing('float16');
    expect((await run((input) => op(input, 0)[0].add(1), [x()])).arraySync()).toEqual([2049, 5, 4, 3, 2]);
  });
});

test("a kernel's workspace counts toward the op's", async () => {
  const op = reversing();
  const { workspaceSize } = await planOp((x) => op(x, 0)[1], [{ shape: [1000] }]);
  expect(workspaceSize).toBeGreaterThanOrEqual(2 * 4000);
});

describe('timing picks', () => {
  afterEach(() => vi.restoreAllMocks());

  /** Gives the tiling that runs. On this clock each is faster than the one before. */
  async function picked(limit) {
    let readings = 0;
    vi.spyOn(performance, 'now').mockImplementation(() => Math.sqrt(readings++));
    return (await compiled(tiledOp(limit), [tf.fill([256], -1000)], 'cpu')).dataSync()[0];
  }

  test('the fastest tiling', async () => expect(await picked(-100)).toBe(3));

  test("no tiling that it finds to give other bits than the first's", async () => expect(await picked(0)).toBe(1));
});

describe('in a hook file', () => {
  const through = (body, more = '') =>
    hookFile(
      { inputPre: '({ batch }) => op(batch[0])' },
      `import { defineOp } from 'lockstep-studio'; const op = defineOp({ name: 'Mine', inputs: ['x'], ${more} kernel(k, t) {\n${body}\n} });`,
    );
  const SHIFTED =
    'const x = k.tensor(t.x), y = k.tensor(t.y);\nk.launch(x.size, (i) => y.store(x.load(i).to("int32"), 7)); return { inputs: [x], outputs: [y] };';

  test('a store out of bounds is dropped, and at debug level 2 ends the run with its line', async () => {
    // The inputs are 1 to 6, so element 0 is never written, and the last store lies outside.
    expect((await trainHookFile(through(SHIFTED))).steps[0].loss).toBeCloseTo(35 / 6);
    const { failure } = await runHookFile(through(SHIFTED, 'build: { debug: 2 },'));
    expect(failure.message).toMatch(/\by\b/);
    expect(failure.message).toMatch(/line 3/);
  });

  test.each([
    ['{ ...t.x, shape: [5] }', 't.y', 'x is float32 [6], but is declared as float32 [5]'],
    ["{ ...t.x, dtype: 'int32' }", 't.y', 'but is declared as int32 [6]'],
    ["{ ...t.x, name: 'xs' }", 't.y', 'xs is not an input of the op. Did you mean x?'],
    ['t.y', 't.x', 'y is not an input of the op'],
  ])('the tensors %s and %s are refused', async (input, output, message) => {
    const body = `const a = k.tensor(${input}), b = k.tensor(${output}); k.fill(b, 1); return { inputs: [a], outputs: [b] };`;
    const { failure } = await runHookFile(through(body));
    expect(failure).toMatchObject({
      kind: 'input',
      line: expect.any(Number),
      message: expect.stringContaining(message),
    });
  });
});

test('a check tries a kernel with several outputs', async () => {
  expect(await checkOp(reversing(), [tf.range(0, 9), 3])).toMatchObject({ passed: true });
});
