// Finds a pattern among the calls that have led to a tensor.
import type * as tf from '@tensorflow/tfjs';
import { describeValue } from '../graph/nest.ts';
import type { Attrs } from '../graph/node.ts';
import { checkKernelName } from './check-definition.ts';
import type { Pattern } from './definition.ts';

export interface KernelCall {
  op: string;
  inputs: tf.Tensor[];
  attrs: Attrs;
}

export interface History {
  /** The call that gave a tensor, if a pattern may look into it. */
  callOf(tensor: tf.Tensor): KernelCall | undefined;
  constantOf(tensor: tf.Tensor): number | undefined;
}

/** The tensors of a pattern's names, and the results of its labelled calls. */
export type Bindings = ReadonlyMap<string, tf.Tensor>;

const CHAINED = new Set(['Add', 'Multiply']);
const MOST_OPERANDS = 4;

/** A constant may be written with six digits, but not be another number. */
const TOLERANCE = 2e-6;

/** The kernels that can be outermost. */
export const rootsOf = (pattern: Pattern): string[] =>
  typeof pattern !== 'object' ? [] : 'anyOf' in pattern ? pattern.anyOf.flatMap(rootsOf) : [pattern[0].split(':')[0]];

/** Gives the names and labels that every match binds. */
export function checkPattern(pattern: Pattern, where: string): string[] {
  if (typeof pattern === 'number') return [];
  if (typeof pattern === 'string') return [pattern];
  if (!Array.isArray(pattern)) {
    if (!Array.isArray(pattern?.anyOf) || pattern.anyOf.length === 0)
      throw new Error(`${where} holds ${describeValue(pattern)}, which is no name, number, call or anyOf.`);
    const [first, ...others] = pattern.anyOf.map((each) => checkPattern(each, where));
    return first.filter((name) => others.every((names) => names.includes(name)));
  }
  const [head, ...inputs] = pattern;
  const [op, ...labels] = String(head).split(':');
  checkKernelName(op, where);
  if (CHAINED.has(op) && (inputs.length < 2 || inputs.length > MOST_OPERANDS))
    throw new Error(`${where} gives ${op} ${inputs.length} operands, but it takes 2 to ${MOST_OPERANDS}.`);
  return [...labels, ...inputs.flatMap((input) => checkPattern(input, where))];
}

/** Each way to see `tensor` as `count` operands that `op` has joined. */
function* groupings(history: History, tensor: tf.Tensor, op: string, count: number): Generator<tf.Tensor[]> {
  if (count === 1) return yield [tensor];
  const call = history.callOf(tensor);
  for (let left = 1; call?.op === op && left < count; left++) {
    for (const first of groupings(history, call.inputs[0], op, left))
      for (const second of groupings(history, call.inputs[1], op, count - left)) yield [...first, ...second];
  }
}

function* matchAll(
  history: History,
  [pattern, ...rest]: Pattern[],
  tensors: tf.Tensor[],
  inAnyOrder: boolean,
  bound: Bindings,
): Generator<Bindings> {
  if (pattern === undefined) return yield bound;
  for (let place = 0; place < (inAnyOrder ? tensors.length : 1); place++) {
    for (const more of matches(history, pattern, tensors[place], bound))
      yield* matchAll(history, rest, tensors.toSpliced(place, 1), inAnyOrder, more);
  }
}

const binding = (bound: Bindings, name: string, tensor: tf.Tensor): Bindings | undefined =>
  bound.has(name) ? (bound.get(name) === tensor ? bound : undefined) : new Map(bound).set(name, tensor);

export function* matches(
  history: History,
  pattern: Pattern,
  tensor: tf.Tensor,
  bound: Bindings = new Map(),
): Generator<Bindings> {
  if (typeof pattern === 'number') {
    const value = history.constantOf(tensor) ?? NaN;
    if (value === pattern || Math.abs(value / pattern - 1) <= TOLERANCE) yield bound;
  } else if (typeof pattern === 'string') {
    const more = binding(bound, pattern, tensor);
    if (more) yield more;
  } else if ('anyOf' in pattern) {
    for (const each of pattern.anyOf) yield* matches(history, each, tensor, bound);
  } else {
    const [op, label] = pattern[0].split(':');
    const inputs = pattern.slice(1);
    const call = history.callOf(tensor);
    const labelled = call?.op === op && (label ? binding(bound, label, tensor) : bound);
    if (!call || !labelled) return;
    const chained = CHAINED.has(op);
    for (const operands of chained ? groupings(history, tensor, op, inputs.length) : [call.inputs])
      if (operands.length === inputs.length) yield* matchAll(history, inputs, operands, chained, labelled);
  }
}
