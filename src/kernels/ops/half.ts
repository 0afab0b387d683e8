// Rounds floats to the nearest float16. The result is a float32 to its readers, and takes two bytes in memory.
import { isNan } from '../language/math.ts';
import type { Value } from '../language/value.ts';
import { mapped, type Op } from '../term.ts';

/** Halfway between the largest float16 and the next power of two: from here on, a number rounds to infinity. */
const OVERFLOW = 65520;
const LEAST_EXPONENT = -14;
const MANTISSA_BITS = 10;

function roundToHalf(x: number): number {
  if (!(Math.abs(x) < OVERFLOW)) return x * Infinity;
  const spacing = 2 ** (Math.max(Math.floor(Math.log2(Math.abs(x))), LEAST_EXPONENT) - MANTISSA_BITS);
  const steps = x / spacing;
  return (Math.abs(steps % 1) === 0.5 ? 2 * Math.round(steps / 2) : Math.round(steps)) * spacing;
}

function rounded(value: Value): Value {
  const biased = value
    .bitcast('i32')
    .shr(23)
    .and(0xff)
    .clamp(127 + LEAST_EXPONENT, 127 + 15)
    .sub(MANTISSA_BITS);
  const [spacing, inverse] = [biased, biased.neg().add(254)].map((exponent) => exponent.shl(23).bitcast('f32'));
  const overflowed = isNan(value).select(value, value.lt(0).select(-Infinity, Infinity));
  const fits = value.abs().lt(OVERFLOW).and(isNan(value).not());
  return fits.select(value.mul(inverse).round().mul(spacing), overflowed);
}

export const HALF_OPS: Record<string, Op> = {
  RoundToHalf: {
    infer: ({ x }) => x,
    plain: ({ x }) => Float32Array.from(x, roundToHalf),
    lower: ({ x }, node) =>
      x.term.half ? x : mapped(node, [[x, 'same']], (_, index, [read]) => rounded(read(index)), { half: true }),
  },
};
