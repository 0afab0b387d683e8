// One op as a graph of its own.
import { mapValues } from './evaluate.ts';
import { buildGraph, type Graph } from './graph.ts';
import type { Node, Spec } from './node.ts';

/** `results` are nodes of one call. Each input is a feed under the op's name for it. */
export function singleOp(results: (Omit<Node, 'inputs'> & { inputs: Record<string, Spec> })[]): Graph {
  const inputs = mapValues(results[0].inputs, ({ shape, dtype }, name): Node => ({
    op: 'Feed',
    inputs: {},
    attrs: { name },
    shape,
    dtype,
  }));
  return buildGraph(results.map((node) => ({ ...node, inputs })));
}
