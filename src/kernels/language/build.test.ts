import { expect, test } from 'vitest';
import { buildKernel } from './build.ts';
import { statementsIn } from './ir.ts';
import { runKernel, wasm } from './run.testing.ts';

const build = (write, options, output = {}) =>
  buildKernel(
    'mine',
    (k) => {
      const x = k.tensor({ name: 'x', shape: [6, 10] });
      const y = k.tensor({ name: 'y', shape: [6, 10], ...output });
      write(k, x, y);
      return { inputs: [x], outputs: [y] };
    },
    options,
  );

const inGroup = (write) => (k, x, y) =>
  k.workgroups({ groups: 1, threads: 8 }, (_, t) =>
    write(k, t, k.tensor({ name: 's', shape: [16], scope: 'shared', fill: false }), y),
  );

test.each([
  ['by a flat index', 1, (k, _, y) => k.launch(60, (i) => y.store(i, 1))],
  ['transposed', 1, (k, _, y) => k.launch([10, 6], ([j, i]) => y.store([i, j], 1))],
  ['by vectors that stick out', 1, (k, _, y) => k.launch([6, 3], ([i, j]) => y.store([i, j.mul(4).add(k.lane)], 1))],
  ['in a loop', 1, (k, _, y) => k.launch(6, (i) => k.loop(0, 10, (j) => y.store([i, j], 1)))],
  ['by a copy', 1, (k, x, y) => k.copy(y, x)],
  ['but for its end', 2, (k, _, y) => k.launch(59, (i) => y.store(i, 1))],
  ['with gaps', 2, (k, _, y) => k.launch(60, (i) => y.store(i.mul(2), 1))],
  ['on its diagonal', 2, (k, _, y) => k.launch(10, (i) => y.store([i, i], 1))],
  ['in a branch', 2, (k, x, y) => k.launch(60, (i) => k.if(x.load(i).gt(0), () => y.store(i, 1)))],
  [
    'in a loop that may break',
    2,
    (k, x, y) => k.loop(0, 60, (i) => (y.store(i, 1), k.if(x.load(i).gt(0), () => k.break()))),
  ],
  ['after a load', 2, (k, _, y) => k.launch(60, (i) => y.store(i, y.load(i).add(1)))],
  ['by no item', 1, (k, _, y) => k.launch(0, () => k.fill(y, 1))],
])('an output that is written %s takes %i passes, and shows nothing old', async (_, passes, write) => {
  const kernel = build(write);
  expect(kernel.description.passes).toHaveLength(passes);
  const { y } = await runKernel(kernel, { x: Array.from({ length: 60 }, (_, at) => at % 2) }, wasm);
  expect(y.filter((value) => value !== 0 && value !== 1)).toEqual([]);
});

test('an output with fill: false is not filled', () => {
  expect(build((k, _, y) => y.store(0, 1), {}, { fill: false }).description.passes).toHaveLength(1);
});

test.each([
  ['its own elements', 0, (k, t, s, y) => (s.store(t, 1), s.store(t.add(8), 2), y.store(t, s.load(t)))],
  ['interleaved elements', 0, (k, t, s) => (s.store(t.mul(2), 1), s.store(t.mul(2).add(1), s.load(t.mul(2))))],
  ["a neighbour's element", 1, (k, t, s, y) => (s.store(t, 1), y.store(t, s.load(t.add(1))))],
  ['an element that one thread stores again', 1, (k, t, s) => (s.store(t, 1), k.if(t.eq(0), () => s.store(5, 2)))],
  ["a neighbour's element in each round", 2, (k, t, s) => k.loop(0, 3, () => s.store(t, s.load(t.add(1))))],
  [
    "a neighbour's element under disableSync",
    0,
    (k, t, s) => k.scope(() => k.loop(0, t, () => s.store(t, s.load(t.add(1)))), { disableSync: true }),
  ],
  [
    'what was stored before a scope with disableSync',
    1,
    (k, t, s, y) => (s.store(t, 1), k.scope(() => y.store(t, s.load(0)), { disableSync: true })),
  ],
])('threads that use %s get %i barriers', (_, barriers, write) => {
  expect(build(inGroup(write)).description.passes.at(-1).barriers).toBe(barriers);
});

test('an access has a check only where its bounds are not proved', () => {
  const checks = (write) =>
    statementsIn(build(write).variants[0].passes.at(-1).body).filter(({ operands }) => operands?.[0].type === 'u32')
      .length;
  expect(checks((k, x, y) => k.launch([6, 10], (at) => y.store(at, x.load(at))))).toBe(0);
  expect(checks((k, x, y) => k.launch(64, (i) => k.if(i.lt(60), () => y.store(i, x.load(i.add(1).mod(60))))))).toBe(0);
  expect(checks((k, x, y) => y.store(x.load(0).to('int32').clamp(0, 59), 1))).toBe(0);
  expect(checks((k, _, y) => k.launch(64, (i) => y.store(i, 1)))).toBe(1);
});

test('folding computes constants and drops dead branches, and debug level 2 turns it off', () => {
  const write = (k, _, y) =>
    k.if(k.constant('float32', 1).lt(0), () => y.store(1, 77)).else(() => y.store(0, k.constant('float32', 9).sqrt()));
  const kept = (options) => ['sqrt(', '7.7e+1'].map((text) => build(write, options).wgsl.includes(text));
  expect([kept({}), kept({ fold: false }), kept({ debug: 2 })]).toEqual([
    [false, false],
    [true, true],
    [true, true],
  ]);
});

test('a scalar is an input, or a constant when it has a build-time value', async () => {
  const body = (k) => {
    const [factor, y] = [k.scalar({ name: 'factor' }), k.tensor({ name: 'y', shape: [] })];
    y.store([], factor.load().mul(2));
    return { inputs: [factor], outputs: [y] };
  };
  expect(await runKernel(buildKernel('twice', body), { factor: [4] }, wasm)).toEqual({ y: [8] });
  expect(await runKernel(buildKernel('twice', body, { values: { factor: 5 } }), {}, wasm)).toEqual({ y: [10] });
});

test('a tiling key builds a variant for each value, and the shapes or nothing pick one', async () => {
  const write = (k, _, y) => k.fill(y, k.tiling);
  const picked = build(write, { tiling: { values: [2, 6, 9], pick: ({ x }) => x[0] } });
  const firsts = await Promise.all(picked.variants.map(async (each) => (await runKernel(each, { x: [] }, wasm)).y[0]));
  expect([firsts, picked.chosen, picked.wgsl]).toEqual([[2, 6, 9], 1, picked.variants[1].wgsl]);
  expect(build(write, { tiling: { values: [2, 6] } }).chosen).toBeUndefined();
});

test('the description is JSON, and counts memory that is used again once', () => {
  const { description } = build((k, x, y) => {
    const w = k.tensor({ name: 'w', dtype: 'float16', shape: [61], workspace: true, fill: false });
    k.workgroups({ groups: 3, threads: 2 }, () => {
      for (const length of [5, 9]) k.scope(() => void k.tensor({ name: 's', shape: [length], scope: 'shared' }));
      k.copy(w, x);
    });
    k.launch(60, (i) => y.store(i, w.load(i)));
  });
  expect(JSON.parse(JSON.stringify(description))).toEqual(description);
  expect(description).toMatchObject({
    inputs: ['x'],
    outputs: ['y'],
    workspaceBytes: 124,
    passes: [{ items: 3, threads: 2, sharedBytes: 48 }, { items: 60 }],
  });
});
