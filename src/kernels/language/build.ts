// Builds a kernel that a user has written.
import { describeSpec, describeValue } from '../../graph/nest.ts';
import { checkKeys, isObject } from '../../graph/spelling.ts';
import type { BuiltKernel, Variant } from './built.ts';
import { checkName, Draft, type Settings } from './draft.ts';
import { listed, withListing } from './listing.ts';
import { checkWritten } from './pass.ts';
import { variantOf, type Signature } from './variant.ts';
import { KernelWriter } from './writer.ts';

export type { KernelWriter, Signature };

const MOST_TILINGS = 32;

export interface BuildOptions<Tiling extends number | string = number> {
  /** Whether what depends on constants alone is computed when the kernel is built. Default `true`. */
  fold?: boolean;
  /** 1 maps the generated lines to the hook file's. 2 also turns optimisation off, and reports accesses out of bounds. */
  debug?: 0 | 1 | 2;
  /** Values for scalar inputs, by name, which so become constants. */
  values?: Record<string, number>;
  /** One variant is built for each value, which the kernel reads as `k.tiling`. */
  tiling?: {
    /** Its name in the description. */
    key?: string;
    values: readonly Tiling[];
    /** Picks a value from the shapes of the global tensors, by name. Without it, the device's timing picks one. */
    pick?(shapes: Record<string, number[]>): Tiling;
  };
}

function settingsOf(options: BuildOptions<number | string>): Settings {
  checkKeys(options, 'an option of a build', ['fold', 'debug', 'values', 'tiling']);
  const { fold = true, debug = 0, values = {}, tiling } = options;
  if (typeof fold !== 'boolean') throw new Error(`fold is true or false, but is ${describeValue(fold)}.`);
  if (![0, 1, 2].includes(debug)) throw new Error(`The debug level is 0, 1 or 2, but is ${String(debug)}.`);
  if (!isObject(values) || Object.values(values).some((value) => typeof value !== 'number'))
    throw new Error('The build-time values must be numbers, under the names of scalar inputs.');
  if (tiling !== undefined) {
    checkKeys(tiling, 'an option of a tiling', ['key', 'values', 'pick']);
    const list = Array.isArray(tiling.values) ? tiling.values : [];
    const plain = list.every((value) => typeof value === 'string' || Number.isFinite(value));
    if (!plain || list.length === 0 || list.length > MOST_TILINGS || new Set(list).size < list.length)
      throw new Error(`A tiling key has from 1 to ${MOST_TILINGS} different values, which are numbers or texts.`);
  }
  return { fold, debug, values: { ...values } };
}

const interfaceOf = ({ parameters }: Variant): string =>
  parameters
    .filter(({ role }) => role === 'input' || role === 'output')
    .map((each) => `${each.name} as ${describeSpec(each)}`)
    .sort()
    .join(', ');

function choose(name: string, variants: Variant[], { tiling }: BuildOptions<number | string>): number | undefined {
  const [first] = variants;
  const other = variants.find((variant) => interfaceOf(variant) !== interfaceOf(first));
  if (other)
    throw new Error(
      `The tilings of ${name} must have the same inputs and outputs, but ${first.tiling} has ${interfaceOf(first)}, ` +
        `and ${other.tiling} has ${interfaceOf(other)}.`,
    );
  if (!tiling?.pick) return variants.length === 1 ? 0 : undefined;
  const picked = tiling.pick(Object.fromEntries(first.parameters.map((each) => [each.name, [...each.shape]])));
  if (tiling.values.includes(picked)) return tiling.values.indexOf(picked);
  throw new Error(`The tiling of ${name} picks ${String(picked)}, but its values are ${tiling.values.join(', ')}.`);
}

/** `body` writes the kernel, once for each tiling. */
export function buildKernel<Tiling extends number | string = number>(
  name: string,
  body: (k: KernelWriter<Tiling>) => Signature,
  options: BuildOptions<Tiling> = {},
): BuiltKernel {
  checkName(name, 'a kernel');
  if (typeof body !== 'function')
    throw new Error(`The kernel ${name} must be a function, but is ${describeValue(body)}.`);
  const settings = settingsOf(options);
  const { key = 'tiling', values } = options.tiling ?? {};

  function build(value?: Tiling): Variant {
    const draft = new Draft(settings);
    const signature = body(new KernelWriter(draft, value!));
    checkWritten(signature);
    draft.end();
    const variant = variantOf(name, draft, signature);
    const [inputs, outputs] = [signature.inputs, signature.outputs].map((list) => list.map((each) => each.name));
    const stray = Object.keys(settings.values).find((each) => !inputs.includes(each));
    if (stray !== undefined) throw new Error(`${stray} has a build-time value, but is no input of ${name}.`);
    const tiling = values && { tiling: { key, value: value!, values: [...values] } };
    return listed({ ...variant, tiling: value }, { name, inputs, outputs, options: settings, ...tiling });
  }

  const variants = values ? values.map((value) => build(value)) : [build()];
  const chosen = choose(name, variants, options);
  const shown = variants[chosen ?? 0];
  return withListing(
    { name, variants, chosen },
    { wgsl: () => shown.wgsl, wasm: () => shown.wasm, description: () => shown.description, lines: () => shown.lines },
  );
}
