// Calls a defined op, in a trace or in eager code, and puts its gradient on the tape.
import * as tf from '@tensorflow/tfjs';
import { mapValues } from '../graph/evaluate.ts';
import { describeShape, describeSpec, describeValue, tensorFrom } from '../graph/nest.ts';
import { asValues } from '../graph/node.ts';
import { checkKeys } from '../graph/spelling.ts';
import { activeTracer, checkValues } from '../graph/trace.ts';
import { OPS } from '../kernels/ops/registry.ts';
import type { AnyDefinition, Call } from './definition.ts';
import { runNow } from './eager.ts';
import { statusOf } from './kernel-op.ts';
import { asResults, flattened, listOfResults, named, outputsOf, plainName, specOf } from './signature.ts';

/** The part of the engine that its types keep private. Unlike `customGrad`, it takes several outputs. */
interface Engine {
  runKernelFunc(call: {
    inputs: tf.NamedTensorMap;
    forwardFunc(backend: unknown, save: (tensors: tf.Tensor[]) => void): tf.Tensor[];
    backwardsFunc?(dy: tf.Tensor | tf.Tensor[], saved: tf.Tensor[]): Record<string, () => tf.Tensor>;
  }): tf.Tensor[];
}

/** The ops whose own code is running. They stand in for nothing meanwhile, or they would call themselves for ever. */
export const running = new Set<AnyDefinition>();

function inside<T>(definition: AnyDefinition, body: () => T): T {
  if (running.has(definition)) return body();
  running.add(definition);
  try {
    return body();
  } finally {
    running.delete(definition);
  }
}

function composed(definition: AnyDefinition, call: Call<tf.Tensor>): tf.Tensor[] {
  const { name, compose, shape } = definition;
  const results = listOfResults(definition, 'compose', compose!(named(definition, call.inputs), call.attrs));
  const specs = shape && outputsOf(definition, { ...call, inputs: mapValues(call.inputs, specOf) });
  return results.map((result, place) => {
    if (result instanceof tf.Tensor && describeSpec(result) === describeSpec(specs?.[place] ?? result))
      return result.clone();
    const expected = specs ? describeSpec(specs[place]) : 'a tensor';
    throw new Error(`The compose of ${name} must return ${expected}, but returns ${describeValue(result)}.`);
  });
}

function allResults({ name: op }: AnyDefinition, { inputs, attrs }: Call<tf.Tensor>): tf.Tensor[] {
  const tracer = activeTracer();
  if (tracer) return tracer.record(op, inputs, attrs).map((node) => tracer.tensorOf(node));
  const [rule, specs] = [OPS[op]!, mapValues(inputs, specOf)];
  const results = Array.from({ length: rule.results!(specs, attrs) }, (_, result) => ({
    ...rule.infer(specs, attrs, result, op),
    ...{ op, inputs: specs, attrs, result },
  }));
  const values = mapValues(inputs, (tensor) => asValues(tensor.dataSync()));
  return runNow(results, values).map((each, result) => tensorFrom(results[result], each));
}

function computed(definition: AnyDefinition, call: Call<tf.Tensor>): tf.Tensor[] {
  const results = allResults(definition, call);
  const status = statusOf(definition, { ...call, inputs: mapValues(call.inputs, specOf) });
  if (status) checkValues(results.pop()!, (values) => status.problem!(values as Int32Array));
  return results;
}

/** The gradient of an input that was broadcast is summed back to its shape. */
function fitted(gradient: unknown, input: tf.Tensor, what: string): tf.Tensor {
  if (gradient === undefined) return tf.zeros(input.shape);
  const lengthOf = (axis: number): number => input.shape[axis - (gradient as tf.Tensor).rank + input.rank] ?? 1;
  const fits = (tensor: tf.Tensor): boolean =>
    tensor.rank >= input.rank && tensor.shape.every((length, axis) => [1, length].includes(lengthOf(axis)));
  if (!(gradient instanceof tf.Tensor) || gradient.dtype !== 'float32' || !fits(gradient))
    throw new Error(`${what} must be float32 ${describeShape(input.shape)}, but is ${describeValue(gradient)}.`);
  if (tf.util.arraysEqual(gradient.shape, input.shape)) return gradient;
  return gradient.sum(tf.backend_util.getReductionAxes(input.shape, gradient.shape)).reshape(input.shape);
}

function gradientsOf(definition: AnyDefinition, call: Call<tf.Tensor>, dy: tf.Tensor[], y: tf.Tensor[]) {
  const { name, gradient, inputs, outputs } = definition;
  const [ofOutputs, results] = [dy, y].map((list) => asResults(definition, list.slice(0, outputs.length)));
  const given = inside(definition, () => gradient!(ofOutputs, named(definition, call.inputs), call.attrs, results));
  const names = inputs.map(plainName);
  checkKeys(given, `an input of ${name}`, names);
  const flat = flattened<unknown>(
    definition,
    names.map((each) => given[each]),
  );
  return mapValues(call.inputs, (input, key) => () => fitted(flat[key], input, `The gradient of ${name}'s ${key}`));
}

export function apply(definition: AnyDefinition, call: Call<tf.Tensor>): tf.Tensor[] {
  const { name, compose, gradient } = definition;
  const keys = Object.keys(call.inputs);
  const forward = (): tf.Tensor[] => inside(definition, () => (compose ? composed : computed)(definition, call));
  if (compose && !gradient) return forward();
  // The tape names the call after its scope.
  return tf.tidy(name, () =>
    (tf.engine() as unknown as Engine).runKernelFunc({
      inputs: call.inputs,
      forwardFunc(_, save) {
        const results = forward();
        if (gradient) save([...Object.values(call.inputs), ...results]);
        return results;
      },
      backwardsFunc:
        gradient &&
        ((dy, saved) => {
          const inputs = Object.fromEntries(keys.map((key, place) => [key, saved[place]]));
          return gradientsOf(definition, { ...call, inputs }, [dy].flat(), saved.slice(keys.length));
        }),
    }),
  );
}
