// Defines ops, lists them, and forgets a run's own.
import * as tf from '@tensorflow/tfjs';
import { mapValues } from '../graph/evaluate.ts';
import type { Attrs } from '../graph/node.ts';
import { OPS } from '../kernels/ops/registry.ts';
import { apply } from './apply.ts';
import { checked, KINDS } from './check-definition.ts';
import type { AnyDefinition, Call, DefinedOp, OpDefinition } from './definition.ts';
import { closeDevices } from './devices.ts';
import { forgetPrograms } from './eager.ts';
import { entryOf } from './entry.ts';
import { asResults, callOf, specOf } from './signature.ts';
import { rulesOf, substituteKernels, type Rule } from './substitute.ts';

export interface Registration {
  definition: AnyDefinition;
  /** The function that `defineOp` has given. */
  op: DefinedOp;
  builtIn: boolean;
  rules: Rule[];
  /** The first call since it was defined. */
  firstCall?: Call;
}

export interface OpInfo {
  name: string;
  /** `compiled` is a built-in kernel, and `fallback` one of stock TensorFlow.js. The others are kinds of definition. */
  kind: 'compiled' | 'fallback' | (typeof KINDS)[number];
  builtIn: boolean;
  hasGradient: boolean;
  /** These are given for an op from `defineOp`. `replaces` has the outermost kernel of each pattern. */
  inputs?: string[];
  outputs?: string[];
  attrs?: Attrs;
  standsIn?: string[];
  replaces?: string[];
  /** The defined ops that stand in for this one. */
  takenOverBy: string[];
}

const registrations = new Map<string, Registration>();
let rulesByKernel = new Map<string, Rule[]>();

/** The latest definition is tried first, so a user's comes before a built-in one. */
function indexRules(): void {
  rulesByKernel = new Map();
  for (const rule of [...registrations.values()].toReversed().flatMap(({ rules }) => rules))
    for (const kernel of new Set(rule.kernels)) rulesByKernel.set(kernel, [...(rulesByKernel.get(kernel) ?? []), rule]);
}

substituteKernels((kernel) => rulesByKernel.get(kernel) ?? []);

/** Gives a function that is called like any of `tf`, in traced and in eager code. The op lasts for this run. */
export function defineOp<
  const Inputs extends readonly string[],
  const Outputs extends readonly string[] = readonly ['y'],
  A extends Attrs = Record<never, never>,
  Tiling extends number | string = number,
>(given: OpDefinition<Inputs, Outputs, A, Tiling>): DefinedOp<Inputs, Outputs, A> {
  const definition = checked(given as unknown as OpDefinition, (name) => registrations.has(name));
  const { name } = definition;
  const call = (...values: unknown[]): tf.Tensor =>
    tf.tidy(name, () => {
      if (registrations.get(name) !== registration) throw new Error(`${name} belongs to a run that has ended.`);
      const { inputs, attrs } = callOf(definition, values);
      registration.firstCall ??= { inputs: mapValues(inputs, specOf), attrs };
      return asResults(definition, apply(definition, { inputs, attrs }));
    });
  const op = Object.assign(call, { opName: name });
  const registration: Registration = { definition, op, builtIn: false, rules: rulesOf(definition) };
  registrations.set(name, registration);
  if (!definition.compose) OPS[name] = entryOf(definition);
  indexRules();
  return op as unknown as DefinedOp<Inputs, Outputs, A>;
}

/** These outlast every run. */
export function keepAsBuiltIn(...ops: { opName: string }[]): void {
  for (const { opName } of ops) registrations.get(opName)!.builtIn = true;
}

export const registrationOf = (name: string): Registration | undefined => registrations.get(name);

export const userOps = (): Registration[] => [...registrations.values()].filter(({ builtIn }) => !builtIn);

export function forgetUserOps(): void {
  for (const { definition } of userOps()) {
    registrations.delete(definition.name);
    delete OPS[definition.name];
  }
  indexRules();
  forgetPrograms();
  closeDevices();
}

function get(name: string): OpInfo | undefined {
  const takenOverBy = (rulesByKernel.get(name) ?? []).flatMap((rule) =>
    'standIn' in rule ? rule.definition.name : [],
  );
  const registration = registrations.get(name);
  if (!registration) {
    const compiled = Object.hasOwn(OPS, name);
    if (!compiled && !tf.getKernel(name, 'cpu')) return undefined;
    const hasGradient = Boolean(OPS[name]?.gradient ?? tf.getGradient(name));
    return { name, kind: compiled ? 'compiled' : 'fallback', builtIn: true, hasGradient, takenOverBy };
  }
  const { definition, builtIn, rules } = registration;
  const kernelsOf = (kind: string): string[] => [
    ...new Set(rules.flatMap((rule) => (kind in rule ? rule.kernels : []))),
  ];
  return {
    name,
    kind: KINDS.find((kind) => definition[kind])!,
    builtIn,
    hasGradient: Boolean(definition.gradient ?? definition.compose),
    inputs: [...definition.inputs],
    outputs: [...definition.outputs],
    attrs: structuredClone(definition.attrs),
    standsIn: kernelsOf('standIn'),
    replaces: kernelsOf('replacement'),
    takenOverBy,
  };
}

function list(): OpInfo[] {
  const stock = tf.getKernelsForBackend('cpu').map(({ kernelName }) => kernelName);
  return [...new Set([...stock, ...Object.keys(OPS), ...registrations.keys()])].sort().map((name) => get(name)!);
}

/** Every op by its kernel name: the built-in ones, those of stock TensorFlow.js, and this run's own. */
export const ops = { list, get, has: (name: string): boolean => get(name) !== undefined };
