// Unpacks one entry of a zip, and holds it to its stated size and its checksum.
import CRC32 from 'crc-32';
import { Inflate } from 'fflate';
import type { Bytes } from '../source.ts';
import { BadZip, corruption, quoted } from './bad-zip.ts';
import type { ByteSource, ZipEntry } from './zip-directory.ts';

export const [STORED, DEFLATED] = [0, 8];
/** Deflate grows at most a thousandfold, so a piece of this size cannot overshoot a stated size by much. */
export const PIECE_BYTES = 2 ** 15;

const corrupt = (name: string, problem: string): BadZip => new BadZip(corruption(name, problem));

function inflate(packed: Bytes, { name, size }: ZipEntry): Bytes {
  const bytes = new Uint8Array(size);
  let filled = 0;
  const inflater = new Inflate((piece) => {
    if (filled + piece.length > size) throw corrupt(name, 'unpacks to more than its stated size');
    bytes.set(piece, filled);
    filled += piece.length;
  });
  try {
    for (let at = 0; at < packed.length; at += PIECE_BYTES)
      inflater.push(packed.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= packed.length);
  } catch (error) {
    throw error instanceof BadZip ? error : corrupt(name, 'cannot be unpacked');
  }
  return bytes.subarray(0, filled);
}

export async function unpackEntry(source: ByteSource, entry: ZipEntry): Promise<Bytes> {
  const { name, method, start, size, packedSize } = entry;
  if (entry.encrypted) throw new BadZip('The zip has a password. Pack it again without one.');
  if (method !== STORED && method !== DEFLATED)
    throw new BadZip(`${quoted(name)} is packed by method ${method}. Pack the zip again with Deflate, the usual one.`);
  // What deflate cannot shrink, it hardly grows.
  if (start + packedSize > source.size || packedSize > 1.25 * size + 1024) throw corrupt(name, 'has the wrong size');
  const packed = await source.read(start, start + packedSize);
  const bytes = method === STORED ? packed : inflate(packed, entry);
  if (bytes.length !== size || CRC32.buf(bytes) >>> 0 !== entry.crc) throw corrupt(name, 'does not match its checksum');
  return bytes;
}
