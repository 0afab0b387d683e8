// What a device runs of a trace. Pixels reach it as bytes, a quarter of the work for the host, and it decodes them.
import type { Feeds } from '../../devices/device.ts';
import { buildGraph, rewritten, type Graph } from '../../graph/graph.ts';
import { nameOf, sizeOf, type Node, type Spec } from '../../graph/node.ts';
import { feedsOf, tensorFedBy, type HostBatch, type Moment } from './feeds.ts';

type Tables = NonNullable<HostBatch['bytewise']>['tables'];

const tableFeed = (tensor: number): string => `byte table ${tensor}`;
const feed = (name: string, spec: Spec): Node => ({ op: 'Feed', inputs: {}, attrs: { name }, ...spec });

function decoding({ outputs, updates }: Graph, tables: Tables): Graph {
  const roots = rewritten([...outputs, ...updates.values()], (node) => {
    const tensor = node.op === 'Feed' ? tensorFedBy(nameOf(node)) : undefined;
    if (tensor === undefined || !tables[tensor]) return node;
    const words = feed(nameOf(node), { shape: [sizeOf(node.shape) / 4], dtype: 'int32' });
    const table = feed(tableFeed(tensor), { shape: [256], dtype: 'float32' });
    return { ...node, op: 'DecodeBytes', inputs: { words, table }, attrs: { shape: node.shape } };
  });
  const updated = [...updates.keys()].map((name, index) => [name, roots[outputs.length + index]] as const);
  return buildGraph(roots.slice(0, outputs.length), new Map(updated));
}

const decoded = new WeakMap<Graph, { tables: Tables; graph: Graph }>();

/** The graph to compile, and its feeds, which are good until the next `await`. */
export function onDevice(
  traced: Graph,
  batch: HostBatch,
  replicas: number,
  moment: Moment,
): { graph: Graph; feeds(): Feeds } {
  if (!batch.bytewise) return { graph: traced, feeds: () => feedsOf(batch, replicas, moment, batch.lend()) };
  const { tables, lend } = batch.bytewise;
  if (decoded.get(traced)?.tables !== tables) decoded.set(traced, { tables, graph: decoding(traced, tables) });
  return {
    graph: decoded.get(traced)!.graph,
    feeds() {
      const feeds = feedsOf(batch, replicas, moment, lend());
      tables.forEach((table, tensor) => table && (feeds[tableFeed(tensor)] = table));
      return feeds;
    },
  };
}
