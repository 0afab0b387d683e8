// An image's size and EXIF orientation, without decoding it.
import { BadData, type Bytes } from '../source.ts';

export interface ImageHeader {
  /** As it is stored, before it is turned. */
  width: number;
  height: number;
  /** EXIF's number for it, from 1 (upright) to 8. */
  orientation: number;
  /** The bytes that hold the EXIF data. */
  exif?: [start: number, end: number];
}

type Found = Omit<ImageHeader, 'orientation'> & { tiff?: number };

const ORIENTATION_TAG = 0x0112;

const textAt = ({ buffer, byteOffset, byteLength }: DataView, at: number, length: number): string =>
  String.fromCharCode(...new Uint8Array(buffer, byteOffset, byteLength).subarray(at, at + length));

function png(view: DataView): Found {
  const found: Found = { width: view.getUint32(16), height: view.getUint32(20) };
  for (let at = 8, end; textAt(view, at + 4, 4) !== 'IEND'; at = end) {
    end = at + 12 + view.getUint32(at);
    if (textAt(view, at + 4, 4) === 'eXIf') Object.assign(found, { exif: [at, end], tiff: at + 8 });
  }
  return found;
}

function jpeg(view: DataView): Found {
  const found: Found = { width: 0, height: 0 };
  for (let at = 2; ;) {
    // Decoders pass over stray bytes and padding before a marker.
    while (view.getUint8(at) !== 0xff || [0, 0xff].includes(view.getUint8(at + 1))) at++;
    const marker = view.getUint8(at + 1);
    if (marker === 0xda) return found;
    const end = at + 2 + (marker === 1 || (marker >= 0xd0 && marker <= 0xd9) ? 0 : view.getUint16(at + 2));
    if (marker === 0xe1 && !found.exif && textAt(view, at + 4, 5) === 'Exif\0')
      Object.assign(found, { exif: [at, end], tiff: at + 10 });
    const startsFrame = marker >> 4 === 0xc && ![0xc4, 0xc8, 0xcc].includes(marker);
    if (startsFrame && !found.width) [found.height, found.width] = [view.getUint16(at + 5), view.getUint16(at + 7)];
    at = end;
  }
}

function webp(view: DataView): Found {
  const kind = textAt(view, 12, 4);
  if (kind === 'VP8 ') return { width: view.getUint16(26, true) & 0x3fff, height: view.getUint16(28, true) & 0x3fff };
  if (kind === 'VP8L') {
    const bits = view.getUint32(21, true);
    return { width: (bits & 0x3fff) + 1, height: ((bits >> 14) & 0x3fff) + 1 };
  }
  const found: Found = { width: (view.getUint32(23, true) >>> 8) + 1, height: (view.getUint32(26, true) >>> 8) + 1 };
  for (let at = 12, end; at + 8 <= view.byteLength; at = end) {
    end = at + 8 + 2 * Math.ceil(view.getUint32(at + 4, true) / 2);
    if (textAt(view, at, 4) === 'EXIF') Object.assign(found, { exif: [at, end], tiff: at + 8 });
  }
  return found;
}

const gif = (view: DataView): Found => ({ width: view.getUint16(6, true), height: view.getUint16(8, true) });

/** OS/2's header is the short one. A negative height means that the top row comes first. */
const bmp = (view: DataView): Found =>
  view.getUint32(14, true) === 12
    ? { width: view.getUint16(18, true), height: view.getUint16(20, true) }
    : { width: view.getInt32(18, true), height: Math.abs(view.getInt32(22, true)) };

const FORMATS: [name: string, start: RegExp, read: (view: DataView) => Found][] = [
  ['PNG', /^\x89PNG/, png],
  ['JPEG', /^\xff\xd8/, jpeg],
  ['WebP', /^RIFF.{4}WEBP/s, webp],
  ['GIF', /^GIF8/, gif],
  ['BMP', /^BM/, bmp],
];

/** Damaged EXIF data is common, and leaves an image as it is. */
function orientationAt(view: DataView, start: number): number {
  const tiff = start + (textAt(view, start, 4) === 'Exif' ? 6 : 0);
  const little = textAt(view, tiff, 2) === 'II';
  try {
    const tags = tiff + view.getUint32(tiff + 4, little);
    for (let at = tags + 2, left = view.getUint16(tags, little); left > 0; at += 12, left--) {
      const value = view.getUint16(at + 8, little);
      if (view.getUint16(at, little) === ORIENTATION_TAG && value >= 1 && value <= 8) return value;
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return 1;
}

export function readHeader(file: string, bytes: Bytes): ImageHeader {
  if (bytes.length === 0) throw new BadData(file, 'The file is empty.');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const format = FORMATS.find(([, start]) => start.test(textAt(view, 0, 12)));
  if (!format) throw new BadData(file, 'It is not a PNG, JPEG, WebP, GIF or BMP image.');
  const [name, , read] = format;
  try {
    const { tiff, ...found } = read(view);
    if (found.width > 0 && found.height > 0)
      return { ...found, orientation: tiff === undefined ? 1 : orientationAt(view, tiff) };
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  throw new BadData(file, `This ${name} image is cut off or damaged.`);
}

/** Browsers differ in the formats whose EXIF data they follow, so they get none, and we turn the image. */
export function withoutExif(bytes: Bytes, { exif }: ImageHeader): Bytes[] {
  if (!exif) return [bytes];
  const [start, end] = exif;
  // A RIFF file states its length, so its chunk is renamed and stays.
  const isRiff = bytes[0] === 'R'.charCodeAt(0);
  if (isRiff) return [bytes.subarray(0, start), new TextEncoder().encode('JUNK'), bytes.subarray(start + 4)];
  return [bytes.subarray(0, start), bytes.subarray(end)];
}

/** Orientations 5 to 8 swap the sides. */
export const uprightSize = ({ width, height, orientation }: ImageHeader): [height: number, width: number] =>
  orientation > 4 ? [width, height] : [height, width];
