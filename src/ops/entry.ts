// Makes a definition into an entry of the table that the built-in ops are in.
import { commonShape } from '../graph/broadcast.ts';
import { mapValues } from '../graph/evaluate.ts';
import { describeShape, describeSpec, describeValue } from '../graph/nest.ts';
import { allocateValues, sizeOf, type Node, type Spec, type Values } from '../graph/node.ts';
import { credit } from '../graph/origin.ts';
import { Value } from '../kernels/language/value.ts';
import { broadcast } from '../kernels/ops/layout.ts';
import { mapped, SCALAR_OF, type Access, type MapTerm, type Op, type Tensor } from '../kernels/term.ts';
import type { AnyDefinition, Call } from './definition.ts';
import { interpreted } from './interpreted.ts';
import { lowerKernel, statusOf, variantsToTime } from './kernel-op.ts';
import { asResults, listOfResults, named, outputsOf, specOf } from './signature.ts';

/** The compiler calls these functions far from any line of the user's, so their errors get that of the definition. */
function credited<Given extends unknown[], T>({ site }: AnyDefinition, body: (...given: Given) => T) {
  return (...given: Given): T => {
    try {
      return body(...given);
    } catch (error) {
      throw credit(error, { hook: '', site });
    }
  };
}

function lowerElementwise(definition: AnyDefinition, inputs: Record<string, Tensor>, node: Node): Tensor {
  const { name, elementwise } = definition;
  const shape = commonShape(inputs, name);
  if (sizeOf(shape) !== sizeOf(node.shape))
    throw new Error(
      `${name} is elementwise, so its shape is ${describeShape(shape)}, not ${describeShape(node.shape)}.`,
    );
  const edges = Object.values(inputs).map((input): [Tensor, Access] => [broadcast(input, shape), 'same']);
  const at: MapTerm['at'] = (k, index, reads) => {
    const values = Object.fromEntries(Object.keys(inputs).map((input, place) => [input, reads[place](index)]));
    const returned = elementwise!(named(definition, values), node.attrs, k);
    const value = listOfResults(definition, 'elementwise', returned)[node.result ?? 0];
    if (value instanceof Value) return value.to(SCALAR_OF[node.dtype]);
    throw new Error(
      `The elementwise of ${name} must return a value of the kernel, but returns ${describeValue(value)}.`,
    );
  };
  return mapped(node, edges, credited(definition, at));
}

function lowerTerms(definition: AnyDefinition, inputs: Record<string, Tensor>, node: Node): Tensor[] {
  const { name, lower } = definition;
  const specs = outputsOf(definition, node);
  const returned = lower!(named(definition, inputs), node.attrs, asResults(definition, specs));
  return listOfResults<Tensor>(definition, 'lower', returned).map((tensor, place) => {
    if (tensor.term && describeSpec(tensor) === describeSpec(specs[place])) return tensor;
    const got = tensor.term ? describeSpec(tensor) : describeValue(tensor);
    throw new Error(
      `The lower of ${name} must return a term that is ${describeSpec(specs[place])}, but returns ${got}.`,
    );
  });
}

function onHost(definition: AnyDefinition, values: Record<string, Values>, node: Node): Values {
  const { name, host } = definition;
  // The function gets copies, for it may write to them.
  const inputs = mapValues(node.inputs, (input, key) => ({ ...specOf(input), values: values[key].slice() }));
  const returned = host!(named(definition, inputs), node.attrs, asResults(definition, outputsOf(definition, node)));
  const result = listOfResults<ArrayLike<number>>(definition, 'host', returned)[node.result ?? 0];
  const output = allocateValues(node.dtype, sizeOf(node.shape));
  if (result.length !== output.length) {
    const got = result.length === undefined ? describeValue(result) : `${result.length}`;
    throw new Error(`The host of ${name} must return ${output.length} numbers, but returns ${got}.`);
  }
  output.set(node.dtype === 'bool' ? Array.from(result, (value) => (value ? 1 : 0)) : result);
  return output;
}

export function entryOf(definition: AnyDefinition): Op {
  const { elementwise, lower, kernel, host, outputs } = definition;
  function resultsOf(call: Call): Spec[] {
    const status = statusOf(definition, call);
    return [...outputsOf(definition, call), ...(status ? [{ shape: status.shape, dtype: 'int32' as const }] : [])];
  }
  return {
    results: (inputs, attrs) => resultsOf({ inputs, attrs }).length,
    infer: (inputs, attrs, result) => resultsOf({ inputs, attrs })[result],
    variants: kernel && ((node) => variantsToTime(definition, node)),
    plain: credited(definition, (values, node) =>
      host && (node.result ?? 0) < outputs.length ? onHost(definition, values, node) : interpreted(node, values),
    ),
    lower: credited(definition, (inputs, node, target) => {
      if (elementwise) return lowerElementwise(definition, inputs, node);
      if (kernel) return lowerKernel(definition, inputs, node, target);
      return lower && lowerTerms(definition, inputs, node);
    }),
  };
}
