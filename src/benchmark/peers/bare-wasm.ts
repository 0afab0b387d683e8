// Matmul in WebAssembly SIMD: a tile of 4 by 8 in registers, over a factor that is packed beforehand.
import {
  CODE,
  encodeModule,
  INSTRUCTIONS,
  signed,
  unsigned,
  VALUE_TYPE,
  type Bytes,
  type WasmFunction,
} from '../../kernels/language/wasm-encoding.ts';
import { hasRelaxedFma } from '../../kernels/language/wasm.ts';

export const TILE_ROWS = 4;
const [VECTORS, TILE_COLUMNS, UNROLLED] = [2, 8, 4];

const times = (count: number, code: (at: number) => Bytes): Bytes =>
  Array.from({ length: count }, (_, at) => code(at)).flat();
const get = (local: number): Bytes => [...CODE.get, local];
const set = (local: number): Bytes => [...CODE.set, local];
const offset = (floats: number): Bytes => [2, ...unsigned(4 * floats)];
const advance = (local: number, by: number): Bytes =>
  [get(local), CODE.i32Const, signed(by), INSTRUCTIONS.i32.add![0], set(local)].flat();

/** Its parameters are the addresses of the rows, of the factor's panel and of the tile, and the length of the sum. */
function tileFunction(size: number): WasmFunction {
  const [rows, panel, tile, left, splat, factors, sums] = [0, 1, 2, 3, 4, 5, 5 + VECTORS];
  const { mul, add } = INSTRUCTIONS.f32;
  const addProduct = (factor: number, sum: number): Bytes[] =>
    hasRelaxedFma()
      ? [get(splat), get(factor), get(sum), CODE.relaxedFma, set(sum)]
      : [get(splat), get(factor), mul![1]!, get(sum), add![1]!, set(sum)];
  const term = (k: number): Bytes => [
    ...times(VECTORS, (at) =>
      [get(panel), CODE.load.v128, offset(k * TILE_COLUMNS + 4 * at), set(factors + at)].flat(),
    ),
    ...times(TILE_ROWS, (row) => [
      ...[get(rows), CODE.loadSplat, offset(row * size + k), set(splat)].flat(),
      ...times(VECTORS, (at) => addProduct(factors + at, sums + row * VECTORS + at).flat()),
    ]),
  ];
  const store = (row: number, at: number): Bytes =>
    [get(tile), get(sums + row * VECTORS + at), CODE.store.v128, offset(row * size + 4 * at)].flat();
  const code = [
    CODE.loop,
    times(UNROLLED, term),
    advance(rows, 4 * UNROLLED),
    advance(panel, 4 * UNROLLED * TILE_COLUMNS),
    advance(left, -UNROLLED),
    [...get(left), ...CODE.brIf, 0],
    CODE.end,
    times(TILE_ROWS, (row) => times(VECTORS, (at) => store(row, at))),
  ];
  return { locals: new Array(1 + VECTORS + TILE_ROWS * VECTORS).fill(VALUE_TYPE.v128), code: code.flat() };
}

/** Gives a function that multiplies `first`, [rows, size], by `factor`, [size, size], so many times over. */
export function bareProduct(first: Float32Array, factor: Float32Array, size: number): (count: number) => Float32Array {
  const [start, rows] = [factor.length, first.length / size];
  const memory = new WebAssembly.Memory({ initial: Math.ceil((start + 3 * first.length) / 2 ** 14), maximum: 2 ** 14 });
  const module = new WebAssembly.Module(encodeModule([tileFunction(size)], false));
  const tile = new WebAssembly.Instance(module, { env: { memory } }).exports[0] as (...words: number[]) => void;
  const floats = new Float32Array(memory.buffer);
  floats.set(first, start);
  for (let column = 0; column < size; column += TILE_COLUMNS)
    for (let k = 0; k < size; k++)
      floats.set(factor.subarray(k * size + column).subarray(0, TILE_COLUMNS), column * size + k * TILE_COLUMNS);

  return (count) => {
    let from = start;
    for (let done = 0; done < count; done++) {
      const to = start + (1 + (done % 2)) * first.length;
      for (let column = 0; column < size; column += TILE_COLUMNS)
        for (let row = 0; row < rows; row += TILE_ROWS)
          tile(4 * (from + row * size), 4 * column * size, 4 * (to + row * size + column), size);
      from = to;
    }
    return floats.subarray(from, from + first.length);
  };
}
