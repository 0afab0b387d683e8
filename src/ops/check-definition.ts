// Refuses a definition that cannot work, when it is given.
import * as tf from '@tensorflow/tfjs';
import { describeValue } from '../graph/nest.ts';
import { checkKeys, unknownName } from '../graph/spelling.ts';
import { OPS } from '../kernels/ops/registry.ts';
import type { AnyDefinition, OpDefinition } from './definition.ts';
import { attrsOf, isVariable, plainName } from './signature.ts';

export const KINDS = ['elementwise', 'lower', 'kernel', 'compose', 'host'] as const;

const FUNCTIONS = [...KINDS, 'shape', 'gradient', 'example'];
const KEYS = ['name', 'inputs', 'outputs', 'attrs', ...FUNCTIONS, 'build', 'standsIn', 'replaces', 'torch'];

/** `constructor` and its kin are in every object. */
const isName = (name: unknown): name is string =>
  typeof name === 'string' && /^[A-Za-z]\w{0,63}$/.test(name) && !(name in {});

const shown = (name: unknown): string => (typeof name === 'string' ? JSON.stringify(name) : describeValue(name));

const NAME_RULE = 'A name has up to 64 letters, digits and underscores, and begins with a letter.';

const stockKernels = (): string[] => tf.getKernelsForBackend('cpu').map(({ kernelName }) => kernelName);

export function checkKernelName(name: unknown, where: string): void {
  const known = [...new Set([...stockKernels(), ...Object.keys(OPS)])];
  if (typeof name !== 'string') throw new Error(`${where} needs the name of a kernel, but has ${describeValue(name)}.`);
  if (known.includes(name)) return;
  const problem = unknownName(name, 'a TensorFlow.js kernel', known).replace(
    /The names are .*/,
    'ops.list() has them.',
  );
  throw new Error(`${where}: ${problem}`);
}

function checkNames(op: string, inputs: unknown, outputs: unknown): void {
  for (const [role, names] of Object.entries({ inputs, outputs })) {
    if (!Array.isArray(names) || names.length === 0)
      throw new Error(`The ${role} of ${op} must be a list of one name or more, but are ${describeValue(names)}.`);
  }
  const given = inputs as unknown[];
  const last = given.at(-1);
  const names = [...given.slice(0, -1), typeof last === 'string' ? plainName(last) : last, ...(outputs as unknown[])];
  const numbered =
    typeof last === 'string' && isVariable(last) && isName(plainName(last)) && `^${plainName(last)}\\d+$`;
  for (const [place, name] of names.entries()) {
    if (typeof name === 'string' && isVariable(name))
      throw new Error(`Only the last input of ${op} can take any number of tensors, and ${name} is not the last.`);
    if (!isName(name)) throw new Error(`${op} cannot have a tensor named ${shown(name)}. ${NAME_RULE}`);
    if (names.indexOf(name) < place || (numbered && new RegExp(numbered).test(name)))
      throw new Error(`${op} uses the name ${name} twice.`);
  }
}

export function checked(given: OpDefinition, isDefined: (name: string) => boolean): AnyDefinition {
  checkKeys(given, "a part of an op's definition", KEYS);
  const definition = { ...given, outputs: given.outputs ?? ['y'], attrs: given.attrs ?? {}, site: new Error() };
  const { name, inputs, outputs } = definition;
  if (!isName(name)) throw new Error(`An op cannot be named ${shown(name)}. ${NAME_RULE}`);
  if (isDefined(name)) throw new Error(`The op ${name} is defined already. Define each op once, outside the hooks.`);
  if (
    OPS[name] ||
    stockKernels().includes(name) ||
    tf.getGradient(name) ||
    /^(Const|Feed|Variable|Pending)$/.test(name)
  )
    throw new Error(`${name} is a built-in op. Choose another name, and use standsIn to take its place.`);
  checkNames(name, inputs, outputs);
  for (const [key, value] of Object.entries(given)) {
    if (FUNCTIONS.includes(key) && value !== undefined && typeof value !== 'function')
      throw new Error(`The ${key} of ${name} must be a function, but is ${describeValue(value)}.`);
  }
  if (given.torch !== undefined && (typeof given.torch !== 'string' || given.torch.trim() === ''))
    throw new Error(`The torch of ${name} must be a Python expression in a text, but is ${shown(given.torch)}.`);
  const kinds = KINDS.filter((kind) => given[kind]);
  const oracle = kinds.length === 2 && kinds[1] === 'host' && kinds[0] !== 'compose';
  if (kinds.length !== 1 && !oracle)
    throw new Error(`${name} needs one of ${KINDS.join(', ')}, but has ${kinds.join(' and ') || 'none'}.`);
  attrsOf(definition);
  return definition;
}
