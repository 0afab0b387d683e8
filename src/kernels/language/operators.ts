// What each operator gives for one lane, in plain JavaScript. Operands and results are the 32 bits of their values.
import type { Operator, Scalar } from './ir.ts';

const float = new Float32Array(1);
const word = new Int32Array(float.buffer);

export function numberOf(type: Scalar, bits: number): number {
  word[0] = bits;
  return type === 'f32' ? float[0] : type === 'u32' ? bits >>> 0 : word[0];
}

export function bitsOf(type: Scalar, value: number): number {
  if (type !== 'f32') return value | 0;
  float[0] = value;
  return word[0];
}

function roundToEven(x: number): number {
  const up = Math.round(x);
  return up - x === 0.5 && up % 2 !== 0 ? up - 1 : up;
}

function converted(to: Scalar, x: number): number {
  if (to === 'f32') return x;
  return to === 'u32' ? Math.min(Math.max(x, 0), 2 ** 32 - 1) : Math.min(Math.max(x, -(2 ** 31)), 2 ** 31 - 1);
}

function byValue(operator: Operator, type: Scalar, result: Scalar, x: number, y: number, z: number): number {
  switch (operator) {
    case 'add':
      return x + y;
    case 'sub':
      return x - y;
    case 'mul':
      return type === 'f32' ? x * y : Math.imul(x, y);
    case 'div':
      return x / y;
    case 'fma':
      return Math.fround(x * y) + z;
    case 'min':
    case 'max':
      return Math[operator](x, y);
    case 'neg':
      return -x;
    case 'abs':
    case 'sqrt':
    case 'floor':
    case 'ceil':
      return Math[operator](x);
    case 'round':
      return roundToEven(x);
    case 'eq':
      return Number(x === y);
    case 'ne':
      return Number(x !== y);
    case 'lt':
      return Number(x < y);
    case 'le':
      return Number(x <= y);
    case 'and':
      return x & y;
    case 'or':
      return x | y;
    case 'xor':
      return x ^ y;
    case 'not':
      return 1 - x;
    case 'shl':
      return x << y;
    case 'shr':
      return type === 'u32' ? x >>> y : x >> y;
    case 'convert':
      return converted(result, x);
    default:
      throw new Error(`${operator} is no arithmetic.`);
  }
}

/** `type` is that of the first operand. `vector` is no operator of one lane. */
export function operate(operator: Operator, type: Scalar, result: Scalar, a: number, b = 0, c = 0): number {
  if (operator === 'select') return a ? b : c;
  if (operator === 'copy' || operator === 'bitcast' || operator === 'splat' || operator === 'broadcast') return a;
  return bitsOf(result, byValue(operator, type, result, numberOf(type, a), numberOf(type, b), numberOf(type, c)));
}
