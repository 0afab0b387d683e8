// What a file is, by its first bytes and its ending.
import { endingOf } from './names.ts';

export type Format = 'zip' | 'gzip' | 'image' | 'array' | 'table' | 'unknown' | 'other';

/** The last few are not read. They count as images so that they are refused, and not passed over. */
const IMAGE_ENDINGS = /^(a?png|jpe?g|jpe|jfif|webp|gif|bmp|dib|tiff?|hei[cf]|avif|jxl)$/;
const TABLE_ENDINGS = /^(csv|tsv|tab|psv|data|xls[xm]?|ods|jsonl?|ndjson|parquet|pq)$/;

const IMAGE_START = /^(\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP|BM.{4}\0{4})/s;

/* eslint-disable no-control-regex -- these are the formats' signatures */
const STARTS: [Format, RegExp][] = [
  ['gzip', /^\x1f\x8b/],
  ['zip', /^PK(\x03\x04|\x05\x06|\x07\x08)/],
  ['array', /^(\x93NUMPY|\0\0[\x08\x09\x0b-\x0e][\x01-\x08])/],
  ['image', IMAGE_START],
  ['table', /^(PAR1\x15|\xd0\xcf\x11\xe0)/],
];

const ZIP_IT = 'Unpack it, or pack it as a zip.';
const SAVE_IT = 'Save its arrays with numpy.savez.';
const OTHERS: [RegExp, string][] = [
  [/^.{257}ustar[\0 ]/s, `It is a tar archive, which is not read. ${ZIP_IT}`],
  [/^(7z\xbc\xaf|Rar!\x1a)/, `It is a 7z or RAR archive, which is not read. ${ZIP_IT}`],
  [/^(BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd)/, `It is packed with bzip2, xz or zstd, which is not read. ${ZIP_IT}`],
  [/^\x80[\x02-\x05]/, `It is a Python pickle, which can run code and is not read. ${SAVE_IT}`],
  [/^(\x89HDF|MATLAB \d\.\d MAT)/, `It is an HDF5 or MATLAB file, which is not read. ${SAVE_IT}`],
  [/^%PDF-/, 'It is a PDF, which is not read. Save its text as a plain file.'],
];
/* eslint-enable no-control-regex */

const startOf = (bytes: Uint8Array): string => String.fromCharCode(...bytes.subarray(0, 264));

export const isNamedAsImage = (path: string): boolean => IMAGE_ENDINGS.test(endingOf(path));

/** Why a file of the format `other` is not read. */
export function whyNotRead(path: string, bytes: Uint8Array): string | undefined {
  const start = startOf(bytes);
  const misnamed = /^(zip|npz)$/.test(endingOf(path)) ? 'It is named as an archive, but is none.' : undefined;
  return OTHERS.find(([pattern]) => pattern.test(start))?.[1] ?? misnamed;
}

/** An `unknown` file may be a text or a table. */
export function formatOf(path: string, bytes: Uint8Array): Format {
  const [start, ending] = [startOf(bytes), endingOf(path)];
  const format = STARTS.find(([, pattern]) => pattern.test(start))?.[0];
  if (format === 'zip' && /^(xls[xm]|ods)$/.test(ending)) return 'table';
  if (format) return format;
  if (whyNotRead(path, bytes)) return 'other';
  if (ending === 'npy' || /(^|[-.])(idx\d?|ubyte)$/i.test(path)) return 'array';
  return TABLE_ENDINGS.test(ending) ? 'table' : 'unknown';
}
