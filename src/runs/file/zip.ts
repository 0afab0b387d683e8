// Packs files into a zip.
import CRC32 from 'crc-32';
import { deflateSync, Zip, type ZipInputFile } from 'fflate';
import { DEFLATED, STORED } from '../../ingest/archive/zip-entry.ts';
import type { Bytes } from '../../ingest/source.ts';

export type { Bytes };

export interface Part {
  name: string;
  /** Its bytes, in pieces that are not copied. */
  pieces: Bytes[];
  /** Worth it for text. Weights hardly shrink. */
  compress?: boolean;
  /** Its bytes never change, so their checksum is taken once, however often they are packed. */
  unchanging?: boolean;
}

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

const checksums = new WeakMap<Bytes, number>();

function checksumOf({ pieces, unchanging }: Part): number {
  if (!unchanging || pieces.length !== 1) return pieces.reduce((crc, piece) => CRC32.buf(piece, crc), 0);
  if (!checksums.has(pieces[0])) checksums.set(pieces[0], CRC32.buf(pieces[0]));
  return checksums.get(pieces[0])!;
}

/** The zip's bytes, in pieces. */
export function packZip(parts: Part[]): Bytes[] {
  const packed: Bytes[] = [];
  const zip = new Zip((error, piece) => {
    if (error) throw error;
    packed.push(piece as Bytes);
  });
  for (const part of parts) {
    const { name, pieces, compress } = part;
    const file: ZipInputFile = {
      filename: name,
      size: lengthOf(pieces),
      crc: checksumOf(part),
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
