import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, test } from 'vitest';
import { disagreements } from '../../devices/agreement.testing.ts';
import { CpuDevice } from '../../devices/cpu/device.ts';
import { hardwareTarget } from '../../devices/webgpu/hardware.ts';
import { softwareTarget } from '../../devices/webgpu/software.ts';
import { buildGraph } from '../../graph/graph.ts';
import { trace } from '../../graph/trace.ts';
import { interpret } from '../language/interpret.ts';
import { OPS } from '../ops/registry.ts';
import { buildPlan } from '../plan.ts';
import {
  contractionsIn,
  force,
  KINDS,
  namesOf,
  randomContraction,
  runOn,
  wrongBits,
  wrongInQuads,
} from './tilings.testing.ts';

const [WITHOUT, WITH] = [[], ['subgroups']].map((features) => hardwareTarget(new Set(features)));
const faulty = (found) => found.filter(([, wrong]) => wrong > 0);

beforeAll(() => tf.setBackend('cpu'));

const interpreted = (target, subgroupSize) => (graph, feeds) => {
  const { kernels, stages, sizes, outputs, ...plan } = buildPlan(graph, target);
  const memory = new Float32Array(sizes.feeds + sizes.constants + sizes.scratch).fill(NaN);
  const at = ({ space, offset }) =>
    offset + { feeds: 0, constants: sizes.feeds, scratch: sizes.feeds + sizes.constants }[space];
  for (const [name, slot] of plan.feeds) memory.set(feeds[name], at(slot));
  for (const [index, slot] of plan.constants) memory.set(graph.constants[index], at(slot));
  for (const { kernel, rows } of stages.flat())
    for (const row of rows) interpret(kernels[kernel], new Int32Array(memory.buffer), row.map(at), subgroupSize);
  return outputs.map((slot) => memory.slice(at(slot), at(slot) + slot.size));
};

describe.each(Object.keys(KINDS))('%s has the bits of the register tile', (kind) => {
  test('with every tiling that WebAssembly can run', async () => {
    const run = runOn(new CpuDevice(1, WITHOUT));
    const found = [];
    for (let seed = 0; seed < 6; seed++) found.push(...(await wrongBits(randomContraction(kind, seed), WITHOUT, run)));
    expect(faulty(found)).toEqual([]);
    expect(new Set(found.map(([name]) => name)).size).toBe(6);
  });

  test('in subgroups of any size', async () => {
    const found = [];
    const sizes = [4, 8, 16, 32, 64, 128];
    for (const seed of [1, 2]) {
      const size = sizes[(2 * Object.keys(KINDS).indexOf(kind) + seed) % sizes.length];
      const wanted = (name) => name.startsWith('subgroups');
      found.push(...(await wrongBits(randomContraction(kind, seed), WITH, interpreted(WITH, size), wanted)));
    }
    expect(faulty(found)).toEqual([]);
    expect(found.map(([name]) => name)).toEqual(['subgroups left', 'subgroups right']);
  });

  test('in quads', async () => {
    const target = softwareTarget(new Set(['subgroups']));
    for (const seed of [0, 3])
      expect(await wrongInQuads(randomContraction(kind, seed), target, interpreted)).toEqual(['quads', 0]);
  });
});

function graphOf(shapes, body) {
  return trace(OPS, (tracer) => {
    const inputs = shapes.map((shape, place) => tracer.feed(String(place), { shape, dtype: 'float32' }));
    return buildGraph([tracer.nodeOf(body(...inputs))]);
  });
}
const matmul = (rows, depth, columns) =>
  graphOf(
    [
      [rows, depth],
      [depth, columns],
    ],
    tf.matMul,
  );
const tilingsFor = (graph, target) => namesOf(contractionsIn(graph, target)[0], target);

test('no tiling asks for more than WebGPU grants every device', () => {
  for (const graph of [matmul(500, 99, 500), matmul(5000, 99, 4), matmul(1, 99, 5000)]) {
    for (const name of tilingsFor(graph, WITH)) {
      const [{ words, workgroup }] = buildPlan(force(graph, WITH, name), WITH).kernels;
      expect(4 * (words?.shared ?? 0)).toBeLessThanOrEqual(16384);
      expect(workgroup?.threads).toBe(name.startsWith('registers') ? undefined : 64);
    }
  }
});

test('the first tiling follows from the shapes, and only hardware has others', () => {
  expect(tilingsFor(matmul(2048, 2048, 2048), WITH)[0]).toBe('staged 8×8');
  expect(tilingsFor(matmul(256, 64, 256), WITH)[0]).toBe('staged 2×4');
  expect(tilingsFor(matmul(256, 3, 256), WITH)[0]).toBe('registers 16');
  expect(tilingsFor(matmul(256, 64, 3), WITH).join()).not.toMatch(/staged|subgroups/);
  expect(tilingsFor(matmul(256, 64, 256), WITHOUT).join()).not.toMatch(/subgroups/);
  expect(tilingsFor(matmul(256, 64, 256), { ...WITH, gpu: undefined })).toHaveLength(1);
});

test('a GPU cuts a filter gradient into more parts than it has images, and the sums still agree with reference', async () => {
  const testCase = [
    [
      [2, 21, 40, 2],
      [3, 3, 2, 4],
    ],
    (x, filter) => tf.conv2d(x, filter, 1, 'same'),
  ];
  const gradient = graphOf(testCase[0], (x, filter) => tf.grad((each) => testCase[1](x, each))(filter));
  // 42 lines of 40 pixels: 7 is the greatest divisor that leaves each part 128 products or more.
  expect(contractionsIn(gradient, WITH).map(({ outer, depth }) => [outer, depth])).toEqual([[7, 240]]);
  expect(contractionsIn(gradient, { ...WITH, gpu: undefined })[0].outer).toBe(2);
  expect(await disagreements(new CpuDevice(1, WITHOUT), testCase)).toEqual([]);
});
