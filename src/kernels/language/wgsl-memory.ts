// How WGSL reaches the one storage buffer. It is an array of words, for WebGPU refuses a second, writable view of it.
import type { Address, Kernel, Register, Statement } from './ir.ts';

export const name = ({ id }: Register): string => `r${id}`;
export const typeOf = ({ type, lanes }: Pick<Register, 'type' | 'lanes'>): string =>
  lanes === 1 ? type : `vec4<${type}>`;

export interface Memory {
  /** What a shader begins with. */
  declarations: string;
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

export function memoryOf({ buffers, body }: Kernel, shaderF16: boolean): Memory {
  const inHalves = ({ buffer }: Address): boolean => buffers[buffer] === 'f16';
  const splitsWord = (statement: Statement): boolean =>
    statement.kind === 'store'
      ? inHalves(statement.address) && !fillsWords(statement.address, statement.value)
      : 'body' in statement && statement.body.some(splitsWord);
  // An array is atomic as a whole or not at all, so only the kernels that need it pay for it.
  const atomic = body.some(splitsWord);
  const native = shaderF16 && buffers.includes('f16');

  function wordAt(address: Address, lane: number): string {
    const element = elementAt(address, lane);
    return `memory[b${address.buffer} + ${inHalves(address) ? `((${element}) >> 1u)` : element}]`;
  }
  const read = (word: string): string => (atomic ? `atomicLoad(&${word})` : word);
  const write = (word: string, bits: string): string =>
    atomic ? `atomicStore(&${word}, ${bits});` : `${word} = ${bits};`;
  const pairIn = (word: string): string =>
    native ? `vec2<f32>(bitcast<vec2<f16>>(${word}))` : `unpack2x16float(${word})`;

  return {
    declarations: [
      ...(native ? ['enable f16;'] : []),
      ...(atomic ? [STORE_HALF] : []),
      `@group(0) @binding(0) var<storage, read_write> memory: array<${atomic ? 'atomic<u32>' : 'u32'}>;`,
    ].join('\n'),

    load(result, address) {
      const words = lanesOf(result).map((lane) => read(wordAt(address, lane)));
      const joined = (parts: string[]): string => (parts.length === 1 ? parts[0] : `vec4(${parts})`);
      if (!inHalves(address)) return `bitcast<${typeOf(result)}>(${joined(words)})`;
      if (fillsWords(address, result)) return joined([words[0], words[2]].map(pairIn));
      return joined(
        words.map((word, lane) => `${pairIn(`${word} >> (((${elementAt(address, lane)}) & 1u) * 16u)`)}.x`),
      );
    },

    store(address, value) {
      const bits = (lane: number): string => `bitcast<u32>(${laneOf(value, lane)})`;
      if (!inHalves(address)) return lanesOf(value).map((lane) => write(wordAt(address, lane), bits(lane)));
      if (fillsWords(address, value))
        return [0, 2].map((lane) => write(wordAt(address, lane), `${bits(lane)} | (${bits(lane + 1)} << 16u)`));
      return lanesOf(value).map(
        (lane) => `store_half(b${address.buffer}, ${elementAt(address, lane)}, ${laneOf(value, lane)});`,
      );
    },
  };
}
