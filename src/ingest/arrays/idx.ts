// IDX, the format of MNIST and its kin: two zeros, the type, the rank, each axis's length and the values, big-endian.
import { BadData, type Bytes } from '../source.ts';
import { checkLength, numbersIn, type NdArray, type Numbers, type NumberType } from './values.ts';

const TYPES: Partial<Record<number, NumberType>> = { 8: 'u1', 9: 'i1', 11: 'i2', 12: 'i4', 13: 'f4', 14: 'f8' };

export function readIdx(path: string, bytes: Bytes): NdArray<Numbers> {
  const [type, rank] = [TYPES[bytes[2]], bytes[3]];
  if (bytes[0] !== 0 || bytes[1] !== 0 || !type) throw new BadData(path, 'It is not an IDX file.');
  const start = 4 + 4 * rank;
  if (!(bytes.length >= start)) throw new BadData(path, 'It is cut off in its header.');
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  const shape = Array.from({ length: rank }, (_, axis) => view.getUint32(4 + 4 * axis));
  checkLength(path, shape, Number(type[1]), bytes.subarray(start));
  return { path, shape, type, values: numbersIn(bytes.subarray(start), type, true) };
}
