// Loads and stores of float16 in WebAssembly, which has no such type.
import { BIAS_GAP, DROPPED_BITS, halfValue, LEAST_NORMAL } from './half.ts';
import { floatBits, type Lanes } from './ir.ts';
import { CODE, INSTRUCTIONS, littleEndian, signed, unsigned, type Bytes } from './wasm-encoding.ts';

const { i32: I32, f32: F32 } = INSTRUCTIONS;
const each = (bits: number): Bytes => [...CODE.v128Const, ...[0, 1, 2, 3].flatMap(() => littleEndian(bits))];
const immediate = (offset: number): Bytes => [1, ...unsigned(2 * offset)];

/** The value of every float16, by its bits. A contraction loads single halves in its inner loop, and looks them up. */
export const halfTable = (): Float32Array => Float32Array.from({ length: 1 << 16 }, (_, bits) => halfValue(bits));

/** After a pointer, gives the place of that half's value within the table. */
export const placeInTable = (offset: number): Bytes =>
  [CODE.load16, immediate(offset), CODE.i32Const, signed(2), I32.shl![0]].flat();

/** After a pointer, gives four floats. No step meets a subnormal float32, on which processors are slow. */
export function loadFourHalves(offset: number, [word, value]: number[]): Bytes {
  const [tee, get] = [CODE.tee, CODE.get].map((code) => (local: number) => [...code, ...unsigned(local)]);
  return [
    [CODE.load16x4, immediate(offset), CODE.i32Const, signed(DROPPED_BITS), I32.shl![1]!, tee(word)],
    // Twice the gap makes the greatest exponent that of infinity and NaN, which the product leaves as they are.
    [each(0x7fff << DROPPED_BITS), I32.and![1]!, each((2 * BIAS_GAP) << 23), I32.add![1]!],
    [each(floatBits(2 ** -BIAS_GAP)), F32.mul![1]!, tee(value)],
    // A subnormal half has come out as v with a leading 1. Its value is 2v − 2⁻¹⁴, which is below v only then.
    [get(value), get(value), F32.add![1]!, each(floatBits(LEAST_NORMAL)), F32.sub![1]!, CODE.pseudoMin],
    [get(word), each(1 << 31), I32.and![1]!, I32.or![1]!],
  ].flat(2);
}

/** After a pointer. Memory is addressed by the byte, so threads can store the two halves of a word at once. */
export const storeHalves = (offset: number, bits: Bytes, lanes: Lanes): Bytes =>
  lanes === 1
    ? [bits, CODE.store16, immediate(offset)].flat()
    : [bits, bits, CODE.narrowTo16, CODE.storeLane64, immediate(offset), [0]].flat();
