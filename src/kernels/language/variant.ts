// Turns a written draft into a variant: gives each global tensor its role, and fills those whose first values may show.
import { describeValue } from '../../graph/nest.ts';
import { sizeOf } from '../../graph/node.ts';
import { Builder } from './builder.ts';
import type { Listing, Parameter, Variant } from './built.ts';
import { STATUS, type Draft } from './draft.ts';
import { problemIn, refusalAt, WORDS_PER_CHECK } from './faults.ts';
import { folded } from './fold.ts';
import { withoutDeadCode, type Kernel } from './ir.ts';
import { ELEMENT_OF, KernelTensor, SCALAR_IN } from './tensor.ts';

/** What a kernel's function returns. */
export interface Signature {
  inputs: KernelTensor[];
  outputs: KernelTensor[];
}

function checkSignature(name: string, draft: Draft, signature: Signature): void {
  if (!Array.isArray(signature?.inputs) || !Array.isArray(signature.outputs))
    throw new Error(`The kernel ${name} must return { inputs, outputs }, two lists of its tensors.`);
  for (const each of [...signature.inputs, ...signature.outputs] as unknown[]) {
    if (!(each instanceof KernelTensor) || each.draft !== draft)
      throw new Error(
        `The inputs and outputs of ${name} must come from its k.tensor, but one is ${describeValue(each)}.`,
      );
  }
  if (signature.outputs.length === 0) throw new Error(`The kernel ${name} needs at least one output.`);
}

function roleOf(tensor: KernelTensor, { inputs, outputs }: Signature): Parameter['role'] | undefined {
  const { name, workspace, fill, value, site, firstStore } = tensor.storage;
  const refusal = (problem: string, at = site): Error => refusalAt(at, `The tensor ${name} ${problem}.`);
  const [reads, writes] = [inputs, outputs].map((list) => list.filter((each) => each === tensor).length);
  if (reads && writes) throw refusal('is both an input and an output. Write to a tensor of its own');
  if (reads + writes > 1) throw refusal(`is named twice among the ${reads ? 'inputs' : 'outputs'}`);
  const role = reads ? 'input' : writes ? 'output' : undefined;
  if (role && (workspace || tensor.scope !== 'global'))
    throw refusal(`is ${workspace ? 'a workspace' : tensor.scope}, so it cannot be an ${role}`);
  if (tensor.scope !== 'global') return undefined;
  if (!role && !workspace) throw refusal('is global, but neither an input, an output nor a workspace');
  if (value !== undefined && !reads) throw refusal('has a build-time value, but is no input');
  if (reads && typeof fill === 'number') throw refusal('is an input, so it cannot have a fill');
  if (reads && firstStore) throw refusal('is an input, so the kernel cannot store to it', firstStore);
  return role ?? 'workspace';
}

function filling({ dtype, shape }: Parameter, buffer: number, value: number): Kernel {
  const size = sizeOf(shape);
  const vectors = Math.floor(size / 4);
  const k = new Builder(size - 3 * vectors);
  const element = ELEMENT_OF[dtype];
  const memory = k.view({ buffer, element }, element === 'f16' ? element : SCALAR_IN[dtype]);
  const constant = k.constant(SCALAR_IN[dtype], value);
  k.when(k.item.lt(vectors), () => memory.store(k.item.mul(4).add(k.lane), constant));
  k.when(k.item.ge(vectors), () => memory.store(k.item.add(3 * vectors), constant));
  return k.finish((body) => withoutDeadCode(folded(body)));
}

export function variantOf(name: string, draft: Draft, signature: Signature): Omit<Variant, keyof Listing> {
  checkSignature(name, draft, signature);
  const { checks, settings } = draft;
  const parameters: Parameter[] = [];
  const fills: Kernel[] = [];
  function add(parameter: Parameter, fill: number | false): void {
    const buffer = parameters.push(parameter) - 1;
    if (fill !== false && sizeOf(parameter.shape) > 0) fills.push(filling(parameter, buffer, fill));
  }
  const checking = settings.debug === 2;
  if (checking)
    add(
      { name: STATUS.name, role: 'status', dtype: 'int32', shape: [WORDS_PER_CHECK * Math.max(1, checks.length)] },
      0,
    );
  for (const tensor of draft.tensors) {
    const role = roleOf(tensor, signature);
    const { buffer, dtype, shape, coverage, fill = 0 } = tensor.storage;
    if (!role || buffer === undefined) continue;
    const shows = role !== 'input' && (coverage.exposed || (role === 'output' && !coverage.whole));
    add({ name: tensor.name, role, dtype, shape }, shows && fill);
  }
  const buffers = parameters.map(({ dtype }) => ELEMENT_OF[dtype]);
  const passes = [...fills, ...draft.passes].map((pass) => ({ ...pass, buffers }));
  return { parameters, passes, ...(checking && { problem: (status) => problemIn(status, name, checks) }) };
}
