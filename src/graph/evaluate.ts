// Runs ops one at a time on plain kernels: those of the stock TensorFlow.js CPU backend, and ours where it has none.
import * as tf from '@tensorflow/tfjs';
import { allocateValues, asValues, nodesInOrder, sizeOf, spread } from './node.ts';
import type { Attrs, Node, OpRules, Spec, Values } from './node.ts';

/** A backend of our own, whose arrays the garbage collector frees, and which no trace can switch away. */
const backend = new tf.MathBackendCPU();

export function mapValues<A, B>(record: Record<string, A>, change: (value: A, key: string) => B): Record<string, B> {
  // A copy has every key as its own already, even one named __proto__.
  const copy: Record<string, A | B> = { ...record };
  for (const key of Object.keys(copy)) copy[key] = change(record[key], key);
  return copy as Record<string, B>;
}

/** Calls a stock kernel, which wants a list where the inputs are keyed by position. */
export function callKernel(
  kernel: tf.KernelConfig,
  on: tf.KernelBackend,
  inputs: Record<string, tf.TensorInfo>,
  attrs: Attrs,
): tf.TensorInfo[] {
  const given = ('0' in inputs ? Object.values(inputs) : inputs) as tf.NamedTensorInfoMap;
  return [kernel.kernelFunc({ inputs: given, attrs: attrs as tf.NamedAttrMap, backend: on })].flat();
}

function runStock(op: string, specs: Record<string, Spec>, inputs: Record<string, Values>, attrs: Attrs) {
  const kernel = tf.getKernel(op, 'cpu');
  if (!kernel) throw new Error(`TensorFlow.js has no kernel for ${op}.`);
  const tensors = mapValues(specs, ({ shape, dtype }, name) =>
    backend.makeTensorInfo(shape, dtype, dtype === 'bool' ? Uint8Array.from(inputs[name]) : inputs[name]),
  );
  return callKernel(kernel, backend, tensors, attrs);
}

const stockSpecs = new Map<string, Spec[]>();

/** Finds the results' shapes of an op that has no rule of ours, by running it once on zeros. */
export function inferByRunning(op: string, inputs: Record<string, Node>, attrs: Attrs): Spec[] {
  const key = JSON.stringify([op, attrs, mapValues(inputs, ({ shape, dtype }) => [shape, dtype])]);
  if (!stockSpecs.has(key)) {
    const zeros = mapValues(inputs, ({ shape, dtype }) => allocateValues(dtype, sizeOf(shape)));
    const specs = runStock(op, inputs, zeros, attrs).map(({ shape, dtype }): Spec => {
      if (dtype === 'complex64' || dtype === 'string') throw new Error(`${op} gives ${dtype}, which cannot be traced.`);
      return { shape, dtype };
    });
    stockSpecs.set(key, specs);
  }
  return stockSpecs.get(key)!;
}

export function evaluateOp(node: Node, inputs: Record<string, Values>, rules: OpRules): Values {
  const size = sizeOf(node.shape);
  if (size === 0) return allocateValues(node.dtype, 0);
  const plain = rules[node.op]?.plain;
  if (plain) return plain(inputs, node);
  const result = runStock(node.op, node.inputs, inputs, node.attrs)[node.result ?? 0];
  if (sizeOf(result.shape) !== size) {
    throw new Error(`The shape that ${node.op} gives depends on its input's values, so it cannot be compiled.`);
  }
  const data = backend.readSync(result.dataId) as Values | Uint8Array;
  const fits = node.dtype === 'float32' ? data instanceof Float32Array : !(data instanceof Float32Array);
  return fits ? asValues(data) : node.dtype === 'float32' ? Float32Array.from(data) : Int32Array.from(data);
}

/** Gives the values of `roots`. `leaf` supplies feeds and variables, and may stand in for a constant. */
export function evaluate(roots: Node[], rules: OpRules, leaf: (node: Node) => Values | undefined): Values[] {
  const nodes = nodesInOrder(roots);
  const lastReader = new Map<Node, Node | undefined>();
  for (const node of nodes) for (const input of Object.values(node.inputs)) lastReader.set(input, node);
  for (const root of roots) lastReader.set(root, undefined);

  const known = new Map<Node, Values>();
  for (const node of nodes) {
    if (node.op === 'Const' || node.op === 'Feed' || node.op === 'Variable') {
      known.set(node, spread(node, (leaf(node) ?? node.values)!));
      continue;
    }
    const inputs = mapValues(node.inputs, (input) => known.get(input)!);
    known.set(node, evaluateOp(node, inputs, rules));
    for (const input of Object.values(node.inputs)) if (lastReader.get(input) === node) known.delete(input);
  }
  return roots.map((root) => known.get(root)!);
}
