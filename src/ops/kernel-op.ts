// An op whose work is a whole kernel: builds it for each call's shapes, and binds its tensors to the op's.
import { mapValues } from '../graph/evaluate.ts';
import { spellNonFinite } from '../graph/json.ts';
import { describeShape, describeSpec } from '../graph/nest.ts';
import { sizeOf, type DType, type Node, type Spec } from '../graph/node.ts';
import { errorAt } from '../graph/origin.ts';
import { unknownName } from '../graph/spelling.ts';
import { buildKernel } from '../kernels/language/build.ts';
import type { BuiltKernel, KernelDType, Parameter, Variant } from '../kernels/language/built.ts';
import type { Kernel } from '../kernels/language/ir.ts';
import { HALF_OPS } from '../kernels/ops/half.ts';
import { copied, type Launch, type Target, type Tensor, type Term } from '../kernels/term.ts';
import type { AnyDefinition, Call, KernelTensorSpec } from './definition.ts';
import { named, outputsOf, specOf } from './signature.ts';

const STORED_AS: Record<DType, KernelDType[]> = {
  float32: ['float32', 'float16'],
  int32: ['int32', 'uint32'],
  bool: ['int32', 'uint32'],
};

function checkBinding(definition: AnyDefinition, { parameters }: Variant, specs: Record<string, Record<string, Spec>>) {
  const refuse = (problem: string): never => {
    throw errorAt({ hook: '', site: definition.site }, `The kernel of ${definition.name}: ${problem}`);
  };
  for (const { name, role, dtype, shape } of parameters) {
    if (!specs[role]) continue;
    const spec = specs[role][name] ?? refuse(unknownName(name, `an ${role} of the op`, Object.keys(specs[role])));
    if (sizeOf(shape) !== sizeOf(spec.shape) || !STORED_AS[spec.dtype].includes(dtype))
      refuse(`${name} is ${describeSpec(spec)}, but is declared as ${dtype} ${describeShape(shape)}.`);
  }
  const unwritten = definition.outputs.find(
    (name) => !parameters.some((each) => each.name === name && each.role === 'output'),
  );
  if (unwritten) refuse(`${unwritten} is not among its outputs.`);
}

const builds = new WeakMap<AnyDefinition, Map<string, BuiltKernel>>();

export function builtFor(definition: AnyDefinition, call: Call): BuiltKernel {
  const { name, kernel, build, outputs } = definition;
  const input = mapValues(call.inputs, specOf);
  const known = builds.get(definition) ?? builds.set(definition, new Map()).get(definition)!;
  const key = JSON.stringify([input, call.attrs], spellNonFinite);
  if (known.has(key)) return known.get(key)!;

  const output = Object.fromEntries(outputsOf(definition, call).map((spec, place) => [outputs[place], spec]));
  const declared = (specs: Record<string, Spec>): Record<string, KernelTensorSpec> =>
    mapValues(specs, ({ shape, dtype }, each) => ({ name: each, dtype: STORED_AS[dtype][0], shape: [...shape] }));
  const tensors = Object.assign(named(definition, declared(input)), declared(output));
  const options = typeof build === 'function' ? build(named(definition, input), call.attrs) : build;
  const built = buildKernel(name, (k) => kernel!(k, tensors, call.attrs), options);
  for (const variant of built.variants) checkBinding(definition, variant, { input, output });
  return known.set(key, built).get(key)!;
}

/** A kernel that checks its bounds has one more result. It is not timed, so that its first variant can word the fault. */
export function statusOf(definition: AnyDefinition, call: Call): (Parameter & Pick<Variant, 'problem'>) | undefined {
  if (!definition.kernel) return undefined;
  const { variants, chosen = 0 } = builtFor(definition, call);
  const status = variants[chosen].parameters.find(({ role }) => role === 'status');
  return status && { ...status, problem: variants[chosen].problem };
}

export function variantsToTime(definition: AnyDefinition, call: Call): Kernel[][] {
  const { variants, chosen } = builtFor(definition, call);
  return chosen === undefined && !statusOf(definition, call) ? variants.map(({ passes }) => passes) : [];
}

export function lowerKernel(
  definition: AnyDefinition,
  inputs: Record<string, Tensor>,
  node: Node,
  target: Target,
): Tensor[] {
  const { variants, chosen = 0 } = builtFor(definition, node);
  const { parameters, passes } = variants[node.variant ?? chosen];
  const specs = outputsOf(definition, node);
  const launch: Launch = { passes, buffers: [] };
  const edges: Term['inputs'] = [];
  const results: Tensor[] = [];
  for (const { name, role, dtype: stored, shape } of parameters) {
    const half = stored === 'float16';
    if (role === 'input') {
      const x = inputs[name];
      const converted = (): Tensor => (half ? (HALF_OPS.RoundToHalf.lower({ x }, node, target) as Tensor) : copied(x));
      const { term } = half === Boolean(x.term.half) ? x : converted();
      edges.push({ term, access: 'many' });
      launch.buffers.push(term);
      continue;
    }
    const place = role === 'output' ? definition.outputs.indexOf(name) : role === 'status' ? specs.length : -1;
    const spec: Spec = specs[place] ?? { shape, dtype: stored.startsWith('float') ? 'float32' : 'int32' };
    const term: Term = { kind: 'launched', launch, node, size: sizeOf(shape), dtype: spec.dtype, half, inputs: edges };
    launch.buffers.push(term);
    if (place >= 0) results[place] = { ...spec, term };
  }
  return results;
}
