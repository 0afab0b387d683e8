// NumPy's npy, versions 1 to 3: a signature, the length of the header, a Python dictionary, and the values.
import { checkLimit } from '../limits.ts';
import { BadData, type Bytes } from '../source.ts';
import { checkLength, countOf, isNumberType, numbersIn, rearranged, type NdArray } from './values.ts';

/** NumPy itself refuses a header of more than 10,000 bytes, and more than 64 axes. */
const [MOST_HEADER_BYTES, MOST_AXES] = [2 ** 16, 64];

const UNREAD: Partial<Record<string, string>> = {
  O: 'It is a pickled array of Python objects, which can run code and is not read. Save it with a dtype of numbers.',
  c: 'It holds complex numbers. Save their real and imaginary parts on an axis of their own.',
  M: 'It holds dates. Save them as numbers, or as a table.',
  m: 'It holds durations. Save them as numbers.',
};

export const isNpy = (bytes: Uint8Array): boolean => String.fromCharCode(...bytes.subarray(0, 6)) === '\x93NUMPY';

function readHeader(path: string, bytes: Bytes): { descr: string; fortran: boolean; shape: number[]; end: number } {
  if (!isNpy(bytes)) throw new BadData(path, 'It is not an npy file.');
  const cutOff = (): BadData => new BadData(path, 'It is cut off in its header.');
  if (bytes.length < 12) throw cutOff();
  const [version, view] = [bytes[6], new DataView(bytes.buffer, bytes.byteOffset)];
  if (version < 1 || version > 3) throw new BadData(path, `It is npy version ${version}, and 1 to 3 are read.`);
  const [start, length] = version === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  if (start + length > bytes.length) throw cutOff();
  const header = new TextDecoder().decode(bytes.subarray(start, start + Math.min(length, MOST_HEADER_BYTES)));
  if (/['"]descr['"]\s*:\s*\[/.test(header))
    throw new BadData(path, 'It is a structured array. Save its fields as arrays of their own, or as a table.');
  const descr = /['"]descr['"]\s*:\s*['"]([^'"]{1,40})['"]/.exec(header)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header)?.[1];
  // Python 2 writes an L after a long integer.
  const axes = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  const shape = axes?.match(/\d+/g)?.map(Number) ?? [];
  if (!descr || !order || axes === undefined || shape.length > MOST_AXES || !shape.every(Number.isSafeInteger))
    throw new BadData(path, 'Its header is damaged.');
  return { descr, fortran: order === 'True', shape, end: start + length };
}

/** Each is padded with zeros: `U` is UTF-32, and `S` bytes. */
function stringsIn(path: string, bytes: Bytes, kind: string, length: number, bigEndian: boolean): string[] {
  const units = kind === 'U' ? numbersIn(bytes, 'u4', bigEndian) : bytes;
  checkLimit(path, 'rows', units.length / length);
  const decoder = new TextDecoder();
  return Array.from({ length: units.length / length }, (_, row) => {
    let end = (row + 1) * length;
    while (end > row * length && units[end - 1] === 0) end--;
    if (kind === 'S') return decoder.decode(bytes.subarray(row * length, end));
    let text = '';
    for (let at = row * length; at < end; at++) text += String.fromCodePoint(units[at] > 0x10ffff ? 0xfffd : units[at]);
    return text;
  });
}

export function readNpy(path: string, bytes: Bytes): NdArray {
  const { descr, fortran, shape, end } = readHeader(path, bytes);
  const [, order, kind = '', digits] = /^([<>|=]?)([a-zA-Z])(\d*)/.exec(descr) ?? [];
  const [type, size, body] = [kind + digits, Number(digits), bytes.subarray(end)];
  if (!isNumberType(type) && !(size > 0 && /[US]/.test(kind)))
    throw new BadData(path, UNREAD[kind] ?? `Its dtype, ${JSON.stringify(descr)}, is not read. Save it as float32.`);
  checkLength(path, shape, kind === 'U' ? 4 * size : size, body);
  const bigEndian = order === '>';
  const values = isNumberType(type) ? numbersIn(body, type, bigEndian) : stringsIn(path, body, kind, size, bigEndian);
  const strides = shape.map((_, axis) => countOf(shape.slice(0, axis)));
  return { path, shape, type, values: fortran ? rearranged(values, shape, strides) : values };
}
