// The calls of a graph that can be compiled in several ways, and the graph with a way chosen for each.
import { blake2s } from '@noble/hashes/blake2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { mapValues } from '../../graph/evaluate.ts';
import type { Graph } from '../../graph/graph.ts';
import { spellNonFinite } from '../../graph/json.ts';
import { inOrder, type Node } from '../../graph/node.ts';
import { singleOp } from '../../graph/single-op.ts';
import type { Kernel } from '../../kernels/language/ir.ts';
import { lower } from '../../kernels/lower.ts';
import { OPS } from '../../kernels/ops/registry.ts';
import type { Target } from '../../kernels/term.ts';
import { tilingsOf } from '../../kernels/tilings/tilings.ts';

/** Variants, by the place of their nodes in a graph. A node that has none takes its first. */
export type Choice = Record<number, number>;

/** Calls that are alike, and so are timed once. */
export interface Call {
  /** The op alone, with all its results. */
  alone: Graph;
  variants: number;
  /** Of their nodes in the whole graph. */
  places: number[];
}

/** A contraction is timed from this many products, and from this share of the graph's. */
const MATTERS = { products: 1 << 20, share: 0.02 };

const digestOf = (text: string): string => bytesToHex(blake2s(utf8ToBytes(text), { dkLen: 12 }));

const ownVariantsOf = (node: Node): Kernel[][] => OPS[node.op]?.variants?.(node) ?? [];

const digests = new WeakMap<Kernel[], string>();

/** A signature names a user's op, but says nothing of its code, which an edit can change. */
export function keyOf({ signature, nodes }: Graph): string {
  const code = nodes.flatMap(ownVariantsOf).map((passes) => {
    if (!digests.has(passes)) digests.set(passes, digestOf(JSON.stringify(passes, spellNonFinite)));
    return digests.get(passes);
  });
  return digestOf(signature + code.join());
}

/** It is quick, and errs toward yes. */
export const mayHaveCalls = ({ nodes }: Graph, target?: Target): boolean =>
  target?.gpu !== undefined || nodes.some((node) => ownVariantsOf(node).length > 1);

/** With all results of the node's call, also those that the graph has dropped. */
function aloneOf(node: Node): Graph {
  const { op, inputs, attrs } = node;
  const rule = OPS[op]!;
  const resultOf = (result: number): Node => ({ ...node, ...rule.infer(inputs, attrs, result, op), result });
  return singleOp(Array.from({ length: rule.results?.(inputs, attrs) ?? 1 }, (_, result) => resultOf(result)));
}

function contractionsIn(graph: Graph, target: Target): { node: Node; variants: number; products: number }[] {
  const { outputs, updates } = lower(graph, target);
  return inOrder([...outputs, ...updates.values()], ({ inputs }) => inputs.map(({ term }) => term))
    .filter((term) => term.kind === 'contraction')
    .map((term) => ({ node: term.node!, variants: tilingsOf(term, target).length, products: term.size * term.depth }));
}

/** Every call of an op with tilings of its own, and the contractions that matter. */
export function callsIn(graph: Graph, target?: Target): Call[] {
  const contractions = target?.gpu ? contractionsIn(graph, target) : [];
  const own = graph.nodes.map((node) => ({ node, variants: ownVariantsOf(node).length, products: Infinity }));
  const places = new Map(graph.nodes.map((node, place) => [node, place]));
  const calls = new Map<string, Call & { products: number }>();
  for (const { node, variants, products } of [...own, ...contractions]) {
    if (variants < 2 || node.variant !== undefined) continue;
    const alone = aloneOf(node);
    const call = calls.get(alone.signature) ?? { alone, variants, places: [], products: 0 };
    calls.set(alone.signature, call);
    call.places.push(places.get(node)!);
    call.products += products;
  }
  const all = contractions.reduce((total, { products }) => total + products, 0);
  return [...calls.values()].filter(({ products }) => products >= Math.max(MATTERS.products, MATTERS.share * all));
}

/** The graph itself stays as it is. */
export function withChoice(graph: Graph, choice: Choice = {}): Graph {
  if (Object.keys(choice).length === 0) return graph;
  const copies = new Map<Node, Node>();
  const copyOf = (node: Node): Node => copies.get(node)!;
  for (const [place, node] of graph.nodes.entries())
    copies.set(node, { ...node, inputs: mapValues(node.inputs, copyOf), variant: choice[place] ?? node.variant });
  return {
    ...graph,
    nodes: graph.nodes.map(copyOf),
    outputs: graph.outputs.map(copyOf),
    updates: new Map([...graph.updates].map(([name, node]) => [name, copyOf(node)])),
  };
}

export const choiceOf = (places: Iterable<number>, variant: number): Choice =>
  variant === 0 ? {} : Object.fromEntries([...places].map((place) => [place, variant]));
