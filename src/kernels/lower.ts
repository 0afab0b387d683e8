// Lowers a graph's ops to terms.
import { mapValues } from '../graph/evaluate.ts';
import { isLiteral, type Graph } from '../graph/graph.ts';
import { inOrder, sizeOf, type Node } from '../graph/node.ts';
import { broadcast } from './ops/layout.ts';
import { OPS } from './ops/registry.ts';
import { copied, filled, type Target, type Tensor, type Term } from './term.ts';

export interface Lowered {
  outputs: Term[];
  updates: Map<string, Term>;
}

function lowerNode(node: Node, inputs: Record<string, Tensor>, target: Target): Tensor | Tensor[] {
  const { op, shape, dtype, values } = node;
  const size = sizeOf(shape);
  if (size === 0 || isLiteral(node)) return filled(node, values?.[0] ?? 0);
  if (op === 'Feed' || op === 'Variable' || op === 'Const') {
    const stored = values?.length === 1 ? [] : shape;
    const term: Term = { kind: 'stored', node, dtype, size: sizeOf(stored), inputs: [] };
    return broadcast({ shape: stored, dtype, term }, shape);
  }
  const edges = Object.values(inputs).map((input) => ({
    term: (input.term.half ? copied(input) : input).term,
    access: 'many' as const,
  }));
  const fallback: Term = { kind: 'fallback', node, dtype, size, inputs: edges };
  return OPS[op]?.lower(inputs, node, target) ?? { shape, dtype, term: fallback };
}

export function lower(graph: Graph, target: Target): Lowered {
  const tensors = new Map<Node, Tensor>();
  const credited = ({ term }: Tensor, node: Node): Term => {
    const uncredited = (each: Term): Term[] => (each.node ? [] : each.inputs.map((input) => input.term));
    for (const each of inOrder([term], uncredited)) each.node ??= node;
    return term;
  };
  const places = new Map(graph.nodes.map((node, place) => [node, place]));
  const calls = new Map<string, Tensor[]>();
  for (const node of graph.nodes) {
    const inputs = mapValues(node.inputs, (input) => tensors.get(input)!);
    // The nodes of an op with several results share one call.
    const call = (): string =>
      JSON.stringify([node.op, mapValues(node.inputs, (input) => places.get(input)), node.attrs]);
    const lowered = (OPS[node.op]?.results && calls.get(call())) || lowerNode(node, inputs, target);
    if (Array.isArray(lowered)) calls.set(call(), lowered);
    tensors.set(node, Array.isArray(lowered) ? lowered[node.result ?? 0] : lowered);
    credited(tensors.get(node)!, node);
  }
  // Each result gets a term of its own, so that it has memory of its own. The copy fuses into what it copies.
  const result = (node: Node): Term => credited(copied(tensors.get(node)!), node);
  return {
    outputs: graph.outputs.map(result),
    updates: new Map([...graph.updates].map(([name, node]) => [name, result(node)])),
  };
}
