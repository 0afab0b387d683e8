// Unpacks gzip (RFC 1952), which states only the size of its last member, and that modulo 2³².
import CRC32 from 'crc-32';
import { Gunzip } from 'fflate';
import { checkLimit, MOST } from '../limits.ts';
import { BadData, type Bytes } from '../source.ts';
import { PIECE_BYTES } from './zip-entry.ts';

const [HEADER_BYTES, TRAILER_BYTES] = [10, 8];
const MOST_GROWTH = 1032;
/** The end of a file that is cut off reads as a large size. A small file shows which it is within this many bytes. */
const TRIAL_BYTES = 2 ** 25;

type Take = (piece: Uint8Array, at: number) => void;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Several times as fast as fflate, but a browser's takes one member only. */
async function streamNatively(packed: Bytes, take: Take): Promise<number> {
  const { readable, writable } = new DecompressionStream('gzip');
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  async function feed(): Promise<void> {
    for (let at = 0; at < packed.length; at += PIECE_BYTES) await writer.write(packed.subarray(at, at + PIECE_BYTES));
    await writer.close();
  }
  // The reader hears of every failure too.
  feed().catch(() => {});
  let size = 0;
  try {
    for (let next = await reader.read(); !next.done; next = await reader.read()) {
      take(next.value, size);
      size += next.value.length;
    }
  } finally {
    reader.cancel().catch(() => {});
  }
  return size;
}

export function streamMembers(packed: Bytes, take: Take): number {
  const view = new DataView(packed.buffer, packed.byteOffset, packed.length);
  let [size, crc, memberStart] = [0, 0, 0];
  const members = new Gunzip((piece) => {
    take(piece, size);
    size += piece.length;
    crc = CRC32.buf(piece, crc);
  });
  function endMember(end: number): void {
    if (view.getInt32(end - TRAILER_BYTES, true) !== crc || view.getUint32(end - 4, true) !== size - memberStart)
      throw new Error('A member does not match its checksum.');
    [crc, memberStart] = [0, size];
  }
  members.onmember = endMember;
  for (let at = 0; at < packed.length; at += PIECE_BYTES)
    members.push(packed.subarray(at, at + PIECE_BYTES), at + PIECE_BYTES >= packed.length);
  endMember(packed.length);
  return size;
}

/** `spent` is what other archives have unpacked to. A file that passes the limit is counted, and never kept. */
export async function gunzip(file: string, packed: Bytes, spent = 0): Promise<Bytes> {
  const damaged = new BadData(file, 'It is cut off or damaged, so it cannot be unpacked.');
  if (packed.length < HEADER_BYTES + TRAILER_BYTES) throw damaged;
  const stated = new DataView(packed.buffer, packed.byteOffset).getUint32(packed.length - 4, true);

  async function unpackInto(bytes: Bytes): Promise<number> {
    const take: Take = (piece, at) => {
      checkLimit(file, 'bytes', spent + at + piece.length);
      if (at > TRIAL_BYTES && spent + stated > MOST.bytes) {
        const [size, most] = [spent + stated, MOST.bytes].map((number) => number.toLocaleString('en'));
        throw new BadData(file, `It is cut off, or unpacks to at least ${size} bytes, and the limit is ${most}.`);
      }
      if (at + piece.length <= bytes.length) bytes.set(piece, at);
    };
    for (const stream of [streamNatively, streamMembers]) {
      try {
        return await stream(packed, take);
      } catch (error) {
        if (error instanceof BadData) throw error;
      }
    }
    throw damaged;
  }

  const bytes = new Uint8Array(stated <= Math.min(MOST.bytes - spent, MOST_GROWTH * packed.length) ? stated : 0);
  const size = await unpackInto(bytes);
  if (size <= bytes.length) return bytes.subarray(0, size);
  const whole = new Uint8Array(size);
  await unpackInto(whole);
  return whole;
}
