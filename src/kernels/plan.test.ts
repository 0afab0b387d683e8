import * as tf from '@tensorflow/tfjs';
import { beforeAll, expect, test } from 'vitest';
import { disagreements } from '../devices/agreement.testing.ts';
import { CpuDevice, TARGET } from '../devices/cpu/device.ts';
import { buildGraph } from '../graph/graph.ts';
import { trace } from '../graph/trace.ts';
import { OPS } from './ops/registry.ts';
import { buildPlan } from './plan.ts';

beforeAll(() => tf.setBackend('cpu'));

function planOf(shapes, body) {
  const graph = trace(OPS, (tracer) => {
    const inputs = shapes.map((shape, place) => tracer.feed(String(place), { shape, dtype: 'float32' }));
    return buildGraph([body(...inputs)].flat().map((each) => tracer.nodeOf(each)));
  });
  return buildPlan(graph, TARGET, true);
}
const accountsOf = ({ stages }) => stages.flat().flatMap(({ accounts }) => accounts);

test('what a tile only repeats is computed once', async () => {
  const shapes = [
    [5, 1],
    [5, 12],
  ];
  const body = (spread, x) => spread.tile([1, 12]).square().add(1).rsqrt().mul(x);
  const [first] = accountsOf(planOf(shapes, body));
  expect([first.nodes.at(-1).op, first.bytesWritten]).toEqual(['Rsqrt', 4 * 5]);
  expect(await disagreements(new CpuDevice(1), [shapes, body])).toEqual([]);
});

test("a convolution and its filter's gradient share the padded images", () => {
  const shapes = [
    [2, 7, 7, 3],
    [3, 3, 3, 4],
  ];
  const plan = planOf(shapes, (x, filter) => tf.grad((each) => tf.conv2d(x, each, 1, 'same').square())(filter));
  const padded = 4 * (2 * 9 * 9 * 3);
  expect(accountsOf(plan).filter(({ bytesWritten }) => bytesWritten % padded === 0)).toMatchObject([
    { bytesWritten: padded },
  ]);
});

test.each([
  [false, [130, 7], [7, 24]],
  [true, [2, 3, 7], [2, 24, 7]],
])('a matmul over packed panels agrees with reference (transposed: %s)', async (flipped, ...shapes) => {
  const body = (a, b) => tf.matMul(a, b, false, flipped);
  expect(accountsOf(planOf(shapes, body))).toHaveLength(2);
  expect(await disagreements(new CpuDevice(1), [shapes, body])).toEqual([]);
});

test('ten times the like layers compile to the same kernels', () => {
  const kernelsFor = (layers) =>
    planOf(
      [
        [8, 16],
        [16, 16],
      ],
      (x, weights) => Array.from({ length: layers }).reduce((y) => y.matMul(weights).tanh(), x),
    ).kernels;
  expect(kernelsFor(30)).toEqual(kernelsFor(3));
});
