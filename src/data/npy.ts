// Writes NumPy's format for one array.
import type { Spec, Values } from '../graph/node.ts';

/** Version 1.0 of the format: a magic text, the header's length, and a header that ends on a multiple of 64 bytes. */
export function encodeNpy({ shape, dtype }: Spec, given: Values | Float64Array | Uint8Array): Uint8Array<ArrayBuffer> {
  const values = dtype === 'bool' ? Uint8Array.from(given) : given;
  const kind =
    values instanceof Uint8Array ? (dtype === 'bool' ? '|b' : '|u') : values instanceof Int32Array ? '<i' : '<f';
  const type = kind + values.BYTES_PER_ELEMENT;
  const lengths = shape.map((length) => `${length},`).join(' ');
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${lengths}), }`;
  const length = Math.ceil((10 + fields.length + 1) / 64) * 64 - 10;
  const head = `\x93NUMPY\x01\x00${String.fromCharCode(length & 255, length >> 8)}${fields.padEnd(length - 1)}\n`;
  const bytes = new Uint8Array(head.length + values.byteLength);
  bytes.set(Uint8Array.from(head, (character) => character.charCodeAt(0)));
  bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength), head.length);
  return bytes;
}
