// Records what TensorFlow.js code does as graph nodes. `trace.ts` connects it to the engine.
import * as tf from '@tensorflow/tfjs';
import { evaluate, inferByRunning } from './evaluate.ts';
import { allocateValues, asValues, nameOf, nodesInOrder, sizeOf, spread } from './node.ts';
import type { Attrs, DType, Node, OpRules, Origin, Spec, Values } from './node.ts';
import { credit } from './origin.ts';

/** An op over constants is computed at once, unless a tensor is larger than this. */
const FOLDED_SIZE = 1 << 14;

/** A condition that only the values can decide. It is read back behind the step. */
export interface Check {
  value: Node;
  origin: Origin;
  problem(values: Values): string | undefined;
}

/** One replica's part of a number that a hook logs. A mean is the sum of the parts over the sum of the counts. */
export interface Measure {
  name: string;
  reduce: 'mean' | 'sum' | 'max' | 'min';
  part: Node;
  count: Node;
}

/** One call of an op. Its node may be a constant, where the call was folded. */
export interface Logged {
  op: string;
  node: Node;
}

/** One call of a layer, with its first result. */
export interface LayerCall {
  layer: tf.layers.Layer;
  replica?: number;
  output: Node;
}

/** Values that a check has refused. They are bad input, however late they come. */
export class BadValues extends Error {}

export function enforce({ problem, origin }: Check, values: Values): void {
  const message = problem(values);
  if (message) throw credit(new BadValues(message), origin);
}

/** Outlives a trace, because a layer may keep a constant that it made in one. */
export const nodeOfData = new WeakMap<object, Node>();

export class Tracer {
  origin: Origin = { hook: '' };
  /** Marks the scalars made meanwhile as ones that never change, which kernels may hold as literals. */
  fixedConstants = false;
  /** The trace is to be read and not run: it folds no constants, wires no collectives, and keeps what is `outlined`. */
  outlining = false;
  /** What `Variable.assign` has stored so far, by the variable's name. */
  assigned = new Map<string, Node>();
  readonly checks: Check[] = [];
  readonly measures: Measure[] = [];
  /** Every op, in the order of the calls. */
  readonly log: Logged[] = [];
  readonly layerCalls: LayerCall[] = [];
  /** The first source of change that the code has used, such as `Math.random`. */
  impurity?: { source: string; origin: Origin };
  /** Variables that came to be while tracing, as those of a layer that is built on its first call. */
  readonly created: string[] = [];
  /** Values for feeds that a new variable's initial value may depend on. */
  readonly initialFeeds = new Map<string, Values>();
  /** The call stack of each `here`, in order. */
  readonly sites: Error[] = [];
  /** Those of a trace that this one is expected to repeat. Capturing them takes a third of a trace's time. */
  borrowedSites: Error[] = [];
  /** Without them, an op has only its hook. */
  withSites = true;
  readonly rules: OpRules;
  private readonly backend: tf.KernelBackend;

  constructor(rules: OpRules, backend: tf.KernelBackend) {
    this.rules = rules;
    this.backend = backend;
  }

  here(): Origin {
    if (!this.withSites) return this.origin;
    const site = this.borrowedSites[this.sites.length] ?? new Error();
    this.sites.push(site);
    return { ...this.origin, site, outer: this.origin };
  }

  /** Gives a function that forgets the ops, checks, measures and layer calls recorded after this moment. */
  mark(): () => void {
    const lists = [this.log, this.checks, this.measures, this.layerCalls];
    const lengths = lists.map(({ length }) => length);
    return () => lists.forEach((list, index) => (list.length = lengths[index]));
  }

  /** Runs `body` with its ops and its errors credited to `origin`. */
  within<T>(origin: Origin, body: () => T): T {
    const outer = this.origin;
    this.origin = origin;
    try {
      return body();
    } catch (error) {
      throw credit(error, this.origin);
    } finally {
      this.origin = outer;
    }
  }

  nodeOf(tensor: tf.TensorInfo): Node {
    const { shape, dataId } = tensor;
    const dtype = traceable(tensor.dtype);
    if (tensor instanceof tf.Variable) {
      const { name } = tensor;
      return this.assigned.get(name) ?? { op: 'Variable', inputs: {}, attrs: { name }, shape, dtype };
    }
    const traced = nodeOfData.get(dataId);
    if (traced) return traced;
    const { backend } = tf.engine().state.tensorInfo.get(dataId) ?? {};
    if (!backend) throw new Error('This tensor was disposed before the hook used it.');
    return this.constant({ shape, dtype }, asValues(backend.readSync(dataId) as Values | Uint8Array));
  }

  infoOf(node: Node): tf.TensorInfo {
    const dataId = {};
    nodeOfData.set(dataId, node);
    return { dataId, shape: node.shape, dtype: node.dtype };
  }

  tensorOf(node: Node): tf.Tensor {
    return tf.engine().makeTensorFromTensorInfo(this.infoOf(node), this.backend);
  }

  feed(name: string, { shape, dtype }: Spec): tf.Tensor {
    return this.tensorOf({ op: 'Feed', inputs: {}, attrs: { name }, shape, dtype });
  }

  constant({ shape, dtype }: Spec, values: Values): Node {
    const uniform = values.length > 1 && values.every((value) => value === values[0]);
    const attrs = this.fixedConstants ? { fixed: true } : {};
    return { op: 'Const', inputs: {}, attrs, shape, dtype, values: uniform ? values.slice(0, 1) : values };
  }

  check(value: tf.Tensor, problem: Check['problem']): void {
    const check = { value: this.nodeOf(value), origin: this.here(), problem };
    if (check.value.op === 'Const') enforce(check, spread(check.value, check.value.values!));
    else this.checks.push(check);
  }

  /** Records one kernel call, and gives a node for each of its results. */
  record(op: string, tensors: Record<string, tf.TensorInfo | undefined>, attrs: Attrs = {}): Node[] {
    const inputs: Node['inputs'] = {};
    for (const name of Object.keys(tensors)) if (tensors[name] != null) inputs[name] = this.nodeOf(tensors[name]);
    switch (op) {
      case 'Identity':
        return [inputs.x];
      case 'ZerosLike':
      case 'OnesLike':
        return [this.filled(inputs.x, op === 'OnesLike' ? 1 : 0)];
      case 'Fill': {
        const { shape, dtype = 'float32', value } = attrs as Partial<Spec> & { shape: number[]; value: number };
        return [this.filled({ shape, dtype: traceable(dtype) }, value)];
      }
    }
    const rule = this.rules[op];
    const specs = rule ? [] : inferByRunning(op, inputs, attrs);
    const count = rule ? (rule.results?.(inputs, attrs) ?? 1) : specs.length;
    const origin = this.here();
    const nodes: Node[] = [];
    for (let result = 0; result < count; result++) {
      const { shape, dtype } = rule ? rule.infer(inputs, attrs, result, op) : specs[result];
      const node = this.fold({ op, inputs, attrs, shape, dtype, result, origin });
      node.origin = origin;
      nodes.push(node);
      this.log.push({ op, node });
    }
    return nodes;
  }

  /** The node's values, where they follow from constants and `feeds` alone. */
  valuesOf(node: Node, feeds?: Map<string, Values>): Values | undefined {
    const unknown = (each: Node): boolean =>
      each.op === 'Variable' || each.op === 'Pending' || (each.op === 'Feed' && !feeds?.has(nameOf(each)));
    if (nodesInOrder([node]).some(unknown)) return undefined;
    return evaluate([node], this.rules, (leaf) => (leaf.op === 'Feed' ? feeds?.get(nameOf(leaf)) : undefined))[0];
  }

  private filled(spec: Spec, value: number): Node {
    return this.constant(spec, allocateValues(spec.dtype, Math.min(1, sizeOf(spec.shape))).fill(value));
  }

  private fold(node: Node): Node {
    const inputs = Object.values(node.inputs);
    if (sizeOf(node.shape) === 0) return this.filled(node, 0);
    if (this.outlining) return node;
    const foldable =
      inputs.every(({ op }) => op === 'Const') && [node, ...inputs].every(({ shape }) => sizeOf(shape) <= FOLDED_SIZE);
    return foldable ? this.constant(node, this.valuesOf(node)!) : node;
  }
}

export function traceable(dtype: tf.DataType): DType {
  if (dtype === 'string' || dtype === 'complex64') throw new Error(`A traced hook cannot use ${dtype} tensors.`);
  return dtype;
}
