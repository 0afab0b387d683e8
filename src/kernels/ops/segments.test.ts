import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CpuDevice } from '../../devices/cpu/device.ts';
import { buildGraph } from '../../graph/graph.ts';
import { randomStream } from '../../graph/hash.ts';
import { trace } from '../../graph/trace.ts';
import { buildPlan } from '../plan.ts';
import { OPS } from './registry.ts';

const graphOf = (rows, segments, width) =>
  trace(OPS, (tracer) => {
    const x = tracer.feed('x', { shape: [rows, width], dtype: 'float32' });
    const ids = tracer.feed('ids', { shape: [rows], dtype: 'int32' });
    return buildGraph([tracer.nodeOf(tf.unsortedSegmentSum(x, ids, segments))]);
  });

test("a segment's rows are added in their own order, to the bit, whether or not they are sorted first", async () => {
  const device = new CpuDevice(1);
  const between = (min, max) => fc.integer({ min, max });
  const sizes = [between(100, 600), between(100, 300), between(1, 8), fc.constantFrom(1, 5, 400)];
  const property = fc.asyncProperty(...sizes, async (rows, segments, width, distinct) => {
    const random = randomStream(rows, segments);
    const x = Float32Array.from({ length: rows * width }, () => random() - 0.5);
    const ids = Int32Array.from({ length: rows }, () => segments - 1 - Math.floor(random() * distinct));
    const expected = new Float32Array(segments * width);
    for (const [at, value] of x.entries()) {
      const id = ids[Math.floor(at / width)];
      if (id >= 0) expected[id * width + (at % width)] += value;
    }
    const graph = graphOf(rows, segments, width);
    expect(await (await device.compile(graph)).run({ x, ids }, graph.constants)).toEqual([expected]);
  });
  await fc.assert(property, { seed: 1, numRuns: 25 });
});

test('the work for a large table follows its size, and not its size times the indices', () => {
  const { stages } = buildPlan(graphOf(2048, 30000, 64), { accumulators: 10, vectorLoadCost: 1, unroll: 8 });
  expect(stages.flat().reduce((total, { work }) => total + work, 0)).toBeLessThan(10 * 30000 * 64);
});
