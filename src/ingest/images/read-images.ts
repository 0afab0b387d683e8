// Folders of images as examples, whose pixels stay bytes.
import { checkLimit } from '../limits.ts';
import { sizeOfAll, type Listing } from '../listing.ts';
import { counted } from '../names.ts';
import { BRIGHTNESS, type Column, type Examples, type NewInputs, type Prepared } from '../prepared.ts';
import { BadData, NeedsBrowser, type Reading, type SourceFile } from '../source.ts';
import { splitRows } from '../split.ts';
import { decodeImages, type Picture } from './decode.ts';
import { findFolders, type Folders, type Labelled } from './folders.ts';
import { readHeader, uprightSize } from './header.ts';
import { copyPixels, isGrey } from './pixels.ts';
import { BACKGROUND, type ImagePreprocessing } from './preprocessing.ts';

const [DEFAULT_SIDE, MOST_KEPT_SIDE] = [32, 64];
/** Of the time, about this much goes to the headers. */
const HEADER_SHARE = 0.2;
const HEADERS_AT_ONCE = 16;

const pixelsIn = (values: Uint8Array, shape: number[]): Column => ({
  values,
  shape,
  dtype: 'float32',
  decode: BRIGHTNESS,
});

async function readHeaders(name: string, files: SourceFile[], { progress }: Reading): Promise<Picture[]> {
  for (const { path, size } of files) checkLimit(path, 'bytes', size);
  checkLimit(name, 'imageBytes', sizeOfAll(files));
  if (typeof createImageBitmap === 'undefined') throw new NeedsBrowser(`${name} has images, which a browser decodes.`);
  const pictures: Picture[] = [];
  for (let at = 0; at < files.length; at += HEADERS_AT_ONCE) {
    progress((HEADER_SHARE * at) / files.length, `Measuring ${counted(files.length, 'image')}`);
    const some = files.slice(at, at + HEADERS_AT_ONCE);
    for (const [index, bytes] of (await Promise.all(some.map((file) => file.read()))).entries()) {
      const file = some[index];
      const header = readHeader(file.path, bytes);
      checkLimit(file.path, 'pixels', header.width * header.height);
      pictures.push({ file, header });
    }
  }
  return pictures;
}

/** With no `channels`, the pixels are grey until an image has colour. */
async function readPixels(
  name: string,
  pictures: Picture[],
  { shape: [height, width, channels], background }: { shape: number[]; background: number },
  { progress }: Reading,
): Promise<Column> {
  const area = height * width;
  function allocate(depth: number): Column & { values: Uint8Array } {
    checkLimit(`${name}, at ${width}×${height} pixels`, 'tensorBytes', pictures.length * area * depth);
    const values = new Uint8Array(pictures.length * area * depth);
    return { ...pixelsIn(values, [height, width, depth]), values };
  }
  let [pixels, done] = [allocate(channels ?? 1), 0];
  const doing = `Decoding ${counted(pictures.length, 'image')}`;
  for await (const rgba of decodeImages(pictures, [height, width], background)) {
    if (!channels && pixels.shape[2] === 1 && !isGrey(rgba)) {
      const grey = pixels.values.subarray(0, done * area);
      pixels = allocate(3);
      copyPixels(grey, 1, pixels.values, 3);
    }
    copyPixels(rgba, 4, pixels.values.subarray(done++ * area * pixels.shape[2]), pixels.shape[2]);
    progress(HEADER_SHARE + ((1 - HEADER_SHARE) * done) / pictures.length, doing);
  }
  return pixels;
}

function chooseSize(pictures: Picture[], side: number | undefined): { size: number[]; facts: string[] } {
  const sizes = new Set(pictures.map(({ header }) => uprightSize(header).toReversed().join('×')));
  const own = uprightSize(pictures[0].header);
  const isKept = side === undefined && sizes.size === 1 && Math.max(...own) <= MOST_KEPT_SIDE;
  const size = isKept ? own : [side ?? DEFAULT_SIDE, side ?? DEFAULT_SIDE];
  const [from, to] = [sizes.size === 1 ? [...sizes][0] : counted(sizes.size, 'size'), size.toReversed().join('×')];
  const turned = pictures.filter(({ header }) => header.orientation > 1).length;
  const facts = [from === to ? `${to} pixels` : `scaled from ${from} to ${to} pixels`];
  return { size, facts: turned > 0 ? [...facts, `${counted(turned, 'image')} turned as EXIF says`] : facts };
}

function splitImages({ train, validation }: Folders, { options }: Reading): Labelled[][] {
  if (validation) return [train, validation];
  const labels = Int32Array.from(train, ({ label }) => label);
  const rows = splitRows(labels, options);
  return [rows.train, rows.validation].map((some) => Array.from(some, (row) => train[row]));
}

export async function readImages({ name, files }: Listing, reading: Reading): Promise<Prepared> {
  const { options } = reading;
  if (options.task === 'regression') throw new BadData(name, 'The folders of images are classes, and no regression.');
  const folders = findFolders(name, files, options);
  const [train, validation] = splitImages(folders, reading);
  const ordered = [...train, ...validation].map(({ file }) => file);
  const pictures = await readHeaders(name, ordered, reading);
  const { size, facts } = chooseSize(pictures, options.imageSize);
  const { values, shape } = await readPixels(name, pictures, { shape: size, background: BACKGROUND }, reading);

  const cut = (values.length / pictures.length) * train.length;
  const examplesOf = (images: Labelled[], pixels: Column['values']): Examples => ({
    size: images.length,
    inputs: pixelsIn(pixels as Uint8Array, shape),
    labels: { values: Int32Array.from(images, ({ label }) => label), shape: [], dtype: 'int32' },
  });
  return {
    name,
    task: 'classification',
    classes: folders.classes,
    columns: [],
    facts: [...facts, shape[2] === 1 ? 'grey' : 'RGB', 'any transparency over mid-grey', ...folders.facts],
    warnings: folders.warnings,
    preprocessing: { kind: 'images', shape: [shape[0], shape[1], shape[2]], background: BACKGROUND },
    train: examplesOf(train, values.subarray(0, cut)),
    validation: validation.length > 0 ? examplesOf(validation, values.subarray(cut)) : undefined,
  };
}

export async function readNewImages(
  { name, files }: Listing,
  preprocessing: ImagePreprocessing,
  reading: Reading,
): Promise<NewInputs> {
  const inputs = await readPixels(name, await readHeaders(name, files, reading), preprocessing, reading);
  return { size: files.length, inputs, keys: [{ name: 'file', values: files.map(({ path }) => path) }], warnings: [] };
}
