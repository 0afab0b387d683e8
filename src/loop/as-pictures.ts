// Numbers as pictures. The page uses this too, so it needs no TensorFlow.js.
import type { Picture } from './events.ts';

const NOT_FINITE = [255, 0, 255];

interface Image {
  /** [y, x], [y, x, 1] or [y, x, 3] */
  shape: number[];
  values: Float32Array | Int32Array;
}

export const isImageShape = ([height, width, channels = 1, ...more]: number[]): boolean =>
  height > 1 && width > 1 && (channels === 1 || channels === 3) && more.length === 0;

/** The range of all images together spans black to white. NaN and infinity are magenta. */
export function asPictures(images: Image[]): Picture[] {
  let [least, most] = [Infinity, -Infinity];
  for (const { values } of images) {
    for (const value of values) {
      if (value < least && value > -Infinity) least = value;
      if (value > most && value < Infinity) most = value;
    }
  }
  return images.map(({ shape: [height, width, channels = 1], values }) => {
    const rgba = new Uint8ClampedArray(4 * width * height).fill(255);
    for (let at = 0; at < rgba.length; at++) {
      if (at % 4 < 3)
        rgba[at] = (255 * (values[(at >> 2) * channels + ((at % 4) % channels)] - least)) / (most - least);
    }
    for (let at = 0; at < values.length; at++)
      if (!Number.isFinite(values[at])) rgba.set(NOT_FINITE, 4 * Math.floor(at / channels));
    return { width, height, rgba };
  });
}
