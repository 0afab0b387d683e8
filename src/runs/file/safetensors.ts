// The safetensors format: the length of a JSON header, the header, and then each tensor's values, little-endian.
import { z } from 'zod';
import type { SavedTensor } from '../../worker/protocol.ts';
import { corrupt, quoted } from './bad-file.ts';
import { checked, decodeText, encodeText } from './json.ts';
import type { Bytes } from './zip.ts';

const ARRAYS = { F64: Float64Array, F32: Float32Array, I32: Int32Array, U8: Uint8Array, BOOL: Uint8Array };
const METADATA = '__metadata__';
/** As the format's own reader has it. */
const MOST_HEADER_BYTES = 100_000_000;

export interface Tensor {
  name: string;
  dtype: keyof typeof ARRAYS;
  shape: number[];
  values: Float64Array | Float32Array | Int32Array | Uint8Array;
}

const count = z.int().min(0);
const ENTRY = z.object({
  dtype: z.enum(Object.keys(ARRAYS) as Tensor['dtype'][]),
  shape: z.array(count),
  data_offsets: z.tuple([count, count]),
});

/** The pieces share their memory with the tensors. */
export function encodeSafetensors(tensors: Tensor[], metadata?: Record<string, string>): Bytes[] {
  if (tensors.some(({ name }) => name === METADATA)) throw new Error(`safetensors reserves the name ${METADATA}.`);
  // With the widest first, every tensor is aligned, which readers that map the file rely on.
  const ordered = tensors.toSorted((a, b) => b.values.BYTES_PER_ELEMENT - a.values.BYTES_PER_ELEMENT);
  let end = 0;
  const offsets = new Map(ordered.map((tensor) => [tensor, [end, (end += tensor.values.byteLength)]]));
  const entries = tensors.map((each) => [
    each.name,
    { dtype: each.dtype, shape: each.shape, data_offsets: offsets.get(each) },
  ]);
  const json = encodeText(JSON.stringify({ [METADATA]: metadata, ...Object.fromEntries(entries) }));
  const head = new Uint8Array(8 + 8 * Math.ceil(json.length / 8)).fill(' '.charCodeAt(0));
  new DataView(head.buffer).setBigUint64(0, BigInt(head.length - 8), true);
  head.set(json, 8);
  const data = ordered.map(({ values }) => new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  return [head, ...(data as Bytes[])];
}

function readHeader(part: string, bytes: Bytes): { header: object; data: Bytes } {
  const length = bytes.length < 8 ? NaN : Number(new DataView(bytes.slice(0, 8).buffer).getBigUint64(0, true));
  try {
    if (length <= Math.min(bytes.length - 8, MOST_HEADER_BYTES)) {
      const header: unknown = JSON.parse(decodeText(part, bytes.subarray(8, 8 + length)));
      if (typeof header === 'object' && header) return { header, data: bytes.subarray(8 + length) };
    }
  } catch {
    // It is refused below.
  }
  throw corrupt(part, 'has no safetensors header');
}

/** Each tensor has a buffer of its own, since a view would take the whole file along to a worker or the database. */
export function decodeSafetensors(part: string, bytes: Bytes): Tensor[] {
  const { header, data } = readHeader(part, bytes);
  const entries = Object.entries(header).filter(([name]) => name !== METADATA);
  let unclaimed = data.length;
  return entries.map(([name, entry]) => {
    const { dtype, shape, data_offsets: offsets } = checked(`${part} (${name})`, ENTRY, entry);
    const length = shape.reduce((product, size) => product * size, ARRAYS[dtype].BYTES_PER_ELEMENT);
    unclaimed -= length;
    if (offsets[1] - offsets[0] !== length || offsets[1] > data.length || unclaimed < 0)
      throw corrupt(part, `lacks the values of ${quoted(name)}`);
    return { name, dtype, shape, values: new ARRAYS[dtype](data.slice(...offsets).buffer) };
  });
}

export function fromSaved({ name, shape, dtype, values }: SavedTensor): Tensor {
  if (dtype === 'bool') return { name, shape, dtype: 'BOOL', values: Uint8Array.from(values) };
  return { name, shape, dtype: dtype === 'int32' ? 'I32' : 'F32', values };
}

export function toSaved(part: string, { name, shape, dtype, values }: Tensor): SavedTensor {
  if (values instanceof Float32Array) return { name, shape, dtype: 'float32', values };
  if (values instanceof Int32Array) return { name, shape, dtype: 'int32', values };
  if (dtype === 'BOOL') return { name, shape, dtype: 'bool', values: Int32Array.from(values) };
  throw corrupt(part, `has ${quoted(name)} as ${dtype}, but a variable is F32, I32 or BOOL`);
}
