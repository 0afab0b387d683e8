// How WGSL reaches memory. The one storage buffer is an array of words, for WebGPU refuses a second, writable view of
// it. So are shared and private memory, where one tensor takes over the words of another.
import { elementOf, spaceOf, statementsIn, type Address, type Kernel, type Register } from './ir.ts';

export const name = ({ id }: Register): string => `r${id}`;
export const typeOf = ({ type, lanes }: Pick<Register, 'type' | 'lanes'>): string =>
  lanes === 1 ? type : `vec4<${type}>`;

export interface Memory {
  /** What the kernel's body begins with. Its buffers' addresses lie in the table from the place `row`. */
  prologue(row: string): string[];
  /** An expression. */
  load(result: Register, address: Address): string;
  store(address: Address, value: Register): string[];
}

const lanesOf = ({ lanes }: Register): number[] => (lanes === 1 ? [0] : [0, 1, 2, 3]);
const laneOf = (value: Register, lane: number): string => (value.lanes === 1 ? name(value) : `${name(value)}[${lane}]`);

const elementAt = ({ index, offset }: Address, lane: number): string =>
  index ? `u32(${name(index)})${offset + lane ? ` + ${offset + lane}u` : ''}` : `${offset + lane}u`;

const fillsWords = ({ even }: Address, { lanes }: Register): boolean => even === true && lanes === 4;

/** The other half of the word may be another work item's. Two that store the same half must store the same bits. */
const STORE_HALF = `fn store_half(base: u32, element: u32, bits: i32) {
  let shift = (element & 1u) * 16u;
  atomicAnd(&memory[base + (element >> 1u)], ~(0xffffu << shift));
  atomicOr(&memory[base + (element >> 1u)], u32(bits) << shift);
}`;

type Space = ReturnType<typeof spaceOf>;

/** An array is atomic as a whole or not at all, so only the kernels that need it pay for it. */
export function splitsWords(kernel: Kernel, space: Space): boolean {
  const stores = statementsIn(kernel.body).filter((each) => each.kind === 'store');
  return stores.some(
    ({ address, value }) =>
      spaceOf(address) === space && elementOf(kernel, address) === 'f16' && !fillsWords(address, value),
  );
}

const wordType = (atomic: boolean): string => (atomic ? 'atomic<u32>' : 'u32');

/**
 * What a module with these entry points begins with, and how each of their kernels reaches memory. The kernels of one
 * entry point have the same shared memory, for a workgroup runs only one of them.
 */
export function memoriesOf(entries: Record<string, Kernel[]>, shaderF16: boolean) {
  const all = Object.values(entries).flat();
  const global = all.some((kernel) => splitsWords(kernel, 'global'));
  const native = shaderF16 && all.some(({ buffers }) => buffers.includes('f16'));
  const declarations = [
    ...(native ? ['enable f16;'] : []),
    ...(global ? [STORE_HALF] : []),
    `@group(0) @binding(0) var<storage, read_write> memory: array<${wordType(global)}>;`,
  ];
  const memories = Object.entries(entries).map(([entry, kernels]) => {
    const shared = kernels.some((kernel) => splitsWords(kernel, 'shared'));
    const words = Math.max(...kernels.map((kernel) => kernel.words?.shared ?? 0));
    if (words > 0) declarations.push(`var<workgroup> shared_${entry}: array<${wordType(shared)}, ${words}>;`);
    return kernels.map((kernel) => memoryOf(kernel, entry, { global, shared, private: false }, native));
  });
  return { declarations, memories };
}

function memoryOf(kernel: Kernel, entry: string, atomic: Record<Space, boolean>, native: boolean): Memory {
  const { buffers, words } = kernel;
  const inHalves = (address: Address): boolean => elementOf(kernel, address) === 'f16';
  const arrays = { global: 'memory', shared: `shared_${entry}`, private: 'own' };

  function wordAt(address: Address, lane: number): string {
    const element = elementAt(address, lane);
    const base = typeof address.buffer === 'number' ? `b${address.buffer}` : `${address.buffer.start}u`;
    return `${arrays[spaceOf(address)]}[${base} + ${inHalves(address) ? `((${element}) >> 1u)` : element}]`;
  }
  const read = (address: Address, lane: number): string =>
    atomic[spaceOf(address)] ? `atomicLoad(&${wordAt(address, lane)})` : wordAt(address, lane);
  const write = (address: Address, lane: number, bits: string): string =>
    atomic[spaceOf(address)]
      ? `atomicStore(&${wordAt(address, lane)}, ${bits});`
      : `${wordAt(address, lane)} = ${bits};`;
  const pairIn = (word: string): string =>
    native ? `vec2<f32>(bitcast<vec2<f16>>(${word}))` : `unpack2x16float(${word})`;

  function storeHalf(address: Address, lane: number, bits: string): string {
    const [word, element] = [wordAt(address, lane), elementAt(address, lane)];
    if (spaceOf(address) === 'global') return `store_half(b${address.buffer}, ${element}, ${bits});`;
    const shift = `(((${element}) & 1u) * 16u)`;
    const [kept, added] = [`~(0xffffu << ${shift})`, `(u32(${bits}) << ${shift})`];
    if (spaceOf(address) === 'private') return `${word} = (${word} & ${kept}) | ${added};`;
    return `atomicAnd(&${word}, ${kept}); atomicOr(&${word}, ${added});`;
  }

  return {
    prologue: (row) => [
      ...buffers.map((_, b) => `let b${b} = addresses[${row} + ${b}u];`),
      ...(words?.private ? [`var own: array<u32, ${words.private}>;`] : []),
    ],

    load(result, address) {
      const words = lanesOf(result).map((lane) => read(address, lane));
      const joined = (parts: string[]): string => (parts.length === 1 ? parts[0] : `vec4(${parts})`);
      if (!inHalves(address)) return `bitcast<${typeOf(result)}>(${joined(words)})`;
      if (fillsWords(address, result)) return joined([words[0], words[2]].map(pairIn));
      return joined(
        words.map((word, lane) => `${pairIn(`${word} >> (((${elementAt(address, lane)}) & 1u) * 16u)`)}.x`),
      );
    },

    store(address, value) {
      const bits = (lane: number): string => `bitcast<u32>(${laneOf(value, lane)})`;
      if (!inHalves(address)) return lanesOf(value).map((lane) => write(address, lane, bits(lane)));
      if (fillsWords(address, value))
        return [0, 2].map((lane) => write(address, lane, `${bits(lane)} | (${bits(lane + 1)} << 16u)`));
      return lanesOf(value).map((lane) => storeHalf(address, lane, laneOf(value, lane)));
    },
  };
}
