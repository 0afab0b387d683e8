// Holds every tiling to the bits of the register tile. It runs in Node and in a browser alike.
import * as tf from '@tensorflow/tfjs';
import { buildGraph } from '../../graph/graph.ts';
import { randomStream } from '../../graph/hash.ts';
import { inOrder, sizeOf } from '../../graph/node.ts';
import { trace } from '../../graph/trace.ts';
import { lower } from '../lower.ts';
import { OPS } from '../ops/registry.ts';
import { tilingsOf } from './tilings.ts';

const half = (x) => tf.engine().runKernel('RoundToHalf', { x });

/** Each makes the shapes of two inputs and their contraction. */
export const KINDS = {
  matmul(int, [rows, columns]) {
    const [batch, depth, flipA, flipB] = [int(1, 2), int(1, 37), int(0, 1), int(0, 1)];
    const shapes = [
      flipA ? [batch, depth, rows] : [batch, rows, depth],
      flipB ? [batch, columns, depth] : [batch, depth, columns],
    ];
    return [shapes, (a, b) => tf.matMul(a, b, flipA === 1, flipB === 1)];
  },
  convolution(int, [rows, columns]) {
    const [channels, strides] = [int(1, 4), int(1, 2)];
    const shapes = [
      [Math.ceil(rows / 12), 3 * strides, 4 * strides, channels],
      [int(1, 3), 3, channels, columns],
    ];
    return [shapes, (x, filter) => tf.conv2d(x, filter, strides, 'same')];
  },
  'filter gradient'(int, [rows, columns]) {
    const [image, channels] = [[int(1, 2), int(2, 4), int(3, 5)], Math.ceil(rows / 6)];
    const attrs = { strides: 1, dilations: int(1, 2), pad: 'same', filterShape: [2, 3, channels, columns] };
    const shapes = [
      [...image, channels],
      [...image, columns],
    ];
    return [shapes, (x, dy) => tf.engine().runKernel('Conv2DBackpropFilter', { x, dy }, attrs)];
  },
  'input gradient'(int, [rows, columns]) {
    const [channels, strides] = [int(2, 19), int(1, 2)];
    const attrs = { strides, dilations: 3 - strides, pad: 'same', inputShape: [rows, 1, 3, columns] };
    const shapes = [
      [rows, 1, Math.ceil(3 / strides), channels],
      [1, 2, columns, channels],
    ];
    return [shapes, (dy, filter) => tf.engine().runKernel('Conv2DBackpropInput', { dy, filter }, attrs)];
  },
};

/** Even seeds store their factors and their results as float16. All have a bias and an activation fused in. */
export function randomContraction(kind, seed) {
  const random = randomStream(seed, kind.length);
  const int = (least, most) => least + Math.floor(random() * (most - least + 1));
  const sizes = [
    [int(33, 70), int(17, 70)],
    [int(1, 9), int(90, 140)],
    [int(50, 135), int(4, 15)],
  ];
  const [shapes, contract] = KINDS[kind](int, sizes[seed % 3]);
  const stored = seed % 2 === 0 ? half : (x) => x;
  const feeds = {};
  const graph = trace(OPS, (tracer) => {
    function feed(shape, name) {
      feeds[name] = Float32Array.from({ length: sizeOf(shape) }, () => 2 * random() - 1);
      return tracer.feed(String(name), { shape, dtype: 'float32' });
    }
    const sums = contract(...shapes.map(feed).map(stored));
    const result = stored(tf.leakyRelu(sums.add(feed(sums.shape.slice(-1), 'bias')), 0.5));
    // With two readers, the result needs memory.
    return buildGraph([sums, result.transpose(), result.neg()].map((each) => tracer.nodeOf(each)));
  });
  return { graph, feeds };
}

export function contractionsIn(graph, target) {
  const { outputs, updates } = lower(graph, target);
  const terms = inOrder([...outputs, ...updates.values()], ({ inputs }) => inputs.map(({ term }) => term));
  return terms.filter(({ kind }) => kind === 'contraction');
}

export const namesOf = (term, target) => tilingsOf(term, target).map(({ name }) => name);

const PLAIN = 'registers 16';

/** Gives each contraction that has it the tiling of this name, and every other the plain one. */
export function force(graph, target, name) {
  for (const term of contractionsIn(graph, target)) {
    const names = namesOf(term, target);
    term.node.variant = names.indexOf(names.includes(name) ? name : PLAIN);
  }
  return graph;
}

export const bitsOf = (outputs) => outputs.flatMap(({ buffer }) => [...new Int32Array(buffer)]);

const differing = (outputs, expected) => bitsOf(outputs).filter((bits, at) => bits !== expected[at]).length;

/** For each tiling that `wanted` takes, the number of results whose bits differ. `run` gives a graph's outputs. */
export async function wrongBits({ graph, feeds }, target, run, wanted = (_name) => true) {
  const runWith = (name) => run(force(graph, target, name), feeds);
  const names = namesOf(contractionsIn(graph, target)[0], target).filter((name) => name !== PLAIN && wanted(name));
  const expected = bitsOf(await runWith(PLAIN));
  const wrong = [];
  for (const name of names) wrong.push([name, differing(await runWith(name), expected)]);
  return wrong;
}

/** The same for the one tiling that `target` takes, against the register tile that it would take without quads. */
export async function wrongInQuads({ graph, feeds }, target, runFor) {
  const expected = bitsOf(await runFor({ ...target, quads: false })(graph, feeds));
  const [name] = namesOf(contractionsIn(graph, target)[0], target);
  return [name, differing(await runFor(target)(graph, feeds), expected)];
}

export const runOn = (device) => async (graph, feeds) => {
  const program = await device.compile(graph);
  const outputs = await program.run(feeds, graph.constants);
  program.dispose();
  return outputs;
};
