import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import { broadcastShapes, createWorkspace, defineOp, ops, planOp, terms } from '../api/index.ts';
import { hookFile } from '../loop/tiny.testing.ts';
import { runHookFile, trainHookFile } from '../worker/session.testing.ts';
import { forgetUserOps } from './registry.ts';

beforeAll(() => tf.setBackend('cpu'));
afterEach(forgetUserOps);

async function compiled(op, inputs, device = 'cpu') {
  const { workspaceSize, executor } = await planOp(op, inputs, { device });
  return executor.execute(inputs, await createWorkspace(workspaceSize, { device }));
}

const WAYS = {
  eager: async (op, inputs) => op(...inputs),
  cpu: compiled,
  reference: (op, inputs) => compiled(op, inputs, 'reference'),
};

const KINDS = {
  elementwise: { elementwise: ({ x, w }, { shift }) => x.mul(x).mul(w).add(shift) },
  compose: { compose: ({ x, w }, { shift }) => x.square().mul(w).add(shift) },
  host: { host: ({ x, w }, { shift }) => x.values.map((value, at) => value ** 2 * w.values[at % 3] + shift) },
  lower: {
    lower: ({ x, w }, { shift }, y) =>
      terms.map(y, [x, w], ([row, column], [xs, ws]) =>
        xs(row, column).mul(xs(row, column)).mul(ws(column)).add(shift),
      ),
  },
};

describe.each(Object.entries(WAYS))('%s', (_, run) => {
  const inputs = () => [tf.tensor([1, 2, 3, 4, 5, 6], [2, 3]), tf.tensor([1, 10, 100])];

  test.each(Object.entries(KINDS))(
    'an op by %s has its value, and its gradient summed over a broadcast',
    async (_, kind) => {
      const op = defineOp({
        name: 'Scaled',
        inputs: ['x', 'w'],
        attrs: { shift: 0 },
        gradient: (dy, { x, w }) => ({ x: dy.mul(x).mul(w).mul(2), w: dy.mul(x.square()) }),
        ...kind,
      });
      const all = (x, w) => [op(x, w, { shift: 1 }), ...tf.grads((a, b) => op(a, b).sum())([x, w])];
      expect((await run(all, inputs())).map((each) => [...each.dataSync()])).toEqual([
        [2, 41, 901, 17, 251, 3601],
        [2, 40, 600, 8, 100, 1200],
        [17, 29, 45],
      ]);
    },
  );

  test('an op has several outputs, and any number of inputs', async () => {
    const op = defineOp({
      name: 'Spread',
      inputs: ['scale', '...parts'],
      outputs: ['total', 'isLarge'],
      shape: ({ scale }) => [scale, { shape: scale.shape, dtype: 'bool' }],
      elementwise({ scale, parts }) {
        const total = parts.reduce((sum, part) => sum.add(part)).mul(scale);
        return [total, total.gt(10)];
      },
      gradient: ([dy], { scale, parts }) => ({ parts: parts.map(() => dy.mul(scale)) }),
    });
    const all = (x) => [...op(x, [x, x, 1]), tf.grad((a) => op([2, 3], [a, a])[0].sum())(x)];
    const [total, isLarge, gradient] = await run(all, [tf.tensor([1, 3])]);
    expect([total.arraySync(), isLarge.arraySync(), isLarge.dtype]).toEqual([[3, 21], [0, 1], 'bool']);
    expect(gradient.arraySync()).toEqual([4, 6]);
  });

  test('a product of terms is a matmul, and a read past an edge stays inside', async () => {
    const op = defineOp({
      name: 'Shifted',
      inputs: ['a', 'b'],
      shape: () => [2, 2],
      lower: ({ a, b }) =>
        terms.product(a, b, {
          shape: [2, 2],
          depth: 3,
          left: (row, step) => [row, step],
          right: (step, column) => [column.add(1), step],
        }),
    });
    const a = inputs()[0];
    expect((await run(op, [a, a.mul(1)])).arraySync()).toEqual([
      [32, 32],
      [77, 77],
    ]);
  });
});

test('a gradient that is a defined op gives the second derivative', () => {
  const twice = defineOp({
    name: 'Twice',
    inputs: ['dy', 'x'],
    elementwise: ({ dy, x }) => dy.mul(x).mul(x).mul(3),
    gradient: (outer, { dy, x }) => ({ x: outer.mul(dy).mul(x).mul(6) }),
  });
  const cube = defineOp({
    name: 'Cube',
    inputs: ['x'],
    elementwise: ({ x }) => x.mul(x).mul(x),
    gradient: (dy, { x }) => ({ x: twice(dy, x) }),
  });
  expect(tf.grad(tf.grad(cube))(tf.scalar(5)).arraySync()).toBe(30);
});

test('an eager call leaves one tensor behind', () => {
  const op = defineOp({ name: 'Half', inputs: ['x', 'by'], elementwise: ({ x, by }) => x.div(by) });
  const x = tf.tensor([1]);
  const before = tf.memory().numTensors;
  op(x, 2);
  expect(tf.memory().numTensors).toBe(before + 1);
});

describe('two phases', () => {
  const [x, y] = [
    [0, 1, 2, 3, 4, 5, 6, 7],
    [1, 1, 1, 2, 2, 2, 3, 3],
  ];
  const add = (a, b) => a.add(b.mul(1.2));
  const shapes = [{ shape: [4, 2] }, { shape: [4, 2] }];

  test('an executor runs as often as wanted, in any workspace that is large enough', async () => {
    const { workspaceSize, executor } = await planOp(add, shapes);
    const [first, second] = [await createWorkspace(workspaceSize), await createWorkspace(2 * workspaceSize)];
    const run = async (a, b, workspace) => [
      ...(
        await executor.execute(
          [a, b].map((each) => tf.tensor(each, [4, 2])),
          workspace,
        )
      ).dataSync(),
    ];
    const near = (values) => values.map((value) => expect.closeTo(value, 5));
    expect(await run(x, y, first)).toEqual(near([1.2, 2.2, 3.2, 5.4, 6.4, 7.4, 9.6, 10.6]));
    expect(await run(y, x, second)).toEqual(near([1, 2.2, 3.4, 5.6, 6.8, 8, 10.2, 11.4]));
  });

  test('refuses a workspace that is too small, gone or elsewhere, and other shapes', async () => {
    const { workspaceSize, executor } = await planOp(add, shapes);
    const inputs = [tf.ones([4, 2]), tf.ones([4, 2])];
    const [small, gone] = [await createWorkspace(workspaceSize - 1), await createWorkspace(workspaceSize)];
    await expect(executor.execute([tf.ones([8]), inputs[1]], gone)).rejects.toThrow('planned for float32 [4, 2] and');
    gone.dispose();
    await expect(executor.execute(inputs, small)).rejects.toThrow(
      `needs ${workspaceSize} bytes, but it has ${workspaceSize - 1}`,
    );
    await expect(executor.execute(inputs, gone)).rejects.toThrow('disposed');
    await expect(executor.execute(inputs, await createWorkspace(99, { device: 'reference' }))).rejects.toThrow(
      'is on reference',
    );
    await expect(planOp((a) => tf.dropout(a, 0.5), shapes)).rejects.toThrow('random numbers');
  });
});

describe('broadcastShapes', () => {
  test('pads both shapes, and gives the common one', () => {
    expect(broadcastShapes([3, 4, 1], [1, 5])).toEqual([
      [3, 4, 1],
      [1, 1, 5],
      [3, 4, 5],
    ]);
    expect(broadcastShapes([], [0, 1])).toEqual([
      [1, 1],
      [0, 1],
      [0, 1],
    ]);
  });

  test('names the op and its inputs at a mismatch, in the compiler too', async () => {
    expect(() => broadcastShapes([3, 4], [5], { op: 'Blend', a: 'image', b: 'mask' })).toThrow(
      'Blend cannot broadcast image, of shape [3, 4], with mask, of shape [5]: on axis -1, 4 and 5 differ',
    );
    const { failure } = await runHookFile(hookFile({ inputPre: '({ batch }) => batch[0].add([1, 2])' }));
    expect(failure.message).toMatch(/^inputPre, line 2: Add cannot broadcast a, of shape \[6\], with b/);
  });
});

describe('in a run', () => {
  const top = (definition) =>
    `import { defineOp } from 'lockstep-studio'; const op = defineOp({ name: 'Mine', inputs: ['x'], ${definition} });`;
  const through = (definition) => hookFile({ lossPre: '({ output }) => [op(output)]' }, top(definition));
  const SQUARE = 'gradient: (dy, { x }) => ({ x: dy.mul(x).mul(2) })';

  test('an elementwise op fuses as the built-in one does, and a host op is a fallback', async () => {
    const stock = await trainHookFile(hookFile({ lossPre: '({ output }) => [output.square()]' }));
    const own = await trainHookFile(through(`elementwise: ({ x }) => x.mul(x), ${SQUARE}`));
    const host = await trainHookFile(through(`host: ({ x }) => x.values.map((v) => v * v), ${SQUARE}`));
    for (const { steps } of [own, host])
      expect(steps).toMatchObject([{ loss: expect.closeTo(91 / 6, 4), gradNorm: expect.closeTo(91 / 3, 4) }]);
    expect(own.summary.dispatchesPerStep).toBe(stock.summary.dispatchesPerStep);
    expect([own, host].map(({ summary }) => summary.fallbackOps)).toEqual([[], ['Mine']]);
  });

  test('a registration ends with its run', async () => {
    await trainHookFile(through('compose: ({ x }) => x'));
    expect(ops.get('Mine')).toMatchObject({ kind: 'compose', builtIn: false });
    await trainHookFile(hookFile());
    expect(ops.has('Mine')).toBe(false);
  });

  test.each([
    ['elementwise: ({ x }) => x', 2, 'Mine has no gradient, but the loss depends on it'],
    [`elementwise: ({ x }) => \nx.add(x.to('int32')), ${SQUARE}`, 2, 'mixes float32 and int32'],
    [`host: () => [1], ${SQUARE}`, 1, 'must return 6 numbers, but returns 1'],
    [`elementwise: () => 1, ${SQUARE}`, 1, 'must return a value of the kernel'],
    ['elementwise: ({ x }) => x, gradient: () => ({ x: tf.ones([2]) })', 2, "gradient of Mine's x must be float32 [6]"],
    ['elementwise: ({ x }) => x, gradient: (dy) => ({ z: dy })', 2, 'z is not an input of Mine'],
  ])('%s is refused with a line', async (definition, line, message) => {
    const { failure } = await runHookFile(through(definition));
    expect(failure).toMatchObject({ kind: 'input', line, message: expect.stringContaining(message) });
  });
});

test.each([
  [{ name: 'my op' }, 'cannot be named "my op"'],
  [{ name: 'Relu' }, 'use standsIn'],
  [{ name: 'Dropout' }, 'defined already'],
  [{ inputs: ['x', 'x'] }, 'uses the name x twice'],
  [{ inputs: ['y'] }, 'uses the name y twice'],
  [{ inputs: ['...xs', 'z'] }, 'Only the last input'],
  [{ inputs: [] }, 'one name or more'],
  [{ compose: ({ x }) => x }, 'has elementwise and compose'],
  [{ elementwise: undefined }, 'has none'],
  [{ gradeint() {} }, 'Did you mean gradient?'],
  [{ attrs: { f: () => 1 } }, 'must be JSON'],
  [{ standsIn: { ops: 'Rellu' } }, 'Did you mean Relu?'],
  [{ replaces: { pattern: ['Relu', 'z'] } }, 'does not name x'],
])('refuses the definition %o', (change, message) => {
  expect(() => defineOp({ name: 'Mine', inputs: ['x'], elementwise: ({ x }) => x, ...change })).toThrow(message);
  expect(ops.has('Mine')).toBe(false);
});

test('the registry lists built-in, stock and defined ops', () => {
  defineOp({ name: 'Mine', inputs: ['x'], elementwise: ({ x }) => x, standsIn: { ops: 'Relu' } });
  expect(ops.list().filter(({ name }) => ['Conv3D', 'Mine', 'Relu'].includes(name))).toMatchObject([
    { name: 'Conv3D', kind: 'fallback', hasGradient: true },
    { name: 'Mine', kind: 'elementwise', hasGradient: false, standsIn: ['Relu'] },
    { name: 'Relu', kind: 'compiled', takenOverBy: ['Mine'] },
  ]);
  expect(ops.get('toString')).toBeUndefined();
});
