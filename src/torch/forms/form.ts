// A form writes one op as PyTorch. Images have their channels last in the studio and first in PyTorch, so a tensor is
// held with its axes in any order, and is turned only where an op needs another.
import type { DType, Node } from '../../graph/node.ts';
import { open } from '../writing/text.ts';

export interface Writer {
  /** Python for a node, whose axis i is the studio's axis `order[i]`. By default the order is the studio's. */
  as(node: Node, order?: number[]): string;
  /** The order that costs nothing. */
  orderOf(node: Node): number[];
  /** Writes a function from the first of `parameters` to a list of `results`, and gives its name. */
  define(parameters: Node[], results: Node[]): string;
  /** Gives the name under which `constant` in ops.py finds these values. */
  store(node: Node): string;
  /** Whether the code runs once for the whole batch, and not once for each shard. */
  once: boolean;
}

export interface Written {
  text: string;
  order?: number[];
  /** How many results the text unpacks to, where it is a tuple. */
  results?: number;
  /** It communicates, logs or draws random numbers. */
  effect?: boolean;
}

/** The attributes that ops have. Each op has a few of them. */
export type Attributes = Record<
  | 'alpha'
  | 'axis'
  | 'batchDims'
  | 'capacity'
  | 'clipValueMax'
  | 'clipValueMin'
  | 'constantValue'
  | 'depth'
  | 'dim'
  | 'epsilon'
  | 'k'
  | 'momentum'
  | 'num'
  | 'numSegments'
  | 'offValue'
  | 'onValue'
  | 'rate'
  | 'root'
  | 'smoothing'
  | 'start'
  | 'step'
  | 'stop',
  number
> &
  Record<'dims' | 'filterShape' | 'inputShape' | 'perm' | 'reductionIndices' | 'reps', number[]> &
  Record<
    'approximate' | 'exclusive' | 'half' | 'keepDims' | 'reverse' | 'training' | 'transposeA' | 'transposeB',
    boolean
  > &
  Record<'equation' | 'group' | 'method' | 'name' | 'op' | 'reduce', string> & {
    begin: number | number[];
    size: number | number[];
    numOrSizeSplits: number | number[];
    paddings: [number, number][];
    dy: Node;
    gradients: Node[];
  };

/** Gives nothing for a call that PyTorch cannot make. */
export type Form = (w: Writer, inputs: Node['inputs'], attrs: Attributes, node: Node) => string | Written | undefined;

export const ascending = (count: number): number[] => [...new Array(count).keys()];

/** The order with `channels` second. */
export const channelsFirst = (rank: number, channels = rank - 1): number[] =>
  ascending(rank)
    .filter((axis) => axis !== channels)
    .toSpliced(1, 0, channels);

/** A node in the order that it has, and where each of the studio's axes is in that. */
export function asHeld(w: Writer, node: Node): { text: string; order: number[]; dimOf(axis: number): number } {
  const order = w.orderOf(node);
  return { text: w.as(node, order), order, dimOf: (axis) => order.indexOf(axis < 0 ? axis + order.length : axis) };
}

export const CASTS: Record<DType, string> = { float32: 'float', int32: 'long', bool: 'bool' };

export const ON_DEVICE = 'device=replica.device';

export const numberOf = (dtype: DType, value: number): string =>
  open(dtype === 'float32' ? 'float' : dtype === 'int32' ? 'int' : 'bool', value);

/** Leaves out the arguments that are false or missing. */
export const call = (name: string, ...args: (string | false | undefined)[]): string =>
  `${name}(${args.filter(Boolean).join(', ')})`;
