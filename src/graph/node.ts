// The graph as data. An op carries the name and the attributes of its TensorFlow.js kernel.
import type { GradConfig } from '@tensorflow/tfjs';

export type DType = 'float32' | 'int32' | 'bool';

/** Booleans are kept as int32 zeros and ones. */
export type Values = Float32Array | Int32Array;

export type Attrs = Record<string, unknown>;

export interface Spec {
  shape: number[];
  dtype: DType;
}

/** Where an op came from. */
export interface Origin {
  hook: string;
  /** The entry meant, where the hook is an object. */
  key?: string;
  replica?: number;
  /** Holds the call stack, which costs little until somebody asks for the line. */
  site?: Error;
  /** Gives the line where `site` has none, as a layer does for its ops, and a forward op for its gradient. */
  outer?: Origin;
  /** The name of the innermost layer. */
  layer?: string;
  backward?: boolean;
  /** In a gradient, the forward op. */
  gradientOf?: string;
}

/**
 * One tensor. Three ops have no inputs: a `Feed` arrives with each step, a `Variable` lives on the device, and a
 * `Const` holds `values`. An op with several results is one node for each.
 */
export interface Node extends Spec {
  op: string;
  /** Keyed by the kernel's input names, or by position where the kernel takes a list. */
  inputs: Record<string, Node>;
  attrs: Attrs;
  /** Which of the op's results this is. */
  result?: number;
  /** Which of the op's tilings to compile, where timing has chosen one. */
  variant?: number;
  /** A constant of one value holds that value once. */
  values?: Values;
  origin?: Origin;
}

/** What the graph needs to know of an op that Lockstep implements. */
export interface OpRule {
  infer(inputs: Record<string, Spec>, attrs: Attrs, result: number, op: string): Spec;
  /** How many results the op has, where that is not one. */
  results?(inputs: Record<string, Spec>, attrs: Attrs): number;
  /** In a trace, it takes the place of the stock gradient. */
  gradient?: Omit<GradConfig, 'kernelName'>;
  /** The op on plain arrays, where TensorFlow.js has no kernel for it, or one that falls short. */
  plain?(inputs: Record<string, Values>, node: Node): Values;
}

export type OpRules = Record<string, OpRule | undefined>;

export const sizeOf = (shape: readonly number[]): number => shape.reduce((size, length) => size * length, 1);

export const nameOf = (node: Node): string => node.attrs.name as string;

export const allocateValues = (dtype: DType, size: number): Values =>
  dtype === 'float32' ? new Float32Array(size) : new Int32Array(size);

export const asValues = (data: Values | Uint8Array): Values =>
  data instanceof Uint8Array ? Int32Array.from(data) : data;

/** Every element of a constant, also where it holds one value for all. */
export function spread(spec: Spec, values: Values): Values {
  const size = sizeOf(spec.shape);
  return values.length === size ? values : allocateValues(spec.dtype, size).fill(values[0]);
}

/** Lists the nodes that `roots` depend on, each after its inputs. It uses no recursion, for graphs can be deep. */
export function inOrder<T>(roots: Iterable<T>, inputsOf: (item: T) => T[]): T[] {
  const order: T[] = [];
  const finished = new Map<T, boolean>();
  const stack: { item?: T; inputs: T[]; next: number }[] = [{ inputs: [...roots], next: 0 }];
  while (stack.length > 0) {
    const top = stack[stack.length - 1];
    if (top.next < top.inputs.length) {
      const item = top.inputs[top.next++];
      if (finished.get(item) === false) throw new Error('The graph has a cycle: a value depends on itself.');
      if (finished.has(item)) continue;
      finished.set(item, false);
      stack.push({ item, inputs: inputsOf(item), next: 0 });
    } else {
      stack.pop();
      if (top.item === undefined) continue;
      finished.set(top.item, true);
      order.push(top.item);
    }
  }
  return order;
}

export const nodesInOrder = (roots: Iterable<Node>): Node[] => inOrder(roots, (node) => Object.values(node.inputs));
