// Lets defined ops take the place of TensorFlow.js kernels: of single calls, and of patterns of several.
import * as tf from '@tensorflow/tfjs';
import { describeSpec } from '../graph/nest.ts';
import { nodesInOrder, type Attrs } from '../graph/node.ts';
import { checkKeys } from '../graph/spelling.ts';
import { activeTracer, LISTS } from '../graph/trace.ts';
import type { Tracer } from '../graph/tracer.ts';
import { apply, running } from './apply.ts';
import { checkKernelName } from './check-definition.ts';
import type { AnyDefinition, Call, Replacement, StandIn } from './definition.ts';
import { checkPattern, matches, rootsOf, type Bindings, type History, type KernelCall } from './patterns.ts';
import { attrsOf, flattened, isVariable } from './signature.ts';

export type Rule = { definition: AnyDefinition; kernels: string[] } & (
  { standIn: StandIn<Attrs> } | { replacement: Replacement<Attrs> }
);

export function rulesOf(definition: AnyDefinition): Rule[] {
  const { name, standsIn = [], replaces = [], inputs, outputs } = definition;
  const standIns = [standsIn].flat().map((standIn): Rule => {
    checkKeys(standIn, 'a part of standsIn', ['ops', 'attrs', 'drop']);
    const kernels = [standIn.ops].flat();
    for (const kernel of kernels) checkKernelName(kernel, `The standsIn of ${name}`);
    for (const each of standIn.drop ?? []) checkKeys(each, 'a part of drop', ['input', 'op', 'when']);
    return { definition, kernels, standIn };
  });
  const replacements = [replaces].flat().map((replacement): Rule => {
    checkKeys(replacement, 'a part of replaces', ['pattern', 'inputs', 'outputs', 'attrs']);
    const where = `The pattern of ${name}`;
    const bound = checkPattern(replacement.pattern, where);
    const needed = [...inputs.map((input) => replacement.inputs?.[input] ?? input), ...(replacement.outputs ?? [])];
    const missing = needed.find((each) => !bound.includes(each));
    if (missing) throw new Error(`${where} does not name ${missing}.`);
    if ((replacement.outputs?.length ?? 1) !== outputs.length)
      throw new Error(`${where} needs outputs: the label of a call for each of ${outputs.join(', ')}.`);
    const kernels = rootsOf(replacement.pattern);
    if (kernels.length === 0) throw new Error(`${where} must be a call, such as ['Relu', 'x'].`);
    return { definition, kernels, replacement };
  });
  return [...standIns, ...replacements];
}

const hasGradient = ({ gradient, compose }: AnyDefinition): boolean => Boolean(gradient ?? compose);

/** Gives `tensor` the value of `other`, and leaves its place on the tape as it is. */
function rewire(tracer: Tracer, tensor: tf.Tensor, other: tf.Tensor): void {
  const [node, x] = [tracer.nodeOf(tensor), tracer.nodeOf(other)];
  if (Object.keys(node.inputs).length > 0 && !nodesInOrder([x]).includes(node))
    Object.assign(node, { op: 'Reshape', inputs: { x }, attrs: { shape: node.shape }, result: 0 });
}

function standInCall(definition: AnyDefinition, standIn: StandIn<Attrs>, kernel: KernelCall, names: string[]) {
  const { name, inputs: own } = definition;
  const { op, attrs } = kernel;
  const dropped = (standIn.drop ?? []).filter(
    ({ op: only = op, when = {} }) =>
      only === op && Object.keys(when).every((key) => JSON.stringify(when[key]) === JSON.stringify(attrs[key])),
  );
  const inputs = kernel.inputs.filter(
    (_, place) => !dropped.some(({ input }) => [place, names[place]].includes(input)),
  );
  const mapped = standIn.attrs
    ? standIn.attrs(attrs, { op, inputs })
    : Object.fromEntries(Object.entries(attrs).filter(([key]) => key in definition.attrs));
  if (mapped === false) return undefined;
  const variable = isVariable(own.at(-1)!);
  if (variable ? inputs.length < own.length : inputs.length !== own.length) {
    throw new Error(
      `${name} takes ${own.join(', ')}, but stands in for ${op}, which gives it ${inputs.length} of ${names.join(', ')}.`,
    );
  }
  const entries = variable ? [...inputs.slice(0, own.length - 1), inputs.slice(own.length - 1)] : inputs;
  return { inputs: flattened(definition, entries), attrs: attrsOf(definition, mapped) };
}

function standFor(definition: AnyDefinition, call: Call<tf.Tensor>, op: string, stock: () => tf.Tensor[]): tf.Tensor[] {
  const tracer = activeTracer();
  // Eager code cannot have one op's value with another's gradient, so there a gradient comes from the stock op alone.
  if (!tracer) return !hasGradient(definition) && tf.engine().isTapeOn() ? stock() : apply(definition, call);
  const [originals, results] = [stock(), apply(definition, call)];
  const [expected, got] = [originals, results].map((tensors) => tensors.map(describeSpec).join(' and '));
  if (expected !== got)
    throw new Error(`${definition.name} gives ${got}, but stands in for ${op}, which gives ${expected}.`);
  if (hasGradient(definition)) return results;
  originals.forEach((tensor, place) => rewire(tracer, tensor, results[place]));
  return originals;
}

/** By the tensor and not by its node, so that no pattern looks into a custom gradient. */
const calls = new WeakMap<tf.Tensor, KernelCall>();

function fuse(tracer: Tracer, definition: AnyDefinition, replacement: Replacement<Attrs>, root: tf.Tensor) {
  const history: History = {
    callOf: (tensor) => calls.get(tensor),
    constantOf(tensor) {
      const { values } = tracer.nodeOf(tensor);
      return values?.length === 1 ? values[0] : undefined;
    },
  };
  const attrsFor = (bound: Bindings): Attrs | false =>
    replacement.attrs?.({
      tensors: Object.fromEntries(bound),
      attrs: Object.fromEntries([...bound].map(([label, tensor]) => [label, calls.get(tensor)?.attrs ?? {}])),
      constant: (name) => bound.get(name) && history.constantOf(bound.get(name)!),
    }) ?? {};

  for (const bound of matches(history, replacement.pattern, root)) {
    const attrs = attrsFor(bound);
    if (attrs === false) continue;
    const inputs = definition.inputs.map((input) => bound.get(replacement.inputs?.[input] ?? input)!);
    const results = apply(definition, { inputs: flattened(definition, inputs), attrs: attrsOf(definition, attrs) });
    const originals = replacement.outputs?.map((label) => bound.get(label)!) ?? [root];
    if (originals.some((tensor, place) => describeSpec(tensor) !== describeSpec(results[place]))) continue;
    // The inner calls' results are in the hook's hands already, so they can only change their value.
    const outermost = hasGradient(definition) ? originals.indexOf(root) : -1;
    originals.forEach((tensor, place) => place !== outermost && rewire(tracer, tensor, results[place]));
    return results[outermost] ?? root;
  }
  return undefined;
}

/** `rulesFor` gives the rules of a kernel, in the order in which they are tried. */
export function substituteKernels(rulesFor: (kernel: string) => Rule[]): void {
  const engine = tf.engine();
  const { runKernel } = engine;
  engine.runKernel = <T extends tf.Tensor | tf.Tensor[]>(
    op: string,
    given: tf.NamedTensorMap,
    attrs?: tf.NamedAttrMap,
  ) => {
    const tracer = activeTracer();
    const rules = rulesFor(op).filter(({ definition }) => !running.has(definition));
    const stock = (): T => runKernel.call(engine, op, given, attrs) as T;
    if (!tracer && rules.length === 0) return stock();
    const names = Object.keys(given).filter((name) => given[name] != null);
    const kernel: KernelCall = { op, inputs: names.map((name) => given[name]), attrs: attrs ?? {} };

    for (const rule of rules) {
      const call = 'standIn' in rule && standInCall(rule.definition, rule.standIn, kernel, names);
      if (!call) continue;
      const results = standFor(rule.definition, call, op, () => [stock()].flat() as tf.Tensor[]);
      return (tracer || results.length > 1 || LISTS.has(op) ? results : results[0]) as T;
    }

    const results = stock();
    const [root, ...others] = [results].flat() as tf.Tensor[];
    if (!tracer || tracer.origin.backward || others.length > 0 || engine.state.kernelDepth > 0) return results;
    if (tracer.nodeOf(root).op === 'Const') return results;
    calls.set(root, kernel);
    for (const rule of rules) {
      const fused = 'replacement' in rule && fuse(tracer, rule.definition, rule.replacement, root);
      if (fused) return [fused] as T;
    }
    return results;
  };
}
