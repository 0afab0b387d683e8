// Has the browser decode images, and brings them to one size.
import { checkLimit } from '../limits.ts';
import { BadData, type SourceFile } from '../source.ts';
import { withoutExif, type ImageHeader } from './header.ts';

export interface Picture {
  file: SourceFile;
  header: ImageHeader;
}

/** The browser decodes on other threads, so several images are under way at once. */
const AT_ONCE = { images: 32, pixels: 50_000_000 };

/** For each EXIF orientation, the matrix that turns a square about its centre: `a`, `b`, `c` and `d` of a canvas. */
const TURNS = [
  [1, 0, 0, 1],
  [-1, 0, 0, 1],
  [-1, 0, 0, -1],
  [1, 0, 0, -1],
  [0, 1, 1, 0],
  [0, 1, -1, 0],
  [0, -1, -1, 0],
  [0, -1, 1, 0],
];

function* inGroups(pictures: Picture[]): Generator<Picture[]> {
  let [group, pixels]: [Picture[], number] = [[], 0];
  for (const picture of pictures) {
    group.push(picture);
    pixels += picture.header.width * picture.header.height;
    if (group.length < AT_ONCE.images && pixels < AT_ONCE.pixels) continue;
    yield group;
    [group, pixels] = [[], 0];
  }
  yield group;
}

async function bitmapOf({ file, header }: Picture): Promise<ImageBitmap> {
  const blob = new Blob(withoutExif(await file.read(), header));
  // Colour profiles are passed over, as they are by PIL and TensorFlow.
  return createImageBitmap(blob, { colorSpaceConversion: 'none' }).catch(() => {
    throw new BadData(file.path, 'The image cannot be decoded. It may be cut off or damaged.');
  });
}

/** Gives each image in turn as opaque RGBA, upright and stretched to the size. */
export async function* decodeImages(
  pictures: Picture[],
  [height, width]: number[],
  background: number,
): AsyncGenerator<Uint8ClampedArray> {
  const canvas = new OffscreenCanvas(width, height).getContext('2d', { willReadFrequently: true })!;
  canvas.fillStyle = `rgb(${background} ${background} ${background})`;
  canvas.imageSmoothingQuality = 'high';
  for (const group of inGroups(pictures)) {
    const results = await Promise.allSettled(group.map(bitmapOf));
    try {
      for (const [at, result] of results.entries()) {
        if (result.status === 'rejected') throw result.reason;
        const { file, header } = group[at];
        checkLimit(file.path, 'pixels', result.value.width * result.value.height);
        const [a, b, c, d] = TURNS[header.orientation - 1];
        const [across, down] = a === 0 ? [height, width] : [width, height];
        canvas.resetTransform();
        canvas.fillRect(0, 0, width, height);
        canvas.setTransform(a, b, c, d, width / 2, height / 2);
        canvas.drawImage(result.value, -across / 2, -down / 2, across, down);
        yield canvas.getImageData(0, 0, width, height).data;
      }
    } finally {
      for (const result of results) if (result.status === 'fulfilled') result.value.close();
    }
  }
}
