// Tells which example an element of a tensor belongs to, by following the batch's axis from op to op.
import { util } from '@tensorflow/tfjs';
import { nameOf, sizeOf, type Node } from '../../graph/node.ts';
import { replicaFedBy } from '../tracing/feeds.ts';
import type { Spot } from './blame.ts';
import { peakOf } from './ranges.ts';
import { inputsOf, type Replay } from './replay.ts';

/** The element at `index` belongs to the row `floor(index / stride) % rows` of the replica's shard. */
interface Rows {
  replica: number;
  rows: number;
  stride: number;
}

/** Some rows of one replica's shard. */
export interface ShardRows {
  replica: number;
  rows: number[];
}

const REDUCTIONS = new Set(['Sum', 'Mean', 'Prod', 'Max', 'Min', 'All', 'Any', 'ArgMax', 'ArgMin']);
const MIXING = /BackpropFilter|SegmentSum|Scatter/;

const strideOf = (shape: number[], axis: number): number => sizeOf(shape.slice(axis + 1));

/** The axis of the result that `axis` of the input `name` becomes, or -1. */
function axisAfter({ op, attrs, shape, inputs }: Node, name: string, axis: number): number {
  const rank = inputs[name].shape.length;
  const given = (length: number): number => ((attrs.axis as number) + length) % length;
  if (REDUCTIONS.has(op)) {
    const axes = util.parseAxisParam((attrs.axis ?? attrs.reductionIndices) as number[], inputs[name].shape);
    if (axes.includes(axis)) return -1;
    return attrs.keepDims ? axis : axis - axes.filter((each) => each < axis).length;
  }
  switch (op) {
    case 'Transpose':
      return (attrs.perm as number[]).indexOf(axis);
    case 'BatchMatMul': {
      const [own, transposed] = name === 'a' ? [rank - 2, attrs.transposeA] : [rank - 1, attrs.transposeB];
      return axis < rank - 2 ? axis : (axis === own) !== Boolean(transposed) ? own : -1;
    }
    case 'Pack':
      return axis < given(rank + 1) ? axis : axis + 1;
    case 'Unpack':
      return axis === given(rank) ? -1 : axis < given(rank) ? axis : axis - 1;
    case 'GatherV2': {
      const [gathered, batchDims] = [given(inputs.x.shape.length), (attrs.batchDims as number) ?? 0];
      if (name === 'indices') return axis < batchDims ? axis : gathered + axis - batchDims;
      return axis < gathered ? axis : axis === gathered ? -1 : axis + shape.length - rank;
    }
    case 'OneHot':
      return axis;
    default:
      // Broadcasting lines shapes up at their ends.
      return MIXING.test(op) ? -1 : axis + shape.length - rank;
  }
}

function rowsAfter(node: Node, name: string, before: Rows): Rows | undefined {
  if (before.rows === 1 || node.op === 'Reshape' || node.op === 'ExpandDims') return before;
  const { shape } = node.inputs[name];
  const axis = shape.findIndex((_, each) => strideOf(shape, each) <= before.stride);
  if (axis < 0 || before.stride * before.rows > strideOf(shape, axis - 1)) return undefined;
  const after = axisAfter(node, name, axis);
  if (node.shape[after] !== shape[axis]) return undefined;
  return { ...before, stride: (before.stride / strideOf(shape, axis)) * strideOf(node.shape, after) };
}

export class Lineage {
  private readonly replay: Replay;
  private readonly known = new Map<Node, Rows | undefined>();

  constructor(replay: Replay) {
    this.replay = replay;
    for (const node of replay.nodes) this.known.set(node, this.derive(node));
  }

  /** Gives `undefined` for a tensor that has no part for each example, such as a weight's gradient. */
  rowsAt({ node, places }: Spot): ShardRows | undefined {
    const found = this.known.get(node);
    if (!found) return undefined;
    const rows = new Set(places.map((at) => Math.floor(at / found.stride) % found.rows));
    return { replica: found.replica, rows: [...rows] };
  }

  /** For a sum over examples that has grown too large: those that bring the most, if it is examples that do. */
  heaviestRows(start: Node): ShardRows | undefined {
    const { of } = this.replay;
    let node: Node | undefined = start;
    while (node && !this.known.get(node)) {
      const floats: Node[] = inputsOf(node).filter(({ dtype }) => dtype === 'float32');
      const peaks = floats.map((input) => peakOf(of(input)));
      node = floats[peaks.indexOf(Math.max(...peaks))];
    }
    if (!node) return undefined;
    const [values, peak] = [of(node), peakOf(of(node))];
    return this.rowsAt({ node, places: [...values.keys()].filter((at) => Math.abs(values[at]) >= peak / 2) });
  }

  private derive(node: Node): Rows | undefined {
    const replica = node.op === 'Feed' ? replicaFedBy(nameOf(node)) : undefined;
    if (replica !== undefined) return { replica, rows: node.shape[0], stride: strideOf(node.shape, 0) };
    const sources = Object.entries(node.inputs).filter(([, input]) => this.known.get(input));
    if (new Set(sources.map(([, input]) => this.known.get(input)!.replica)).size > 1) return undefined;
    return sources.map(([name, input]) => rowsAfter(node, name, this.known.get(input)!)).find(Boolean);
  }
}
