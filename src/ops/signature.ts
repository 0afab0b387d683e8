// An op's inputs, attributes and outputs: between the form that its author sees and the flat one of the graph.
import * as tf from '@tensorflow/tfjs';
import { checkShape, commonShape } from '../graph/broadcast.ts';
import { mapValues } from '../graph/evaluate.ts';
import { describeValue, mapLeaves } from '../graph/nest.ts';
import type { Attrs, Spec } from '../graph/node.ts';
import { checkKeys, isObject } from '../graph/spelling.ts';
import { traceable } from '../graph/tracer.ts';
import { commonType } from '../kernels/ops/elementwise.ts';
import type { AnyDefinition, Call } from './definition.ts';

export const isVariable = (input: string): boolean => input.startsWith('...');
export const plainName = (input: string): string => (isVariable(input) ? input.slice(3) : input);

/** The author's form of something for each input. Its type is left open, for the definition's own says what it is. */
export function named<T>({ inputs }: AnyDefinition, flat: Record<string, T>): never {
  const rest = Object.values(flat).slice(inputs.length - 1);
  return Object.fromEntries(inputs.map((input) => [plainName(input), isVariable(input) ? rest : flat[input]])) as never;
}

/** The flat form of a list with an entry for each input. */
export function flattened<T>({ inputs }: AnyDefinition, entries: (T | T[])[]): Record<string, T> {
  return Object.fromEntries(
    inputs.flatMap((input, place): [string, T][] =>
      isVariable(input)
        ? ((entries[place] ?? []) as T[]).map((each, index) => [`${plainName(input)}${index}`, each])
        : [[input, entries[place] as T]],
    ),
  );
}

/** The author's form of something for each output. */
export const asResults = <T>({ outputs }: AnyDefinition, list: T[]): never =>
  (outputs.length === 1 ? list[0] : list) as never;

/** What `part` of the definition has returned, as a list with an entry for each output. */
export function listOfResults<T>({ name, outputs }: AnyDefinition, part: string, returned: unknown): T[] {
  const list = outputs.length === 1 ? [returned] : returned;
  if (Array.isArray(list) && list.length === outputs.length && list.every((each) => each != null)) return list;
  const expected = outputs.length === 1 ? 'its output' : `a list for its outputs ${outputs.join(', ')}`;
  throw new Error(`The ${part} of ${name} must return ${expected}, but returns ${describeValue(returned)}.`);
}

export function attrsOf({ name, attrs: defaults }: AnyDefinition, given: unknown = {}): Attrs {
  if (Object.keys(defaults).length === 0 && isObject(given) && Object.keys(given).length > 0)
    throw new Error(`${name} has no attributes, but is given ${Object.keys(given).join(', ')}.`);
  checkKeys(given, `an attribute of ${name}`, Object.keys(defaults));
  // The graph tells calls apart by the JSON of their attributes.
  return mapValues(defaults, (fallback, key) =>
    mapLeaves((given as Attrs)[key] ?? fallback, (leaf) => {
      if (leaf == null || ['number', 'string', 'boolean'].includes(typeof leaf)) return leaf;
      throw new Error(`The attribute ${key} of ${name} must be JSON, but holds ${describeValue(leaf)}.`);
    }),
  );
}

export function callOf(definition: AnyDefinition, given: unknown[]): Call<tf.Tensor> {
  const { name, inputs } = definition;
  if (given.length < inputs.length || given.length > inputs.length + 1)
    throw new Error(`${name} takes ${inputs.join(', ')}, and then any attributes, but got ${given.length} arguments.`);
  const variable = given[inputs.length - 1];
  if (isVariable(inputs.at(-1)!) && !(Array.isArray(variable) && variable.length > 0))
    throw new Error(`${name} takes ${inputs.at(-1)} as a list of tensors, but got ${describeValue(variable)}.`);
  const tensors = mapValues(flattened(definition, given), (value, input) => {
    if (value instanceof tf.Tensor) return value;
    if (['number', 'boolean'].includes(typeof value) || Array.isArray(value) || ArrayBuffer.isView(value))
      return tf.tensor(value as tf.TensorLike);
    throw new Error(`The input ${input} of ${name} must be a tensor, but is ${describeValue(value)}.`);
  });
  return { inputs: tensors, attrs: attrsOf(definition, given[inputs.length]) };
}

export const specOf = ({ shape, dtype }: { shape: number[]; dtype: tf.DataType }): Spec => ({
  shape: [...shape],
  dtype: traceable(dtype),
});

export function outputsOf(definition: AnyDefinition, { inputs, attrs }: Call): Spec[] {
  const { name, outputs, shape: rule } = definition;
  const dtype = commonType(Object.values(inputs));
  if (!rule) return outputs.map(() => ({ shape: commonShape(inputs, name), dtype }));
  const returned = rule(named(definition, mapValues(inputs, specOf)), attrs);
  return listOfResults<number[] | Partial<Spec>>(definition, 'shape', returned).map((each, place) => {
    const spec = Array.isArray(each) ? { shape: each, dtype } : { shape: each.shape, dtype: each.dtype ?? dtype };
    checkShape(spec.shape, `The shape of ${name}'s output ${outputs[place]}`);
    if (!['float32', 'int32', 'bool'].includes(spec.dtype))
      throw new Error(`The dtype of ${name}'s output ${outputs[place]} is float32, int32 or bool, not ${spec.dtype}.`);
    return { shape: [...spec.shape], dtype: spec.dtype };
  });
}
