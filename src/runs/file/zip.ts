// Packs files into a zip, and unpacks one entry of a zip.
import CRC32 from 'crc-32';
import { deflateSync, Inflate, Zip, type ZipInputFile } from 'fflate';
import { BadFile, corrupt, quoted } from './bad-file.ts';
import type { ByteSource, ZipEntry } from './zip-directory.ts';

export type Bytes = Uint8Array<ArrayBuffer>;

export interface Part {
  name: string;
  /** Its bytes, in pieces that are not copied. */
  pieces: Bytes[];
  /** Worth it for text. Weights hardly shrink. */
  compress?: boolean;
}

const [STORED, DEFLATED] = [0, 8];
/** Deflate grows at most a thousandfold, so a piece of this size cannot overshoot an entry's stated size by much. */
const PIECE_BYTES = 2 ** 15;

export const lengthOf = (pieces: Bytes[]): number => pieces.reduce((sum, { length }) => sum + length, 0);

export function joined(pieces: Bytes[]): Bytes {
  if (pieces.length === 1) return pieces[0];
  const whole = new Uint8Array(lengthOf(pieces));
  let at = 0;
  for (const piece of pieces) {
    whole.set(piece, at);
    at += piece.length;
  }
  return whole;
}

/** The zip's bytes, in pieces. */
export function packZip(parts: Part[]): Bytes[] {
  const packed: Bytes[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    packed.push(piece as Bytes);
  });
  for (const { name, pieces, compress } of parts) {
    const file: ZipInputFile = {
      filename: name,
      size: lengthOf(pieces),
      crc: pieces.reduce((crc, piece) => CRC32.buf(piece, crc), 0),
      compression: compress ? DEFLATED : STORED,
    };
    zip.add(file);
    for (const piece of compress ? [deflateSync(joined(pieces), { level: 3 })] : pieces)
      file.ondata!(null, piece as Bytes, false);
    file.ondata!(null, new Uint8Array(0), true);
  }
  zip.end();
  return packed;
}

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
    throw error instanceof BadFile ? error : corrupt(name, 'cannot be unpacked');
  }
  return bytes.subarray(0, filled);
}

export async function unpackEntry(source: ByteSource, entry: ZipEntry): Promise<Bytes> {
  const { name, method, start, size, packedSize } = entry;
  if (entry.encrypted) throw new BadFile('The zip has a password. Pack it again without one.');
  if (method !== STORED && method !== DEFLATED)
    throw new BadFile(`${quoted(name)} is packed by method ${method}. Pack the zip again with Deflate, the usual one.`);
  // What deflate cannot shrink, it hardly grows.
  if (start + packedSize > source.size || packedSize > 1.25 * size + 1024) throw corrupt(name, 'has the wrong size');
  const packed = await source.read(start, start + packedSize);
  const bytes = method === STORED ? packed : inflate(packed, entry);
  if (bytes.length !== size || CRC32.buf(bytes) >>> 0 !== entry.crc) throw corrupt(name, 'does not match its checksum');
  return bytes;
}
