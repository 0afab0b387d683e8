// The float16 format: a sign, 5 bits of exponent and 10 of fraction.
import type { Value } from './value.ts';

/** What the exponent of a float32 holds more than that of a float16 of the same value. */
export const BIAS_GAP = 127 - 15;
/** The bits of a float32's fraction that a float16 lacks. */
export const DROPPED_BITS = 13;
export const LEAST_NORMAL = 2 ** -14;

const INFINITY = 0x7c00;
const NAN = 0x7e00;

/**
 * The bits of the nearest float16, with ties to even. WGSL's own conversions may round either way and give anything
 * on overflow, which loss scaling must see as infinity. So every device stores by this.
 */
export function halfBits(x: Value): Value {
  const bits = x.bitcast('i32');
  const magnitude = bits.and(0x7fffffff);
  const tieBreak = magnitude.shr(DROPPED_BITS).and(1);
  const rebiased = magnitude.add(tieBreak).add(0xfff - (BIAS_GAP << 23));
  const normal = rebiased.shr(DROPPED_BITS).min(INFINITY);
  // Subnormal halves count in steps of 2⁻²⁴, and that count lies in the low bits of a float32 from 2²³ on.
  const steps = x
    .abs()
    .mul(2 ** 24)
    .round();
  const subnormal = steps
    .add(2 ** 23)
    .bitcast('i32')
    .and(0x7ff);
  const unsigned = magnitude.lt((BIAS_GAP + 1) << 23).select(subnormal, magnitude.gt(0x7f800000).select(NAN, normal));
  return unsigned.or(bits.shr(16).and(0x8000));
}

/** The number that 16 bits stand for. */
export function halfValue(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const sign = bits & 0x8000 ? -1 : 1;
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * LEAST_NORMAL : (1 + fraction) * 2 ** (exponent - 15));
}
