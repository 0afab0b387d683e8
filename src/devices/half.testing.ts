// Cases for float16 storage. They run in Node and in a browser alike.
import * as tf from '@tensorflow/tfjs';
import { buildGraph } from '../graph/graph.ts';
import { activeTracer, trace } from '../graph/trace.ts';
import { OPS } from '../kernels/ops/registry.ts';

const half = (x) => activeTracer().tensorOf(activeTracer().record('RoundToHalf', { x })[0]);

/** Eighths, whose products and sums are exact. So no device can round a result to another float16 than the rest. */
const coarse = (x) => x.mul(16).round().div(8);

/** A reader that takes each element several times, so that `x` must lie in memory. */
const reread = (x) => x.flatten().tile([2]);

const product = (rows, depth, columns) => [
  [
    [rows, depth],
    [depth, columns],
  ],
  (a, b) => reread(half(half(coarse(a)).matMul(half(coarse(b))))),
];

const cases = {
  'maps of odd and even sizes': [[[1], [3], [6], [259], [512]], (...all) => all.map((x) => reread(half(x)))],
  'a product with odd columns, whose tiles overlap': product(67, 5, 13),
  'a product with even columns, whose tiles overlap': product(9, 6, 10),
  'a product with one column': product(131, 3, 1),
  'a sum along the lanes': [[[131, 9]], (x) => reread(half(coarse(x).sum(1)))],
  'windows at odd and even places': [
    [[7, 5]],
    (x) => [1, 2].map((row) => half(coarse(x)).slice(row, 4)).map((rows) => rows.matMul(rows, false, true)),
  ],
  'padding, joining and pooling': [
    [
      [2, 7, 5, 3],
      [3, 3, 3, 5],
    ],
    (x, w) => {
      const image = half(tf.conv2d(half(coarse(x)), coarse(w), 1, 'same'));
      const pool = (each) => tf.maxPool(each, 3, 2, 'same');
      const far = image.pad(
        [0, 1, 0, 1].map((n) => [n, 0]),
        -1e9,
      );
      return [pool(image), tf.concat([image, image], 3), far, tf.grad((each) => pool(each).square().sum())(image)].map(
        reread,
      );
    },
  ],
  'an op without a kernel': [
    [[3, 5]],
    (x) => [half(x), half(x).slice(2)].map((each) => each.atan()),
    { fallback: true },
  ],
};

export const HALF_CASES = Object.entries(cases).map(([name, [shapes, body, options]]) => [
  name,
  [shapes, body, { ...options, gradients: false }],
]);

/** Stores every float16, and the floats halfway between two and just beside that. Lists those that come back wrong. */
export async function wrongHalves(device) {
  // By IEEE 754, halves count in steps of 2⁻²⁴, and the step doubles at each power of two from 2⁻¹³.
  const [given, expected] = [
    [NaN, Infinity, 1e9, 3e38, 1e-30, 1e-40],
    [NaN, Infinity, Infinity, Infinity, 0, 0],
  ];
  for (let [count, value, step] = [0, 0, 2 ** -24]; value < 65536; count++, value += step) {
    if (value === 2048 * step) step *= 2;
    const above = value + step < 65536 ? value + step : Infinity;
    given.push(...[0, 0.499, 0.5, 0.501].map((share) => value + share * step));
    expected.push(value, value, count % 2 === 0 ? value : above, above);
  }
  const [x, wanted] = [given, expected].map((list) => Float32Array.from([...list, ...list.map((each) => -each)]));
  const graph = trace(OPS, (tracer) => {
    const stored = half(tracer.feed('x', { shape: [x.length], dtype: 'float32' }));
    // In order, four are loaded at once. Backwards, each is loaded alone.
    return buildGraph([reread(stored), stored.reverse()].map((tensor) => tracer.nodeOf(tensor)));
  });
  const [forwards, backwards] = await (await device.compile(graph)).run({ x }, graph.constants);
  backwards.reverse();
  const differs = (values, at) => !Object.is(values[at], wanted[at]);
  return [...x.keys()]
    .filter((at) => differs(backwards, at) || differs(forwards, at))
    .slice(0, 10)
    .map((at) => `${x[at]} gives ${forwards[at]} and ${backwards[at]}`);
}
