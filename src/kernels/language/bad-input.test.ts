import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { MOST_BYTES, setCapacity } from '../../graph/capacity.ts';
import { loadHookFile, locate } from '../../worker/hook-file.ts';
import { interpreter, runKernel, wasm } from './run.testing.ts';

beforeAll(() => tf.setBackend('cpu'));
afterEach(() => setCapacity(MOST_BYTES));

/** `body` begins on line 5. */
const hookFile = (body, options = '{}') => `import { buildKernel } from 'lockstep-studio';
export default buildKernel('mine', (k) => {
  const x = k.tensor({ name: 'x', shape: [2, 4] });
  const y = k.tensor({ name: 'y', shape: [2, 4] });
  ${body}
  return { inputs: [x], outputs: [y] };
}, ${options});`;

/** `body` begins on line 6. */
const inGroup = (
  body,
) => `k.workgroups({ groups: 1, threads: 8 }, (_, t) => { const s = k.tensor({ name: 's', shape: [8], scope: 'shared' });
  ${body} });`;

const failureOf = (source) =>
  loadHookFile(source).then(
    () => undefined,
    (error) => locate(error, source),
  );

const tensor = (name, rest) => `k.tensor({ name: '${name}', ${rest} });`;

test.each([
  [
    inGroup(`${tensor('a', "shape: [1], scope: 'shared'")}\n${tensor('b', "shape: [4085], scope: 'shared'")}`),
    7,
    'b asks for 16,352 bytes of shared memory, but 16,336 of 16,384 are left',
  ],
  [
    tensor('a', "shape: [4089], dtype: 'float16', scope: 'private'"),
    5,
    'a asks for 8,192 bytes of private memory, but 8,176',
  ],
  [
    `let a; k.scope(() => { a = ${tensor('a', "shape: [1], scope: 'shared'")} });\na.load(0);`,
    6,
    'a is used outside the scope',
  ],
  [
    `let a; k.if(true, () => { a = ${tensor('a', 'shape: [1], workspace: true')} });\nk.fill(a, 1);`,
    6,
    'a is used outside the scope',
  ],
  [
    `const a = ${tensor('a', "shape: [1], scope: 'private'")}\nk.launch(1, () => a.load(0));`,
    6,
    'a is used outside the scope',
  ],
  ['let v; k.loop(0, 2, (i) => { v = x.load(i); });\ny.store(0, v);', 6, 'A value is used outside the loop'],
  [
    'let v; k.scope(() => { v = k.variable(0); });\nv.set(1);',
    6,
    'A value is used outside the loop, the branch or the scope',
  ],
  ['const v = x.load(0);\nk.launch(8, (i) => y.store(i, v));', 6, 'A value is used outside the launch'],
  [tensor('2 fast', 'shape: []'), 5, 'letters, digits and underscores, with no digit first, but is "2 fast"'],
  [tensor('x', 'shape: []'), 5, 'a tensor with the name x already'],
  ['return { inputs: [x, y], outputs: [y] };', 4, 'y is both an input and an output'],
  ['return { inputs: [x, x], outputs: [y] };', 3, 'x is named twice among the inputs'],
  [`\n${tensor('w', 'shape: [1]')}`, 6, 'w is global, but neither an input, an output nor a workspace'],
  [
    `const s = ${tensor('s', "shape: [1], scope: 'shared'")} return { inputs: [x], outputs: [y, s] };`,
    5,
    's is shared, so it cannot be an output',
  ],
  ['\nx.store(0, 1);', 6, 'x is an input, so the kernel cannot store to it'],
  ['return [x, y];', 2, 'must return { inputs, outputs }'],
  ['k.launch(8, (i) =>\ny.store(i, x.load(i).add(i)));', 6, 'mixes float32 and int32'],
  ['k.launch(8, (i) =>\ny.store(i, i));', 6, 'mixes dtypes: y is float32, but is given int32'],
  ['k.launch(8, (i) => i.mul(0.5));', 5, 'mixes int32 and the number 0.5'],
  ['k.launch(8, (i) => i.exp());', 5, 'exp takes float32, but this value is int32'],
  ['k.launch(8, (i) => x.load(i + 1));', 5, "JavaScript's operators cannot take"],
  [
    `const w = ${tensor('w', "shape: [8], dtype: 'int32', workspace: true")}\nk.copy(w, x);`,
    6,
    'mixes dtypes: w is int32',
  ],
  [tensor('a', 'shape: [1, 1, 1, 1, 1, 1, 1, 1, 1]'), 5, 'at most 8 dimensions, but a has 9'],
  [tensor('a', "shape: [1], dtype: 'float64'"), 5, 'float64 is not a dtype'],
  [tensor('a', "shape: [1], scop: 'shared'"), 5, 'Did you mean scope?'],
  ['x.load(0, 0, 0);', 5, 'takes 2 coordinates or one flat index, but got 3'],
  ['x.load(x.load(0));', 5, 'An index of x must be an int32, but is float32'],
  [
    `const w = ${tensor('w', 'shape: [6], workspace: true')}\nk.copy(w, x, { count: 8 });`,
    6,
    'The workspace w is too small: the copy needs 8 elements (32 bytes), but it has 6 elements (24 bytes)',
  ],
  [`const w = ${tensor('w', 'shape: [6], workspace: true')}\nk.copy(w, x);`, 6, 'The workspace w is too small'],
  ['k.fill(y, 1, { count: 3, repeat: 2, stride: 2 });', 5, 'The runs of this fill overlap'],
  ['k.copy(y, y, { count: 4, offset: 1 });', 5, 'may read the elements of y that it writes'],
  [
    'k.workgroups({ groups: 1, threads: [16, 17] }, () => {});',
    5,
    'at most 256 threads in a workgroup, but this one has 272',
  ],
  ['k.launch(1, () =>\nk.launch(1, () => {}));', 6, 'A launch cannot stand in another launch'],
  [`k.launch(1, () => { ${tensor('s', "shape: [1], scope: 'shared'")} });`, 5, 'Use k.workgroups'],
  ['k.launch(1, async () => {});', 5, 'can be async'],
  ['k.break();', 5, 'break must stand in'],
  ['k.if(x.load(0), () => {});', 5, 'A condition must be a bool'],
  ['k.while(x.load(0).lt(1), () => {});', 5, 'must be a function'],
  [inGroup('k.if(t.lt(4), () =>\nk.barrier());'), 7, 'must reach this barrier together'],
  [
    inGroup('k.loop(0, 4, (i) => {\nk.barrier();\nk.if(i.eq(t), () => k.break()); });'),
    7,
    'must reach this barrier together',
  ],
  [
    inGroup(
      'const n = k.variable(0); k.loop(0, 2, () => { k.if(n.get().eq(0), () =>\nk.reduce(t, (a) => a));\nn.set(x.load(t)); });',
    ),
    7,
    'must reach this reduce together',
  ],
  [
    inGroup(`k.if(t.lt(4), () => {\n${tensor('a', "shape: [8], scope: 'shared'")} });`),
    7,
    'must reach the shared tensor a together',
  ],
  [inGroup('k.if(t.eq(0), () =>\nk.copy(y, s));'), 7, 'must reach this copy together'],
  [inGroup('k.fill(s, 1, { offset: t, count: 1 });'), 6, 'must be the same for all'],
  [
    inGroup('k.loop(0, t, () => { s.store(t, 1);\ny.store(t, s.load(t.sub(1))); });'),
    7,
    'This load of s may need a barrier',
  ],
  [inGroup('k.scope(() =>\nk.scope(() => {}), { disableSync: true });'), 7, 'disableSync may hold no nested scope'],
  [inGroup('k.scope(() =>\nk.barrier(), { disableSync: true });'), 7, 'disableSync may hold no barrier'],
  [
    inGroup('k.scope(() => { s.store(t, 1);\nk.copy(y, s); }, { disableSync: true });'),
    7,
    'This copy of s needs a barrier, but its scope has disableSync',
  ],
  [
    'k.launch(1, () => { let v = x.load(0); for (let n = 0; n < 25000; n++) v = v.mul(v); y.store(0, v); });',
    5,
    'use k.loop',
  ],
])('%s is refused at line %i', async (body, line, message) => {
  expect(await failureOf(hookFile(body))).toMatchObject({ line, message: expect.stringContaining(message) });
});

test.each([
  ['{ debug: 3 }', 'The debug level is 0, 1 or 2'],
  ['{ folds: true }', 'Did you mean fold?'],
  ['{ values: { z: 1 } }', 'z has a build-time value, but is no input'],
  ['{ values: { x: 1 } }', 'Only a scalar can have a build-time value'],
  ['{ tiling: { values: [] } }', 'from 1 to 32 different values'],
  ['{ tiling: { values: [1, 2], pick: () => 3 } }', 'picks 3, but its values are 1, 2'],
])('the options %s are refused', async (options, message) => {
  expect(await failureOf(hookFile('', options))).toMatchObject({
    line: expect.any(Number),
    message: expect.stringContaining(message),
  });
});

test('more buffers than the device binds are refused, with the bytes', async () => {
  setCapacity(1000);
  expect(
    await failureOf(hookFile(`for (const name of 'abcd')\nk.tensor({ name, shape: [64], workspace: true });`)),
  ).toMatchObject({
    line: 6,
    message: expect.stringContaining(
      'more buffers than the device binds: d asks for 256 bytes of global memory, but 168 of 1,000',
    ),
  });
});

test.each(Object.entries({ interpreter, wasm }))(
  'debug level 2 reports an access out of bounds, on %s',
  async (_, engine) => {
    const problemOf = async (body) =>
      (await runKernel(await loadHookFile(hookFile(body, '{ debug: 2 }')), { x: [1, 2, 3, 4, 5, 6, 7, 8] }, engine))
        .problem;
    expect(await problemOf('k.launch(4, (i) =>\ny.store([1, i.add(1)], 1));')).toBe(
      'The kernel mine, at line 6, stores to y out of bounds: at the index 4 on axis 1, but its shape is [2, 4].',
    );
    expect(await problemOf('y.store(k.lane, x.load(k.lane.sub(1)));')).toBe(
      'The kernel mine, at line 5, loads from x out of bounds: at the flat index -1, but it has 8 elements.',
    );
    expect(await problemOf("k.launch(7, (i) => y.store(x.load(i).to('int32'), 1));")).toBeUndefined();
  },
);

test('debug level 1 maps the lines of WGSL to those of the hook file', async () => {
  const body = 'k.launch(8, (i) => {\nconst root = x.load(i).sqrt();\ny.store(i, root); });';
  const { wgsl, lines, description } = await loadHookFile(hookFile(body, '{ debug: 1 }'));
  const sourceOf = (text) => lines[1 + wgsl.split('\n').findIndex((line) => line.includes(text))];
  expect([sourceOf('sqrt('), sourceOf('] = bitcast'), sourceOf('fn pass0')]).toEqual([6, 7, undefined]);
  expect(description.lines).toEqual(lines);
  expect((await loadHookFile(hookFile(body))).lines).toBeUndefined();
});
