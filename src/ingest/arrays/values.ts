// The values of an array, from the bytes that npy and IDX files hold them in.
import { BadData, type Bytes } from '../source.ts';

export type Numbers =
  Uint8Array | Int8Array | Uint16Array | Int16Array | Uint32Array | Int32Array | Float32Array | Float64Array;

export interface NdArray<Values = Numbers | string[]> {
  path: string;
  shape: number[];
  /** NumPy's letter for the kind, and the size in bytes, such as `f4`. */
  type: string;
  /** The last index changes fastest. */
  values: Values;
}

const TYPES = {
  b1: Uint8Array,
  u1: Uint8Array,
  i1: Int8Array,
  u2: Uint16Array,
  i2: Int16Array,
  f2: Uint16Array,
  u4: Uint32Array,
  i4: Int32Array,
  f4: Float32Array,
  u8: BigUint64Array,
  i8: BigInt64Array,
  f8: Float64Array,
};

export type NumberType = keyof typeof TYPES;

export const isNumberType = (type: string): type is NumberType => Object.hasOwn(TYPES, type);

export const countOf = (shape: number[]): number => shape.reduce((count, length) => count * length, 1);

export const shapeText = (shape: number[]): string => `[${shape.join(', ')}]`;

export function checkLength(path: string, shape: number[], itemBytes: number, { length }: Bytes): void {
  const expected = countOf(shape) * itemBytes;
  if (length === expected) return;
  const problem = `its shape, ${shapeText(shape)}, takes ${expected} bytes, and it has ${length}`;
  throw new BadData(
    path,
    length < expected ? `It is cut off: ${problem}.` : `It holds more than one array: ${problem}.`,
  );
}

function fromHalf(bits: number): number {
  const [sign, exponent, fraction] = [bits >> 15 ? -1 : 1, (bits >> 10) & 31, (bits & 1023) / 1024];
  if (exponent === 31) return fraction ? NaN : sign * Infinity;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}

function mapInto<Into extends Numbers, Value>(into: Into, from: ArrayLike<Value>, map: (value: Value) => number): Into {
  for (let at = 0; at < into.length; at++) into[at] = map(from[at]);
  return into;
}

/** Shares the memory of `bytes` where it can, and never changes them. Typed arrays are little-endian. */
export function numbersIn(bytes: Bytes, type: NumberType, bigEndian: boolean): Numbers {
  const Type = TYPES[type];
  const size = Type.BYTES_PER_ELEMENT;
  let ordered = bytes;
  if (bigEndian && size > 1) {
    ordered = new Uint8Array(bytes.length);
    for (let at = 0; at < bytes.length; at++) ordered[at] = bytes[at ^ (size - 1)];
  } else if (bytes.byteOffset % size !== 0) ordered = new Uint8Array(bytes);
  const values = new Type(ordered.buffer, ordered.byteOffset, ordered.length / size);
  if (values instanceof BigInt64Array || values instanceof BigUint64Array)
    return mapInto(new Float64Array(values.length), values, Number);
  if (type !== 'f2') return values;
  const halves = Float32Array.from({ length: 2 ** 16 }, (_, bits) => fromHalf(bits));
  return mapInto(new Float32Array(values.length), values, (bits) => halves[bits]);
}

/** `shape` is that of the result, and `strides` say how far apart its neighbours on each axis lie in `values`. */
export function rearranged<Values extends NdArray['values']>(
  values: Values,
  shape: number[],
  strides: number[],
): Values {
  const result = new (values.constructor as new (length: number) => Values)(countOf(shape));
  const index = shape.map(() => 0);
  for (let at = 0, from = 0; at < result.length; at++) {
    result[at] = values[from];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      from += strides[axis];
      if (++index[axis] < shape[axis]) break;
      from -= strides[axis] * shape[axis];
      index[axis] = 0;
    }
  }
  return result;
}
