// The list of a zip's entries. fflate reads one too, but gives no checksums and needs the whole file in memory.
// The offsets are those of PKWARE's APPNOTE.TXT, section 4.3.
import { BadZip, corruption } from './bad-zip.ts';
import { decodeName } from './zip-names.ts';

/** A file that is read in pieces, so that one which is refused costs no memory. */
export interface ByteSource {
  size: number;
  read(start: number, end: number): Promise<Uint8Array<ArrayBuffer>>;
}

export interface ZipEntry {
  name: string;
  /** The name's code page is not known. */
  guessed: boolean;
  encrypted: boolean;
  method: number;
  crc: number;
  size: number;
  packedSize: number;
  /** Where its packed bytes begin. */
  start: number;
}

interface ZipOptions {
  /** What the zip is expected to be, such as `run file`. */
  noun: string;
  mostEntries: number;
  /** Of names that are not UTF-8. */
  encoding?: string;
}

const RUN_FILE: ZipOptions = { noun: 'run file', mostEntries: 65_000 };

/** On average, in the list of contents. */
const MOST_ENTRY_BYTES = 520;
const EXTRA = { zip64: 1, unicodeName: 0x7075 };
const SIGNATURE = { local: 0x04034b50, central: 0x02014b50, end: 0x06054b50, locator: 0x07064b50 };
const [LOCAL_BYTES, CENTRAL_BYTES, END_BYTES, LOCATOR_BYTES, END64_BYTES] = [30, 46, 22, 20, 56];
/** In the place of a number that zip64 keeps elsewhere. */
const ELSEWHERE = 0xffffffff;

export const blobSource = (blob: Blob): ByteSource => ({
  size: blob.size,
  read: async (start, end) => new Uint8Array(await blob.slice(start, end).arrayBuffer()),
});

const damaged = (): BadZip => new BadZip(corruption('its list of contents', 'is damaged'));

/** A backslash stands for a slash. */
const unslashed = (byte: number): number => (byte === 0x5c ? 0x2f : byte);

async function fieldsAt(source: ByteSource, start: number, length: number) {
  if (start + length > source.size) throw damaged();
  const bytes = await source.read(start, start + length);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return {
    u16: (at: number) => view.getUint16(at, true),
    u32: (at: number) => view.getUint32(at, true),
    u64: (at: number) => Number(view.getBigUint64(at, true)),
    bytes: (at: number, count: number) => bytes.subarray(at, at + count),
  };
}

async function findDirectory(
  source: ByteSource,
  noun: string,
): Promise<{ count: number; length: number; start: number }> {
  if (source.size === 0) throw new BadZip('The file is empty.');
  // A comment of up to 64 KiB may follow the last record.
  const length = Math.min(source.size, LOCATOR_BYTES + END_BYTES + 0xffff);
  const tail = await fieldsAt(source, source.size - length, length);
  let at = length - END_BYTES;
  while (at >= 0 && tail.u32(at) !== SIGNATURE.end) at--;
  if (at < 0) {
    const isZip = String.fromCharCode(...(await source.read(0, Math.min(2, source.size)))) === 'PK';
    throw new BadZip(
      isZip ? 'The file is cut short: the end of the zip is missing.' : `This is not a zip, so it is no ${noun}.`,
    );
  }
  if (at < LOCATOR_BYTES || tail.u32(at - LOCATOR_BYTES) !== SIGNATURE.locator)
    return { count: tail.u16(at + 10), length: tail.u32(at + 12), start: tail.u32(at + 16) };
  const end = await fieldsAt(source, tail.u64(at - LOCATOR_BYTES + 8), END64_BYTES);
  return { count: end.u64(32), length: end.u64(40), start: end.u64(48) };
}

async function readEntries(source: ByteSource, { noun, mostEntries, encoding }: ZipOptions): Promise<ZipEntry[]> {
  const { count, length, start } = await findDirectory(source, noun);
  if (start + length > source.size) throw damaged();
  if (count > mostEntries || length > mostEntries * MOST_ENTRY_BYTES)
    throw new BadZip(`A ${noun} may hold ${mostEntries.toLocaleString('en')} files at most, and this has more.`);
  const directory = await fieldsAt(source, start, length);
  const entries: ZipEntry[] = [];
  for (let at = 0; at < length;) {
    if (directory.u32(at) !== SIGNATURE.central || entries.length === count) throw damaged();
    const nameLength = directory.u16(at + 28);
    const extras = at + CENTRAL_BYTES + nameLength;
    const extrasEnd = extras + directory.u16(at + 30);
    const findExtra = (id: number): number => {
      let field = extras;
      while (field + 4 <= extrasEnd && directory.u16(field) !== id) field += 4 + directory.u16(field + 2);
      return field;
    };
    const [zip64, unicode] = [findExtra(EXTRA.zip64), findExtra(EXTRA.unicodeName)];
    let wide = 0;
    const [size, packedSize, header] = [24, 20, 42]
      .map((field) => directory.u32(at + field))
      .map((value) => (value === ELSEWHERE ? directory.u64(zip64 + 4 + 8 * wide++) : value));

    // No checksum covers a name, and a part under a damaged name would be passed over. Its second copy tells.
    const name = directory.bytes(at + CENTRAL_BYTES, nameLength);
    const local = await fieldsAt(source, header, LOCAL_BYTES + nameLength);
    const agrees = local
      .bytes(LOCAL_BYTES, nameLength)
      .every((byte, place) => unslashed(byte) === unslashed(name[place]));
    if (local.u32(0) !== SIGNATURE.local || !agrees) throw damaged();
    const unicodeField =
      unicode + 4 <= extrasEnd ? directory.bytes(unicode + 4, directory.u16(unicode + 2)) : undefined;
    entries.push({
      ...decodeName(name, unicodeField, encoding),
      encrypted: (directory.u16(at + 8) & 1) === 1,
      method: directory.u16(at + 10),
      crc: directory.u32(at + 16),
      size,
      packedSize,
      start: header + LOCAL_BYTES + local.u16(26) + local.u16(28),
    });
    at = extrasEnd + directory.u16(at + 32);
  }
  if (entries.length !== count) throw damaged();
  return entries;
}

export function listZip(source: ByteSource, options = RUN_FILE): Promise<ZipEntry[]> {
  // A DataView throws where a damaged length points past its end.
  return readEntries(source, options).catch((error: unknown) =>
    Promise.reject(error instanceof RangeError ? damaged() : error),
  );
}
