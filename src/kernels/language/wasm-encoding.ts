// The binary format of WebAssembly: numbers, instructions and the module around them.
import type { Operator } from './ir.ts';

export type Bytes = number[];

export const MOST_PAGES = 65536;

export const VALUE_TYPE = { i32: 0x7f, f32: 0x7d, v128: 0x7b };

export function unsigned(value: number): Bytes {
  return value < 128 ? [value] : [(value % 128) | 128, ...unsigned(Math.floor(value / 128))];
}

export function signed(value: number): Bytes {
  return value >= -64 && value < 64 ? [value & 127] : [(value & 127) | 128, ...signed(value >> 7)];
}

export const littleEndian = (bits: number): Bytes => [0, 8, 16, 24].map((shift) => (bits >>> shift) & 255);

const simd = (code: number): Bytes => [0xfd, ...unsigned(code)];

export const CODE = {
  block: [0x02, 0x40],
  loop: [0x03, 0x40],
  if: [0x04, 0x40],
  end: [0x0b],
  br: [0x0c],
  brIf: [0x0d],
  get: [0x20],
  set: [0x21],
  tee: [0x22],
  i32Const: [0x41],
  f32Const: [0x43],
  v128Const: simd(0x0c),
  load: { i32: [0x28], f32: [0x2a], v128: simd(0x00) },
  store: { i32: [0x36], f32: [0x38], v128: simd(0x0b) },
  loadSplat: simd(0x09),
  load16: [0x2f],
  store16: [0x3b],
  /** Four times 16 bits, each widened with its sign. */
  load16x4: simd(0x03),
  narrowTo16: simd(0x86),
  storeLane64: simd(0x5b),
  /** The lesser or the greater, and the first if either is NaN or they are equal. */
  pseudoMin: simd(0xea),
  pseudoMax: simd(0xeb),
  extractLane: { i32: simd(0x1b), f32: simd(0x1f) },
  replaceLane: { i32: simd(0x1c), f32: simd(0x20) },
  relaxedFma: simd(0x105),
  /** It is `select` where each lane of the condition has all of its bits or none. */
  relaxedSelect: simd(0x10b),
  /** From a float, for a scalar and for a vector. */
  toUnsigned: [[0xfc, 0x01], simd(0xf9)],
};

type Table = Partial<Record<Operator, [scalar: Bytes, vector?: Bytes]>>;

const INTEGER: Table = {
  add: [[0x6a], simd(0xae)],
  sub: [[0x6b], simd(0xb1)],
  mul: [[0x6c], simd(0xb5)],
  eq: [[0x46], simd(0x37)],
  ne: [[0x47], simd(0x38)],
  and: [[0x71], simd(0x4e)],
  or: [[0x72], simd(0x50)],
  xor: [[0x73], simd(0x51)],
  shl: [[0x74], simd(0xab)],
  select: [[0x1b], simd(0x52)],
  splat: [[], simd(0x11)],
};

/** By the type of the operands. An empty or missing entry is an instruction that WebAssembly lacks. */
export const INSTRUCTIONS: Record<'f32' | 'i32' | 'u32' | 'bool', Table> = {
  f32: {
    add: [[0x92], simd(0xe4)],
    sub: [[0x93], simd(0xe5)],
    mul: [[0x94], simd(0xe6)],
    div: [[0x95], simd(0xe7)],
    min: [[0x96], simd(0xe8)],
    max: [[0x97], simd(0xe9)],
    abs: [[0x8b], simd(0xe0)],
    neg: [[0x8c], simd(0xe1)],
    ceil: [[0x8d], simd(0x67)],
    floor: [[0x8e], simd(0x68)],
    round: [[0x90], simd(0x6a)],
    sqrt: [[0x91], simd(0xe3)],
    eq: [[0x5b], simd(0x41)],
    ne: [[0x5c], simd(0x42)],
    lt: [[0x5d], simd(0x43)],
    le: [[0x5f], simd(0x45)],
    convert: [[0xfc, 0x00], simd(0xf8)],
    bitcast: [[0xbc]],
    select: INTEGER.select,
    splat: [[], simd(0x13)],
  },
  i32: {
    ...INTEGER,
    div: [[0x6d]],
    min: [[], simd(0xb6)],
    max: [[], simd(0xb8)],
    lt: [[0x48], simd(0x39)],
    le: [[0x4c], simd(0x3d)],
    shr: [[0x75], simd(0xac)],
    convert: [[0xb2], simd(0xfa)],
    bitcast: [[0xbe]],
  },
  u32: {
    ...INTEGER,
    div: [[0x6e]],
    min: [[], simd(0xb7)],
    max: [[], simd(0xb9)],
    convert: [[0xb3], simd(0xfb)],
    lt: [[0x49], simd(0x3a)],
    le: [[0x4d], simd(0x3e)],
    shr: [[0x76], simd(0xad)],
    bitcast: [[0xbe]],
  },
  bool: { ...INTEGER, not: [[0x45], simd(0x4d)] },
};

const vector = (items: Bytes[]): Bytes => [...unsigned(items.length), ...items.flat()];
const sized = (bytes: Bytes): Bytes => unsigned(bytes.length).concat(bytes);
const text = (value: string): Bytes => sized([...new TextEncoder().encode(value)]);
const section = (id: number, items: Bytes[]): Bytes => [id].concat(sized(vector(items)));

export interface WasmFunction {
  /** The value type of each local after the four i32 parameters. */
  locals: number[];
  code: Bytes;
}

/** A module that imports `env.memory` and exports each function, `(i32, i32, i32, i32) => void`, under its position. */
export function encodeModule(functions: WasmFunction[], sharedMemory: boolean): Uint8Array<ArrayBuffer> {
  const limits = [sharedMemory ? 3 : 1, 1, ...unsigned(MOST_PAGES)];
  const body = ({ locals, code }: WasmFunction): Bytes =>
    sized(vector(locals.map((type) => [1, type])).concat(code, CODE.end));
  return Uint8Array.from(
    [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0].concat(
      section(1, [[0x60, 4, VALUE_TYPE.i32, VALUE_TYPE.i32, VALUE_TYPE.i32, VALUE_TYPE.i32, 0]]),
      section(2, [[...text('env'), ...text('memory'), 2, ...limits]]),
      section(
        3,
        functions.map(() => [0]),
      ),
      section(
        7,
        functions.map((_, index) => [...text(String(index)), 0, ...unsigned(index)]),
      ),
      section(10, functions.map(body)),
    ),
  );
}
