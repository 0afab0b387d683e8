// Lets a device's own timing choose among an op's tilings. Only those that give the first one's bits take part, so that
// a run repeats whichever wins.
import { mapValues } from '../graph/evaluate.ts';
import type { Graph } from '../graph/graph.ts';
import { randomStream } from '../graph/hash.ts';
import { allocateValues, sizeOf, type Node, type Values } from '../graph/node.ts';
import { singleOp } from '../graph/single-op.ts';
import { OPS } from '../kernels/ops/registry.ts';
import { wordsOf } from './arena.ts';
import type { Device } from './device.ts';

const ROUNDS = 5;

/** The least floats of the trials. Negative ones alone could make every result NaN, and so alike. */
const TRIALS_FROM = [0.1, -1];

/** Integers stay 0, since they may be indices or counts. */
function trialValues({ shape, dtype }: Node, least: number, seed: number): Values {
  const random = randomStream(seed);
  const values = allocateValues(dtype, sizeOf(shape));
  return dtype === 'float32' ? values.map(() => least + 2 * random()) : values;
}

function sameBits(first: Values[], second: Values[]): boolean {
  return first.every((values, index) => {
    const others = wordsOf(second[index]);
    return wordsOf(values).every((word, at) => word === others[at]);
  });
}

async function fastest(compile: Device['compile'], results: Node[], variants: number): Promise<number> {
  let seed = 0;
  const trials = TRIALS_FROM.map((least) => mapValues(results[0].inputs, (input) => trialValues(input, least, seed++)));
  const times: number[] = [];
  let expected: Values[] | undefined;
  for (let variant = 0; variant < variants; variant++) {
    const program = await compile(singleOp(results.map((node) => ({ ...node, variant }))));
    const outputs = (await Promise.all(trials.map((feeds) => program.run(feeds, [])))).flat();
    times[variant] = Infinity;
    for (let round = sameBits((expected ??= outputs), outputs) ? ROUNDS : 0; round > 0; round--) {
      const start = performance.now();
      await program.run(trials[0], []);
      times[variant] = Math.min(times[variant], performance.now() - start);
    }
    program.dispose();
  }
  return times.indexOf(Math.min(...times));
}

/** All results of the node's call, also those that the graph has dropped. */
function resultsOf(node: Node): Node[] {
  const { op, inputs, attrs } = node;
  const rule = OPS[op]!;
  return Array.from({ length: rule.results?.(inputs, attrs) ?? 1 }, (_, result) => ({
    ...node,
    ...rule.infer(inputs, attrs, result, op),
    result,
  }));
}

/** From here on, the device times the tilings of each call before it first compiles that call. */
export function tuned(device: Device): Device {
  const compile = device.compile.bind(device);
  const winners = new Map<string, Promise<number>>();
  device.compile = async (graph: Graph, options) => {
    for (const node of graph.nodes) {
      const variants = OPS[node.op]?.variants?.(node) ?? 1;
      if (variants === 1 || node.variant !== undefined) continue;
      const results = resultsOf(node);
      const { signature } = singleOp(results);
      if (!winners.has(signature)) winners.set(signature, fastest(compile, results, variants));
      node.variant = await winners.get(signature);
    }
    return compile(graph, options);
  };
  return device;
}
