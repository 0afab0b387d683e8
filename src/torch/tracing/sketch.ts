// What a trace for an export gives for one function of model.py.
import type { Node } from '../../graph/node.ts';

/** One replica's place in one pass. Where code runs once for the whole batch, the numbers of a shard are NaN. */
export interface Situation {
  training: boolean;
  count: number;
  batch: number;
  id: number;
  start: number;
  rows: number;
}

export interface Sketch {
  /** The first hook that it stands for. */
  hook: string;
  /** It runs once for the whole batch, alike in every process. */
  once?: boolean;
  parameters: Node[];
  /** The ops in the order of their calls, and those that the function must compute. */
  calls: Node[];
  roots: Node[];
  /** The variables' new values, by the studio's names. */
  assigned: [string, Node][];
  /** What to call the results that the loop has a name for. */
  hints?: Map<Node, string>;
  /** Whether an earlier function has computed a node. */
  isEarlier?(node: Node): boolean;
  /** Python for such a node, or for a part of the batch. */
  lookUp(node: Node): string | undefined;
  /** The last statements. `write` can order a node's axes like those of a variable, whose key `keyFor` gives. */
  ending(write: (node: Node, like?: string) => string, keyFor: (variable: string) => string): string[];
}

/** These must run even where nothing uses their result. */
export const hasEffect = ({ op }: Node): boolean => ['@collective', '@batchNorm', '@log'].includes(op);

export const communicates = ({ op, attrs }: Node): boolean =>
  op === '@collective' || (op === '@batchNorm' && attrs.training === true);

/** A tensor that is there under a name when the function begins. */
export const given = (text: string, { shape, dtype }: Pick<Node, 'shape' | 'dtype'>): Node => ({
  op: '@given',
  inputs: {},
  attrs: { text },
  shape,
  dtype,
});
